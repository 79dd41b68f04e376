package metafile

import (
	"crypto/rand"

	"github.com/aead/chacha20/chacha"
)

// A Key encrypts every shard of one file.
type Key [32]byte

// A Nonce makes one slice's keystream unique. Never encrypt two different
// slices with the same key and nonce.
type Nonce [24]byte

// NewKey returns a random key.
func NewKey() (k Key) {
	_, _ = rand.Read(k[:]) // documented never to fail
	return k
}

// NewNonce returns a random nonce.
func NewNonce() (n Nonce) {
	_, _ = rand.Read(n[:]) // documented never to fail
	return n
}

// XOR encrypts or decrypts data in place with XChaCha20. segmentIndex is where
// data starts in its sector, so any run of a slice's segments can be decrypted
// alone. There is no tag: integrity comes from the sector's Merkle root.
func (k *Key) XOR(data []byte, nonce Nonce, segmentIndex uint32) {
	k.XORTo(data, data, nonce, segmentIndex)
}

// XORTo is XOR from src into dst, which is as long, and either the same bytes or apart from them.
func (k *Key) XORTo(dst, src []byte, nonce Nonce, segmentIndex uint32) {
	xorChaCha20(dst, src, k[:], nonce[:], uint64(segmentIndex))
}

func xorChaCha20(dst, src, key, nonce []byte, block uint64) {
	c, err := chacha.NewCipher(nonce, key, 20)
	if err != nil {
		panic(err) // only a key or nonce of the wrong size, which the callers' types rule out
	}
	c.SetCounter(block)
	c.XORKeyStream(dst, src)
}
