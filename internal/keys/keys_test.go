package keys

import (
	"bytes"
	"crypto/ecdsa"
	"encoding/hex"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/crypto"
)

// These phrases are public: never send anything to their accounts.
const (
	hardhatWords   = "test test test test test test test test test test test junk"
	fixtureWords   = "circle sadness arch gadget favorite rescue appear kitten garlic fish finger oil cover kidney betray armor feature indoor sort vast degree mirror palace region"
	zeroLedEntropy = "abandon acquire fly battle rubber wasp afraid hamster guide essence vibrant task banana pencil owner cube social job emotion member joy sting dash urban"
	zeroLedParent  = "this cushion athlete snow spin farm trust hill bicycle tennis armed universe" // m/44' starts with a zero byte
)

func mustDerive(t *testing.T, words string) *Keys {
	t.Helper()
	k, err := FromWords(words)
	if err != nil {
		t.Fatal(err)
	}
	return k
}

// The addresses are those that ethers 6 derives.
func TestAccountIsAWalletsFirst(t *testing.T) {
	for words, want := range map[string]string{
		hardhatWords:   "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266",
		fixtureWords:   "0x178706eDB5FcE4c14C925E366ae2Ea146e67eD2a",
		zeroLedEntropy: "0x8DE07766d5994B1747AE4F24b327370e6769F12e",
		zeroLedParent:  "0xc1995F908Ce566868531B0904776CfAEfd79EdD7",
	} {
		if got := mustDerive(t, words).Address().Hex(); got != want {
			t.Errorf("%s: got %s, want %s", words, got, want)
		}
	}
}

// The values come from Node.js's HKDF. If this test fails, people lose their files: never update them.
func TestDerivationsNeverChange(t *testing.T) {
	k := mustDerive(t, hardhatWords)
	catalogue, secret := k.Catalogue(), k.Secret("s3")
	for want, got := range map[string][]byte{
		"772198edd9ecc93a17b2d7155546e5f3ee0bd698ea3860e00a92e60352081189": k.Peer().Seed(),
		"a9de330c9e3d7100ef9878421be0cef9bf290374278b1af15c8a1600f83f0a9d": crypto.FromECDSA(k.Revision(0)),
		"9a43a3f998c35031097ea4f5be695679806b06d0cb9517c730ebfd965ea6f70a": crypto.FromECDSA(k.Revision(1<<32 - 1)),
		"da02318300663f3e55a1d70346de55032063c0900f39ae4e09a249673e7e6d26": catalogue[:],
		"5b0f217e20ea454006ceabeab53af994230e878e9dcaee12011c233c6fc887a0": secret[:],
	} {
		if hex.EncodeToString(got) != want {
			t.Errorf("got %x, want %s", got, want)
		}
	}
	if k.Secret("catalogue") == catalogue {
		t.Error("a label reaches the catalogue's key")
	}
}

func TestKeysSign(t *testing.T) {
	k := mustDerive(t, NewWords())
	hash := crypto.Keccak256([]byte("revision"))
	for _, key := range []*ecdsa.PrivateKey{k.Account(), k.Revision(7)} {
		signature, err := crypto.Sign(hash, key)
		if err != nil {
			t.Fatal(err)
		}
		if signer, err := crypto.Ecrecover(hash, signature); err != nil || !bytes.Equal(signer, crypto.FromECDSAPub(&key.PublicKey)) {
			t.Errorf("recovered %x, %v", signer, err)
		}
	}
}

func TestKeysPrintNoSecret(t *testing.T) {
	k := mustDerive(t, hardhatWords)
	var out bytes.Buffer
	fmt.Fprintf(&out, "%v %+v %#v %s", k, *k, k, k)
	slog.New(slog.NewTextHandler(&out, nil)).Info("started", "keys", k)
	if strings.Contains(out.String(), "junk") || strings.Count(out.String(), k.Address().Hex()) != 5 {
		t.Errorf("printed %s", &out)
	}
}
