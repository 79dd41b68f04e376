package proof

import (
	"flag"
	"log"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"

	"golang.org/x/crypto/sha3"

	"github.com/usnode/usnode/proof/internal/keccak"
)

// TestMain fixes rapid's seed, unless -rapid.seed or RAPID_SEED gives another.
func TestMain(m *testing.M) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			log.Fatal(err)
		}
	}
	os.Exit(m.Run())
}

// The naive functions follow the definitions, and share no code with the package.

func naiveHash(prefix byte, parts ...[]byte) Hash {
	h := sha3.NewLegacyKeccak256()
	h.Write([]byte{prefix})
	h.Write(slices.Concat(parts...))
	return Hash(h.Sum(nil))
}

func naiveSplit(n int) int { return 1 << (bits.Len(uint(n-1)) - 1) }

func naiveRoot(leaves []Hash) Hash {
	switch len(leaves) {
	case 0:
		return Hash{}
	case 1:
		return leaves[0]
	}
	split := naiveSplit(len(leaves))
	left, right := naiveRoot(leaves[:split]), naiveRoot(leaves[split:])
	return naiveHash(1, left[:], right[:])
}

func naivePath(leaves []Hash, index int) []Hash {
	if len(leaves) == 1 {
		return nil
	}
	split := naiveSplit(len(leaves))
	if index < split {
		return append(naivePath(leaves[:split], index), naiveRoot(leaves[split:]))
	}
	return append(naivePath(leaves[split:], index-split), naiveRoot(leaves[:split]))
}

func naiveLeaves(data []byte) (leaves []Hash) {
	for segment := range slices.Chunk(data, SegmentSize) {
		leaves = append(leaves, naiveHash(0, segment))
	}
	return leaves
}

// A testSector is a full sector. Its hashes come from the naive functions.
type testSector struct {
	data     []byte
	subtrees Subtrees
	root     Hash
}

var fixture = sync.OnceValue(func() *testSector {
	f := &testSector{data: someBytes(SectorSize)}
	for i := range f.subtrees {
		f.subtrees[i] = naiveRoot(naiveLeaves(f.data[i*SubtreeSize:][:SubtreeSize]))
	}
	f.root = naiveRoot(f.subtrees[:])
	return f
})

var naiveZeroSubtree = sync.OnceValue(func() Hash { return naiveRoot(naiveLeaves(make([]byte, SubtreeSize))) })

// truncated returns the sector that keeps only the first size bytes of f.
func (f *testSector) truncated(size int) *testSector {
	short := &testSector{data: f.data[:size], subtrees: f.subtrees}
	for i := size / SubtreeSize; i < SubtreesPerSector; i++ {
		short.subtrees[i] = naiveZeroSubtree()
		if i*SubtreeSize < size {
			short.subtrees[i] = naiveRoot(naiveLeaves(short.read(i*SubtreeSize, SubtreeSize)))
		}
	}
	short.root = naiveRoot(short.subtrees[:])
	return short
}

// read returns a copy of part of the sector, zero tail included.
func (f *testSector) read(offset, size int) []byte {
	part := make([]byte, size)
	if offset < len(f.data) {
		copy(part, f.data[offset:])
	}
	return part
}

func someBytes(n int) []byte {
	data := make([]byte, n)
	must(rand.NewChaCha8([32]byte{}).Read(data))
	return data
}

func someRoots(n int) []Hash {
	roots := make([]Hash, n)
	copy(bytesOf(roots), someBytes(n*hashSize))
	return roots
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func useKernel(tb testing.TB, k keccak.Kernel) {
	usual := keccak.Active
	keccak.Active = k
	tb.Cleanup(func() { keccak.Active = usual })
}
