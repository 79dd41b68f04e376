package market

import (
	"crypto/ecdsa"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

const (
	termsType = "Terms(address renter,uint80 proofFee,address signer,uint80 contractFee,address auditor,uint32 proofWindow," +
		"uint80 uploadPrice,uint80 downloadPrice,uint80 collateralRate)"
	revisionType = "Revision(uint64 contractId,uint64 number,bytes32 root,uint32 sectors,uint32 capacity,uint80 storagePaid," +
		"uint80 bandwidthPaid,uint80 collateralAtRisk)"
	formationType = "Formation(Terms terms,address host,uint32 size,uint40 end,uint80 storagePrice,uint80 deposit,uint40 expiry)"
)

// ErrBadSignature means that a signature is not one that the chain would take from that signer.
var ErrBadSignature = errors.New("bad signature")

// A Domain binds signatures to one market on one chain. Its methods take only
// values that have passed Validate.
type Domain struct {
	ChainID   uint64
	Contracts common.Address // StorageContracts
}

// RevisionDigest is what both sides sign to agree on r.
func (d Domain) RevisionDigest(r Revision) common.Hash { return d.digest(hashRevision(r)) }

// FormationDigest is what both sides sign to form a contract directly.
func (d Domain) FormationDigest(f Formation) common.Hash { return d.digest(hashFormation(f)) }

// RenewalDigest is what both sides, and the old contract's signer, sign to continue last in next.
func (d Domain) RenewalDigest(next Formation, last Revision) common.Hash {
	return d.digest(hashStruct("Renewal(Formation next,Revision last)"+formationType+revisionType+termsType,
		hashFormation(next), hashRevision(last)))
}

// CloseDigest is what both sides sign to complete a contract early.
func (d Domain) CloseDigest(last Revision, expiry uint64) common.Hash {
	return d.digest(hashStruct("Close(Revision last,uint40 expiry)"+revisionType, hashRevision(last), word(expiry)))
}

// VerifyRevision checks that r belongs to c and carries both sides' signatures.
func (d Domain) VerifyRevision(c *Contract, r SignedRevision) error {
	if err := r.Validate(); err != nil {
		return err
	}
	if r.Contract != c.ID {
		return fmt.Errorf("%w: the revision is of contract %d, not %d", ErrBadSignature, r.Contract, c.ID)
	}
	digest := d.RevisionDigest(r.Revision)
	if err := r.RenterSignature.Verify(digest, c.Terms.Signer); err != nil {
		return err
	}
	return r.HostSignature.Verify(digest, c.Host)
}

func (d Domain) digest(structHash []byte) common.Hash {
	separator := hashStruct("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)",
		crypto.Keccak256([]byte("usnode")), crypto.Keccak256([]byte("1")), word(d.ChainID), addressWord(d.Contracts))
	return crypto.Keccak256Hash([]byte{0x19, 0x01}, separator, structHash)
}

func hashRevision(r Revision) []byte {
	return hashStruct(revisionType, word(uint64(r.Contract)), word(r.Number), r.Root[:], word(uint64(r.Sectors)),
		word(uint64(r.Capacity)), amountWord(r.StoragePaid), amountWord(r.BandwidthPaid), amountWord(r.CollateralAtRisk))
}

func hashFormation(f Formation) []byte {
	t := f.Terms
	terms := hashStruct(termsType, addressWord(t.Renter), amountWord(t.ProofFee), addressWord(t.Signer),
		amountWord(t.ContractFee), addressWord(t.Auditor), word(uint64(t.ProofWindow)), amountWord(t.UploadPrice),
		amountWord(t.DownloadPrice), amountWord(t.CollateralRate))
	return hashStruct(formationType+termsType, terms, addressWord(f.Host), word(uint64(f.Size)), word(f.End),
		amountWord(f.StoragePrice), amountWord(f.Deposit), word(f.Expiry))
}

func hashStruct(typ string, fields ...[]byte) []byte {
	return crypto.Keccak256(append([][]byte{crypto.Keccak256([]byte(typ))}, fields...)...)
}

func word(n uint64) []byte                { return binary.BigEndian.AppendUint64(make([]byte, 24, 32), n) }
func amountWord(n *big.Int) []byte        { return common.BigToHash(n).Bytes() }
func addressWord(a common.Address) []byte { return common.LeftPadBytes(a[:], 32) }

// A Signature is r, s and v, with v 27 or 28.
type Signature [65]byte

// Sign signs a digest with a secp256k1 key.
func Sign(digest common.Hash, key *ecdsa.PrivateKey) (Signature, error) {
	raw, err := crypto.Sign(digest[:], key)
	if err != nil {
		return Signature{}, err
	}
	raw[64] += 27
	return Signature(raw), nil
}

// Verify accepts exactly the signatures that the contracts accept. A host that
// took a high-s signature would hold a revision that it could never enforce.
func (s Signature) Verify(digest common.Hash, signer common.Address) error {
	s[64] -= 27
	if crypto.ValidateSignatureValues(s[64], new(big.Int).SetBytes(s[:32]), new(big.Int).SetBytes(s[32:64]), true) {
		if key, err := crypto.SigToPub(digest[:], s[:]); err == nil && crypto.PubkeyToAddress(*key) == signer {
			return nil
		}
	}
	return fmt.Errorf("%w: not that of %v", ErrBadSignature, signer)
}
