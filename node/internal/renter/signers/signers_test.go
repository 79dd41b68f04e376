package signers

import (
	"crypto/ecdsa"
	"fmt"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/usnode/usnode/market"
)

// named is a chain that names these signers.
type named map[common.Address]bool

func (n named) SignerUsed(signer common.Address) (bool, error) { return n[signer], nil }
func (n named) Version() uint64                                { return uint64(len(n)) }

func derive(index uint32) *ecdsa.PrivateKey {
	return crypto.ToECDSAUnsafe(crypto.Keccak256(fmt.Append(nil, index)))
}

// takeAll draws signers, none of which reaches the chain, until the ring refuses.
func takeAll(t *testing.T, ring *Ring) (taken []common.Address) {
	t.Helper()
	for signer, err := ring.Fresh(nil); err == nil; signer, err = ring.Fresh(taken) {
		if slices.Contains(taken, signer) {
			t.Fatalf("signer %v was given out twice", signer)
		}
		taken = append(taken, signer)
	}
	if len(taken) < market.MaxHosts {
		t.Fatalf("only %d signers for one batch", len(taken))
	}
	return taken
}

func TestASignerThatTheChainNamesIsNeverFreshAgain(t *testing.T) {
	chain := named{}
	ring := NewRing(derive, chain)
	used := takeAll(t, ring)[3]
	chain[used] = true
	if slices.Contains(takeAll(t, ring), used) {
		t.Error("it was given out again")
	}
}

func TestANewRingFindsTheOnlySignerOfEachBatchThatWasMined(t *testing.T) {
	chain := named{}
	ring := NewRing(derive, chain)
	for range 3 {
		batch := takeAll(t, ring)
		chain[batch[len(batch)-1]] = true
	}
	recovered := NewRing(derive, chain)
	all, err := recovered.All()
	if err != nil {
		t.Fatal(err)
	}
	for signer := range chain {
		if !slices.Contains(all, signer) || crypto.PubkeyToAddress(recovered.Key(signer).PublicKey) != signer {
			t.Errorf("signer %v is lost", signer)
		}
	}
}
