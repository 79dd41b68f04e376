// Package keys derives all of a node's keys from one BIP-39 phrase, and keeps
// the phrase in an encrypted file. The derivations must never change: the
// words are all that a person has after losing a machine.
package keys

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/sha256"
	"fmt"

	"github.com/blinklabs-io/go-bip39"
	"github.com/btcsuite/btcd/btcutil/hdkeychain"
	"github.com/btcsuite/btcd/chaincfg"
	"github.com/ethereum/go-ethereum/accounts"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

const derivationSalt = "usnode/keys/v1"

// Keys holds a node's secrets. It is safe for concurrent use, and prints as its address alone.
type Keys struct {
	words   string
	seed    []byte
	account *ecdsa.PrivateKey
}

// FromWords derives the keys of any text that ParseWords accepts.
func FromWords(words string) (*Keys, error) {
	words, err := ParseWords(words)
	if err != nil {
		return nil, err
	}
	seed := bip39.NewSeed(words, "")
	account, err := deriveAccount(seed)
	if err != nil {
		return nil, fmt.Errorf("derive the account: %w", err)
	}
	return &Keys{words: words, seed: seed, account: account}, nil
}

func deriveAccount(seed []byte) (*ecdsa.PrivateKey, error) {
	// The network only labels serialised keys; it does not enter the derivation.
	key, err := hdkeychain.NewMaster(seed, &chaincfg.MainNetParams)
	if err != nil {
		return nil, err
	}
	for _, index := range accounts.DefaultBaseDerivationPath {
		if key, err = key.Derive(index); err != nil {
			return nil, err
		}
	}
	private, err := key.ECPrivKey()
	if err != nil {
		return nil, err
	}
	// Without cgo, go-ethereum signs only with keys on its own curve value.
	return crypto.ToECDSA(private.Serialize())
}

// Words returns the recovery words, in lower case with one space between.
func (k *Keys) Words() string { return k.words }

// Account returns the key at m/44'/60'/0'/0/0, a wallet's first account. Callers must not change it.
func (k *Keys) Account() *ecdsa.PrivateKey { return k.account }

// Address returns the address of Account.
func (k *Keys) Address() common.Address { return crypto.PubkeyToAddress(k.account.PublicKey) }

// Peer returns the node's libp2p identity.
func (k *Keys) Peer() ed25519.PrivateKey {
	seed := k.derive("peer")
	return ed25519.NewKeyFromSeed(seed[:])
}

// Revision returns the key with this index for signing contract revisions.
func (k *Keys) Revision(index uint32) *ecdsa.PrivateKey {
	// About one value in 2^128 is not a key.
	for attempt := 0; ; attempt++ {
		secret := k.derive(fmt.Sprintf("revision/%d/%d", index, attempt))
		if key, err := crypto.ToECDSA(secret[:]); err == nil {
			return key
		}
	}
}

// Catalogue returns the key that encrypts the renter's catalogue.
func (k *Keys) Catalogue() [32]byte { return k.derive("catalogue") }

// Secret returns a secret for the purpose that label names. No label yields another method's key.
func (k *Keys) Secret(label string) [32]byte { return k.derive("secret/" + label) }

func (k *Keys) derive(label string) [32]byte {
	secret, err := hkdf.Key(sha256.New, k.seed, []byte(derivationSalt), label, 32)
	if err != nil {
		panic(err) // only for a wrong length
	}
	return [32]byte(secret)
}

// Format keeps the secrets out of logs, whatever the verb.
func (k Keys) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "keys of %s", k.Address()) }
