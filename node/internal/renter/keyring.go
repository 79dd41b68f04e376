package renter

import (
	"crypto/ecdsa"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/usnode/usnode/internal/keys"
	"github.com/usnode/usnode/internal/ledger"
)

// Keys are used in order, so recovery finds them all by looking this far past the last used one.
const keyGap = 8

// A keyring holds the keys that sign revisions: one for each auction or direct formation.
type keyring struct {
	words *keys.Keys

	mu      sync.Mutex
	derived []common.Address // by index
	used    int              // the chain names none from this index on
	keys    map[common.Address]*ecdsa.PrivateKey
	foreign []common.Address // from contract files
}

func newKeyring(words *keys.Keys) *keyring {
	return &keyring{words: words, keys: map[common.Address]*ecdsa.PrivateKey{}}
}

func (k *keyring) derive(index int) common.Address {
	for len(k.derived) <= index {
		key := k.words.Revision(uint32(len(k.derived)))
		address := crypto.PubkeyToAddress(key.PublicKey)
		k.derived, k.keys[address] = append(k.derived, address), key
	}
	return k.derived[index]
}

// signers returns every signer whose key the renter has and that may have contracts.
func (k *keyring) signers(l *ledger.Ledger) ([]common.Address, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for index := k.used; index < k.used+keyGap; index++ {
		used, err := l.SignerUsed(k.derive(index))
		if err != nil {
			return nil, err
		} else if used {
			k.used = index + 1
		}
	}
	return append(k.derived[:k.used:k.used], k.foreign...), nil
}

// fresh returns a signer that the chain does not name yet.
func (k *keyring) fresh() common.Address {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.derive(k.used)
}

// key returns a signer's key, or nil.
func (k *keyring) key(signer common.Address) *ecdsa.PrivateKey {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.keys[signer]
}

func (k *keyring) add(key *ecdsa.PrivateKey) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if address := crypto.PubkeyToAddress(key.PublicKey); k.keys[address] == nil {
		k.foreign, k.keys[address] = append(k.foreign, address), key
	}
}
