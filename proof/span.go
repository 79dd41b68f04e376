package proof

// batch is how many nodes go to the kernel at once. It is a multiple of every
// kernel's lane count, so lanes idle only at the very top of a tree.
const batch = 16

// zeroRoots holds the root of an all-zero tree of each height.
var zeroRoots = func() (roots [sectorLevel + 1]Hash) {
	hashLeaves(roots[:1], make([]byte, SegmentSize))
	for level := 1; level < len(roots); level++ {
		roots[level] = hashPair(roots[level-1], roots[level-1])
	}
	return roots
}()

// A span is the part of a sector's tree that lies over some data.
type span struct {
	data  []byte // not empty; zeros complete the last segment
	first int    // the segment at which data starts

	// The value, at each level, of the nodes on either side of the data.
	before, after *[sectorLevel + 1]Hash

	children [sectorLevel][2 * batch]Hash
}

// zeroExtended sets dst to the first nodes at level over data followed by zeros.
func zeroExtended(dst []Hash, data []byte, level int) {
	if len(data) == 0 {
		fill(dst, zeroRoots[level])
		return
	}
	s := span{data: data, after: &zeroRoots}
	s.nodes(dst, level, 0)
}

// nodes sets dst to the nodes at level from index on. One of them at least
// must lie over the data, and one at most before it.
//
// Descending a batch at a time, not a node at a time, keeps the lanes full at
// any alignment and the working set in the first-level cache.
func (s *span) nodes(dst []Hash, level, index int) {
	if index < s.first>>level {
		dst[0] = s.before[level]
		dst, index = dst[1:], index+1
	}
	last := s.first + (len(s.data)-1)/SegmentSize
	if over := last>>level + 1 - index; over < len(dst) {
		fill(dst[over:], s.after[level])
		dst = dst[:over]
	}
	if level == 0 {
		s.leaves(dst, index)
		return
	}
	for len(dst) > 0 {
		n := min(len(dst), batch)
		children := s.children[level-1][:2*n]
		s.nodes(children, level-1, 2*index)
		hashPairs(dst[:n], children)
		dst, index = dst[n:], index+n
	}
}

func (s *span) leaves(dst []Hash, index int) {
	data := s.data[(index-s.first)*SegmentSize:]
	whole := min(len(dst), len(data)/SegmentSize)
	hashLeaves(dst[:whole], data[:whole*SegmentSize])
	if whole < len(dst) {
		var padded [SegmentSize]byte
		copy(padded[:], data[whole*SegmentSize:])
		hashLeaves(dst[whole:], padded[:])
	}
}

func fill(dst []Hash, h Hash) {
	for i := range dst {
		dst[i] = h
	}
}
