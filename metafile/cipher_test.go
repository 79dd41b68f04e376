package metafile

import (
	"bytes"
	"math"
	"testing"

	"golang.org/x/crypto/chacha20"

	"github.com/usnode/usnode/proof"
)

// The library's assembly has a branch for each tail length, and predates this
// compiler, so hold it against an independent implementation.
func TestXORMatchesXCrypto(t *testing.T) {
	key, nonce := Key(randomBytes(1, 32)), Nonce(randomBytes(2, 24))
	plain := randomBytes(3, proof.SectorSize+128)
	compare := func(align, length int, counter uint32) {
		t.Helper()
		// The bytes around the range must stay as they are.
		got, want := bytes.Clone(plain[:align+length+64]), bytes.Clone(plain[:align+length+64])
		key.XOR(got[align:align+length], nonce, counter)
		c := must(chacha20.NewUnauthenticatedCipher(key[:], nonce[:]))
		c.SetCounter(counter)
		c.XORKeyStream(want[align:align+length], want[align:align+length])
		if !bytes.Equal(got, want) {
			t.Fatalf("%d bytes at alignment %d from block %d differ", length, align, counter)
		}
	}
	for length := range 2100 {
		for _, counter := range []uint32{0, 1, 255, 65535, math.MaxInt32, math.MaxUint32 - 64} {
			compare(length%33, length, counter)
		}
	}
	for counter := range uint32(proof.SegmentsPerSector) {
		compare(0, 64*int(1+counter%10), counter)
	}
	compare(0, proof.SectorSize, 0)
}

func TestNewKeysAndNoncesDiffer(t *testing.T) {
	if a, b := NewKey(), NewKey(); a == b {
		t.Error("two keys are equal")
	}
	if a, b := NewNonce(), NewNonce(); a == b {
		t.Error("two nonces are equal")
	}
}

func BenchmarkXOR(b *testing.B) {
	key, nonce, data := NewKey(), NewNonce(), make([]byte, proof.SectorSize)
	b.Run("ours", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			key.XOR(data, nonce, 0)
		}
	})
	b.Run("x-crypto", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			must(chacha20.NewUnauthenticatedCipher(key[:], nonce[:])).XORKeyStream(data, data)
		}
	})
}
