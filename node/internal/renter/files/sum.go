package files

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"hash"
)

// A sum recognises a slice's content at a fraction of a hash's cost: it is a hash of
// the blocks' GMACs. That is sound because neither the key nor a sum is ever shown.
type sum struct {
	gmac cipher.AEAD
	tags hash.Hash
}

func newSummer(key [32]byte) cipher.AEAD {
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // the key has a valid size
	}
	gmac, err := cipher.NewGCM(block)
	if err != nil {
		panic(err) // AES has a valid block size
	}
	return gmac
}

func newSum(gmac cipher.AEAD) sum { return sum{gmac, sha256.New()} }

func (s sum) add(block []byte) {
	var nonce [12]byte
	s.tags.Write(s.gmac.Seal(nil, nonce[:], nil, block))
}

func (s sum) result() [16]byte { return [16]byte(s.tags.Sum(nil)) }
