package proof

import (
	"errors"
	"fmt"
	"io"
	"sync"
)

// MaxRangeProofLen is the most hashes that [Subtrees.ProveRange] returns: two
// for each level but the top one.
const MaxRangeProofLen = 2 * (sectorLevel - 1)

// SectorRoot returns the root of the sector that holds data and then zeros.
// The zeros cost almost nothing. It panics if data is longer than [SectorSize].
func SectorRoot(data []byte) Hash { return perfectRoot(data, sectorLevel) }

// SubtreeRoot returns the entry of [Subtrees] for a subtree that holds data
// and then zeros. It panics if data is longer than [SubtreeSize].
func SubtreeRoot(data []byte) Hash { return perfectRoot(data, subtreeLevel) }

func perfectRoot(data []byte, level int) Hash {
	mustFit(data, level)
	var root [1]Hash
	zeroExtended(root[:], data, level)
	return root[0]
}

// mustFit panics because the alternative is a root that leaves data out.
func mustFit(data []byte, level int) {
	if size := SegmentSize << level; len(data) > size {
		panic(fmt.Sprintf("proof: %d bytes do not fit in a tree of %d", len(data), size))
	}
}

// Subtrees holds the root of each [SubtreeSize] bytes of a sector. A host keeps
// it with the sector, so that a proof needs little reading and hashing.
type Subtrees [SubtreesPerSector]Hash

// Fill sets t for the sector that holds data and then zeros. It panics if data
// is longer than [SectorSize].
func (t *Subtrees) Fill(data []byte) {
	mustFit(data, sectorLevel)
	zeroExtended(t[:], data, subtreeLevel)
}

// Root returns the sector's root.
func (t *Subtrees) Root() Hash { return t.top()[1] }

// top returns the tree above t as a heap: the root is at 1, and the children
// of i are at 2i and 2i+1.
func (t *Subtrees) top() (heap [2 * SubtreesPerSector]Hash) {
	copy(heap[SubtreesPerSector:], t[:])
	for width := SubtreesPerSector / 2; width > 0; width /= 2 {
		hashPairs(heap[width:2*width], heap[2*width:4*width])
	}
	return heap
}

// ProveRange returns the proof of segments [start, end) for [VerifyRange]. It
// reads only what the subtrees at the range's two ends hold outside the range,
// so nothing if the range is aligned to [SubtreeSize]. Bytes past the end of
// sector are zeros. It does not check what it reads against t: a damaged
// sector gives a proof that does not verify.
func (t *Subtrees) ProveRange(sector io.ReaderAt, start, end int) ([]Hash, error) {
	if start < 0 || start >= end || end > SegmentsPerSector {
		return nil, fmt.Errorf("segments [%d, %d) of a sector: %w", start, end, ErrIndex)
	}
	edges := edgePool.Get().(*[2][SubtreeSize]byte)
	defer edgePool.Put(edges)

	from, to := start*SegmentSize, end*SegmentSize
	lead, trail := from%SubtreeSize, (SectorSize-to)%SubtreeSize
	before, err := readStored(sector, edges[0][:lead], from-lead)
	if err != nil {
		return nil, err
	}
	after, err := readStored(sector, edges[1][:trail], to)
	if err != nil {
		return nil, err
	}
	return t.prove(start, end, before, after), nil
}

// ProveSegment returns a segment and its path of 16 hashes, from the leaf's
// sibling up. It reads one subtree, as [Subtrees.ProveRange] does.
func (t *Subtrees) ProveSegment(sector io.ReaderAt, index int) (segment [SegmentSize]byte, path []Hash, err error) {
	if index < 0 || index >= SegmentsPerSector {
		return segment, nil, fmt.Errorf("segment %d of a sector: %w", index, ErrIndex)
	}
	edges := edgePool.Get().(*[2][SubtreeSize]byte)
	defer edgePool.Put(edges)

	lead := index * SegmentSize % SubtreeSize
	subtree, err := readStored(sector, edges[0][:], index*SegmentSize-lead)
	if err != nil {
		return segment, nil, err
	}
	copy(segment[:], window(subtree, lead, SegmentSize))
	before, after := window(subtree, 0, lead), window(subtree, lead+SegmentSize, SubtreeSize)
	return segment, t.prove(index, index+1, before, after), nil
}

var edgePool = sync.Pool{New: func() any { return new([2][SubtreeSize]byte) }}

// prove builds the proof of segments [start, end). before runs from the start
// of the first subtree to the range, and after from the range to the end of
// the last subtree; either may leave out trailing zeros.
func (t *Subtrees) prove(start, end int, before, after []byte) []Hash {
	top := t.top()
	sibling := func(level, index int) Hash {
		if level >= subtreeLevel {
			return top[SegmentsPerSector>>level+index]
		}
		size := SegmentSize << level
		if index<<level < start {
			return perfectRoot(window(before, index*size%SubtreeSize, size), level)
		}
		return perfectRoot(window(after, index*size-end*SegmentSize, size), level)
	}
	proof := make([]Hash, 0, MaxRangeProofLen)
	for level, index := range siblings(uint64(start), uint64(end), SegmentsPerSector) {
		proof = append(proof, sibling(level, int(index)))
	}
	return proof
}

// readStored returns the part of buf that the sector has bytes for.
func readStored(sector io.ReaderAt, buf []byte, offset int) ([]byte, error) {
	if len(buf) == 0 {
		return nil, nil
	}
	n, err := sector.ReadAt(buf, int64(offset))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("read sector at byte %d: %w", offset, err)
	}
	return buf[:n], nil
}

// window returns as much of data[offset:offset+size] as exists.
func window(data []byte, offset, size int) []byte {
	return data[min(offset, len(data)):min(offset+size, len(data))]
}
