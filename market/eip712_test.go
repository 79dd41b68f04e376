package market

import (
	"errors"
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"
	"pgregory.net/rapid"
)

// A struct is described once, as field name, type and value, for go-ethereum to hash.
type field struct {
	name, typ string
	value     any
}

func describe(types apitypes.Types, name string, fields []field) map[string]any {
	message := map[string]any{}
	types[name] = nil
	for _, f := range fields {
		types[name] = append(types[name], apitypes.Type{Name: f.name, Type: f.typ})
		switch v := f.value.(type) {
		case []field:
			message[f.name] = describe(types, f.typ, v)
		case uint64:
			message[f.name] = new(big.Int).SetUint64(v)
		case uint32:
			message[f.name] = big.NewInt(int64(v))
		case *big.Int:
			message[f.name] = new(big.Int).Set(v)
		case common.Address:
			message[f.name] = v.Hex()
		default:
			message[f.name] = v
		}
	}
	return message
}

func TestDigestsMatchGoEthereum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := Domain{rapid.Uint64Range(1, 1<<62).Draw(t, "chain"), drawAddress(t)}
		r, f, expiry := drawRevision(t), drawFormation(t), drawTime(t)
		revision := []field{{"contractId", "uint64", uint64(r.Contract)}, {"number", "uint64", r.Number}, {"root", "bytes32", r.Root[:]},
			{"sectors", "uint32", r.Sectors}, {"capacity", "uint32", r.Capacity}, {"storagePaid", "uint80", r.StoragePaid},
			{"bandwidthPaid", "uint80", r.BandwidthPaid}, {"collateralAtRisk", "uint80", r.CollateralAtRisk}}
		terms := []field{{"renter", "address", f.Terms.Renter}, {"proofFee", "uint80", f.Terms.ProofFee}, {"signer", "address", f.Terms.Signer},
			{"contractFee", "uint80", f.Terms.ContractFee}, {"auditor", "address", f.Terms.Auditor}, {"proofWindow", "uint32", f.Terms.ProofWindow},
			{"uploadPrice", "uint80", f.Terms.UploadPrice}, {"downloadPrice", "uint80", f.Terms.DownloadPrice},
			{"collateralRate", "uint80", f.Terms.CollateralRate}}
		formation := []field{{"terms", "Terms", terms}, {"host", "address", f.Host}, {"size", "uint32", f.Size}, {"end", "uint40", f.End},
			{"storagePrice", "uint80", f.StoragePrice}, {"deposit", "uint80", f.Deposit}, {"expiry", "uint40", f.Expiry}}

		for _, test := range []struct {
			name   string
			fields []field
			got    common.Hash
		}{
			{"Revision", revision, d.RevisionDigest(r)},
			{"Formation", formation, d.FormationDigest(f)},
			{"Renewal", []field{{"next", "Formation", formation}, {"last", "Revision", revision}}, d.RenewalDigest(f, r)},
			{"Close", []field{{"last", "Revision", revision}, {"expiry", "uint40", expiry}}, d.CloseDigest(r, expiry)},
		} {
			types := apitypes.Types{"EIP712Domain": {{Name: "name", Type: "string"}, {Name: "version", Type: "string"},
				{Name: "chainId", Type: "uint256"}, {Name: "verifyingContract", Type: "address"}}}
			want, _, err := apitypes.TypedDataAndHash(apitypes.TypedData{
				Types: types, PrimaryType: test.name, Message: describe(types, test.name, test.fields),
				Domain: apitypes.TypedDataDomain{Name: "usnode", Version: "1",
					ChainId: math.NewHexOrDecimal256(int64(d.ChainID)), VerifyingContract: d.Contracts.Hex()},
			})
			if err != nil || test.got != common.BytesToHash(want) {
				t.Fatalf("%s: got %v, want %x (%v)", test.name, test.got, want, err)
			}
		}
	})
}

func TestVerifyRevision(t *testing.T) {
	signer, host := crypto.ToECDSAUnsafe(crypto.Keccak256([]byte("signer"))), crypto.ToECDSAUnsafe(crypto.Keccak256([]byte("host")))
	rapid.Check(t, func(t *rapid.T) {
		domain, good := Domain{1, drawAddress(t)}, SignedRevision{Revision: drawRevision(t)}
		contract := Contract{ID: good.Contract, Host: crypto.PubkeyToAddress(host.PublicKey), Terms: Terms{Signer: crypto.PubkeyToAddress(signer.PublicKey)}}
		var signerErr, hostErr error
		good.RenterSignature, signerErr = Sign(domain.RevisionDigest(good.Revision), signer)
		good.HostSignature, hostErr = Sign(domain.RevisionDigest(good.Revision), host)
		if err := errors.Join(signerErr, hostErr, domain.VerifyRevision(&contract, good)); err != nil {
			t.Fatal(err)
		}

		d, c, r := domain, contract, good
		for _, test := range []struct {
			name  string
			spoil func()
			want  error
		}{
			{"another chain", func() { d.ChainID++ }, ErrBadSignature},
			{"another market", func() { d.Contracts[0]++ }, ErrBadSignature},
			{"another contract", func() { c.ID++ }, ErrBadSignature},
			{"another number", func() { r.Number++ }, ErrBadSignature},
			{"the renter twice", func() { r.HostSignature = r.RenterSignature }, ErrBadSignature},
			{"the renter's high s", func() { r.RenterSignature = withHighS(r.RenterSignature) }, ErrBadSignature},
			{"the host's high s", func() { r.HostSignature = withHighS(r.HostSignature) }, ErrBadSignature},
			{"v of 0 or 1", func() { r.RenterSignature[64] -= 27 }, ErrBadSignature},
			{"no signer", func() { c.Terms.Signer, r.RenterSignature = common.Address{}, Signature{} }, ErrBadSignature},
			{"a missing amount", func() { r.StoragePaid = nil }, ErrOutOfRange},
			{"a negative amount", func() { r.BandwidthPaid = big.NewInt(-1) }, ErrOutOfRange},
			{"81 bits", func() { r.CollateralAtRisk = math.BigPow(2, 80) }, ErrOutOfRange},
		} {
			d, c, r = domain, contract, good
			test.spoil()
			if err := d.VerifyRevision(&c, r); !errors.Is(err, test.want) {
				t.Fatalf("%s: got %v, want %v", test.name, err, test.want)
			}
		}
	})
}

// withHighS returns the twin signature, which recovers the same key.
func withHighS(s Signature) Signature {
	new(big.Int).Sub(crypto.S256().Params().N, new(big.Int).SetBytes(s[32:64])).FillBytes(s[32:64])
	s[64] = 27 + 28 - s[64]
	return s
}
