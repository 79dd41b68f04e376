// Package signers holds the keys that sign revisions: one for each auction or direct formation.
package signers

import (
	"crypto/ecdsa"
	"errors"
	"slices"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/usnode/usnode/market"
)

// Keys are used in order, so recovery finds them all by looking this far past the last used one.
// A whole batch of formations may fail, but for its last.
const gap = market.MaxHosts + 8

// Chain says which signers it names. Its version rises with every change.
type Chain interface {
	SignerUsed(common.Address) (bool, error)
	Version() uint64
}

// A Ring is safe for concurrent use.
type Ring struct {
	derive func(index uint32) *ecdsa.PrivateKey
	chain  Chain

	mu      sync.Mutex
	derived []common.Address // by index
	next    int              // the chain names none from this index on
	checked uint64           // one more than the chain's version at the last look
	keys    map[common.Address]*ecdsa.PrivateKey
	foreign []common.Address // from contract files
}

// NewRing returns the ring of the keys that derive gives.
func NewRing(derive func(index uint32) *ecdsa.PrivateKey, chain Chain) *Ring {
	return &Ring{derive: derive, chain: chain, keys: map[common.Address]*ecdsa.PrivateKey{}}
}

func (r *Ring) at(index int) common.Address {
	for len(r.derived) <= index {
		key := r.derive(uint32(len(r.derived)))
		address := crypto.PubkeyToAddress(key.PublicKey)
		r.derived, r.keys[address] = append(r.derived, address), key
	}
	return r.derived[index]
}

func (r *Ring) catchUp() error {
	version := r.chain.Version() + 1
	if version == r.checked {
		return nil
	}
	for index := r.next; index < r.next+gap; index++ {
		used, err := r.chain.SignerUsed(r.at(index))
		if err != nil {
			return err
		}
		if used {
			r.next = index + 1
		}
	}
	r.checked = version
	return nil
}

// All returns every signer whose key the renter has and that may have contracts.
func (r *Ring) All() ([]common.Address, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	err := r.catchUp()
	return slices.Concat(r.derived[:r.next], r.foreign), err
}

// Fresh returns a signer that the chain does not name yet, and that is not among those taken.
func (r *Ring) Fresh(taken []common.Address) (common.Address, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.catchUp(); err != nil {
		return common.Address{}, err
	}
	for index := r.next; index < r.next+gap; index++ {
		if signer := r.at(index); !slices.Contains(taken, signer) {
			return signer, nil
		}
	}
	return common.Address{}, errors.New("too many signed contracts are waiting to be mined")
}

// Key returns a signer's key, or nil.
func (r *Ring) Key(signer common.Address) *ecdsa.PrivateKey {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.keys[signer]
}

// Add takes the key of a contract file.
func (r *Ring) Add(key *ecdsa.PrivateKey) {
	r.mu.Lock()
	defer r.mu.Unlock()
	address := crypto.PubkeyToAddress(key.PublicKey)
	if r.keys[address] == nil {
		r.foreign, r.keys[address] = append(r.foreign, address), key
	}
}
