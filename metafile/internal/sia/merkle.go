// Package sia reads what the us library stored for the Sia network: BLAKE2b
// Merkle trees, revisions, and contract files of versions 1 to 4.
package sia

import (
	"math/bits"
	"sync"

	"golang.org/x/crypto/blake2b"

	"github.com/usnode/usnode/proof"
)

const (
	sectorHeight = 16
	leafPrefix   = 0
	nodePrefix   = 1
)

// zeroRoots holds the root of 2^i zero segments, so that the unused end of a
// sector costs nothing.
var zeroRoots = sync.OnceValue(func() (roots [sectorHeight + 1]proof.Hash) {
	roots[0] = leafHash(nil)
	for i := 1; i < len(roots); i++ {
		roots[i] = nodeHash(roots[i-1], roots[i-1])
	}
	return roots
})

// SectorRoot returns the root of data, at most a sector, extended with zeros.
func SectorRoot(data []byte) proof.Hash {
	return subtreeRoot(data, sectorHeight)
}

func subtreeRoot(data []byte, height int) proof.Hash {
	if len(data) == 0 {
		return zeroRoots()[height]
	}
	if height == 0 {
		return leafHash(data)
	}
	half := min(len(data), proof.SegmentSize<<(height-1))
	return nodeHash(subtreeRoot(data[:half], height-1), subtreeRoot(data[half:], height-1))
}

// ContractRoot returns the root over a list of sector roots.
func ContractRoot(roots []proof.Hash) proof.Hash {
	switch len(roots) {
	case 0:
		return proof.Hash{}
	case 1:
		return roots[0]
	}
	split := 1 << (bits.Len(uint(len(roots)-1)) - 1)
	return nodeHash(ContractRoot(roots[:split]), ContractRoot(roots[split:]))
}

// stackRoot folds the live slots of a Merkle stack over count roots.
func stackRoot(count uint64, slots []byte) (root proof.Hash) {
	for live := count; live != 0; live &= live - 1 {
		slot := proof.Hash(slots[bits.TrailingZeros64(live)*hashSize:])
		if live == count {
			root = slot
		} else {
			root = nodeHash(slot, root)
		}
	}
	return root
}

func leafHash(segment []byte) proof.Hash {
	b := [1 + proof.SegmentSize]byte{leafPrefix}
	copy(b[1:], segment)
	return blake2b.Sum256(b[:])
}

func nodeHash(left, right proof.Hash) proof.Hash {
	b := [1 + 2*hashSize]byte{nodePrefix}
	copy(b[1:], left[:])
	copy(b[1+hashSize:], right[:])
	return blake2b.Sum256(b[:])
}
