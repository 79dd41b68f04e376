// Package proof builds and checks the Merkle trees that commit to stored data.
//
// A leaf is keccak256(0x00 ‖ segment) and an inner node is
// keccak256(0x01 ‖ left ‖ right). A sector is a perfect tree of 65,536
// segments. A contract is a tree over its sector roots that splits at the
// largest power of two below the count, as in RFC 6962; with no sectors its
// root is 32 zero bytes.
//
// Start with [SectorRoot] and [ContractRoot]. A host proves with [Subtrees]
// and [ProveSector]; anyone checks with [VerifyRange], [VerifySegment] and
// [VerifyRoots].
//
// Every proof lists hashes from the leaves up. At each level it holds the left
// sibling of the range's first node, then the right sibling of its last, each
// only if there is one outside the range. The proof of a single leaf is
// therefore its usual path. The trees and this order never change.
package proof

import (
	"encoding/hex"
	"errors"
	"fmt"
	"unsafe"

	"github.com/usnode/usnode/proof/internal/keccak"
)

const (
	// SegmentSize is the number of bytes under one leaf.
	SegmentSize = 64
	// SectorSize is the number of bytes under one sector root.
	SectorSize = 4 << 20
	// SegmentsPerSector is the number of leaves in a sector.
	SegmentsPerSector = SectorSize / SegmentSize
	// SubtreeSize is the number of bytes under one entry of [Subtrees].
	SubtreeSize = 32 << 10
	// SubtreesPerSector is the number of entries in [Subtrees].
	SubtreesPerSector = SectorSize / SubtreeSize

	hashSize     = 32
	sectorLevel  = 16
	subtreeLevel = 9

	leafPrefix = 0x00
	nodePrefix = 0x01
)

// ErrIndex reports an index or a range that is not in the tree.
var ErrIndex = errors.New("index out of range")

// A Hash is a node of a Merkle tree.
type Hash [hashSize]byte

// ParseHash reads the 64 hex digits that [Hash.String] writes, in either case.
func ParseHash(s string) (Hash, error) {
	var h Hash
	if len(s) != 2*len(h) {
		return Hash{}, fmt.Errorf("hash is %d bytes long, want %d hex digits with no prefix", len(s), 2*len(h))
	}
	if _, err := hex.Decode(h[:], []byte(s)); err != nil {
		return Hash{}, fmt.Errorf("hash %q: %w", s, err)
	}
	return h, nil
}

// String returns h in lower-case hex, with no prefix.
func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText returns the same text as [Hash.String].
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText reads what [ParseHash] reads. An error leaves h as it was.
func (h *Hash) UnmarshalText(text []byte) error {
	parsed, err := ParseHash(string(text))
	if err == nil {
		*h = parsed
	}
	return err
}

// Kernel names the Keccak code in use: "avx512", "avx2" or "portable". It is
// the fastest that the CPU can run, unless the environment variable
// USNODE_KECCAK names another of those when the process starts.
func Kernel() string { return keccak.Active.String() }

// hashLeaves writes the leaf of each whole segment to dst.
func hashLeaves(dst []Hash, segments []byte) {
	keccak.Active.Sum(bytesOf(dst), segments, leafPrefix)
}

// hashPairs writes the parent of each pair of children to dst, which may
// start where children does.
func hashPairs(dst, children []Hash) {
	keccak.Active.Sum(bytesOf(dst), bytesOf(children), nodePrefix)
}

func hashPair(left, right Hash) Hash {
	pair := [2]Hash{left, right}
	hashPairs(pair[:1], pair[:])
	return pair[0]
}

func bytesOf(hashes []Hash) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(hashes))), len(hashes)*hashSize)
}
