package proof

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/usnode/usnode/proof/internal/keccak"
)

func TestSectorRootWithEachKernel(t *testing.T) {
	var sectors []*testSector
	for _, size := range []int{0, 1, 63, 64, 65, 1025, SubtreeSize - 1, SubtreeSize, 17*SubtreeSize + 1, SectorSize - 1} {
		sectors = append(sectors, fixture().truncated(size))
	}
	for _, k := range keccak.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			useKernel(t, k)
			if Kernel() != k.String() {
				t.Errorf("Kernel() is %s", Kernel())
			}
			for _, f := range sectors {
				checkRoots(t, f)
			}
		})
	}
}

func checkRoots(t rapid.TB, f *testSector) {
	got := fixture().subtrees // Fill must overwrite whatever was there.
	got.Fill(f.data)
	if got != f.subtrees || got.Root() != f.root || SectorRoot(f.data) != f.root {
		t.Fatalf("wrong roots for %d bytes", len(f.data))
	}
	last := min(len(f.data)/SubtreeSize, SubtreesPerSector-1)
	if SubtreeRoot(f.data[last*SubtreeSize:]) != f.subtrees[last] {
		t.Fatalf("wrong last subtree for %d bytes", len(f.data))
	}
}

func TestSectorRootOfAnyLength(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		checkRoots(t, fixture().truncated(rapid.IntRange(0, 20*SubtreeSize).Draw(t, "size")))
	})
}

func TestHashingDoesNotAllocate(t *testing.T) {
	const start, end = 3, 40
	f := fixture()
	proof := must(f.subtrees.ProveRange(bytes.NewReader(f.data), start, end))
	for _, k := range keccak.Supported() {
		useKernel(t, k)
		allocations := testing.AllocsPerRun(3, func() {
			var subtrees Subtrees
			subtrees.Fill(f.data[:5000])
			var stack Stack
			stack.Append(subtrees.Root())
			stack.Append(SectorRoot(f.data[:5000]))
			VerifyRange(stack.Root(), f.data[start*SegmentSize:end*SegmentSize], start, proof)
		})
		if allocations != 0 {
			t.Errorf("%v allocates %v times", k, allocations)
		}
	}
}

func TestOversizedDataPanics(t *testing.T) {
	data := make([]byte, SectorSize+1)
	for name, call := range map[string]func(){
		"SectorRoot":  func() { SectorRoot(data) },
		"Fill":        func() { new(Subtrees).Fill(data) },
		"SubtreeRoot": func() { SubtreeRoot(data[:SubtreeSize+1]) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

// A watchedReader counts the bytes asked for. It fills the rest of the buffer
// with rubbish, as io.ReaderAt allows.
type watchedReader struct {
	data  []byte
	asked int
}

func (r *watchedReader) ReadAt(p []byte, offset int64) (int, error) {
	r.asked += len(p)
	copy(p, bytes.Repeat([]byte{0xee}, len(p)))
	return bytes.NewReader(r.data).ReadAt(p, offset)
}

// position favours the places where the tree changes shape.
func position(unit, limit int) *rapid.Generator[int] {
	return rapid.OneOf(rapid.IntRange(0, limit), rapid.Custom(func(t *rapid.T) int {
		near := unit*rapid.IntRange(0, limit/unit).Draw(t, "boundary") + rapid.IntRange(-1, 1).Draw(t, "offset")
		return min(max(near, 0), limit)
	}))
}

func TestRangeProofs(t *testing.T) {
	const perSubtree = SubtreeSize / SegmentSize
	rapid.Check(t, func(t *rapid.T) {
		start := position(perSubtree, SegmentsPerSector-1).Draw(t, "start")
		end := min(start+1+position(perSubtree, 8*perSubtree).Draw(t, "extra"), SegmentsPerSector)
		size := rapid.OneOf(
			rapid.Just(SectorSize),
			rapid.IntRange(max(start*SegmentSize-SubtreeSize, 0), min(end*SegmentSize+SubtreeSize, SectorSize)),
		).Draw(t, "size")
		f := fixture().truncated(size)

		sector := &watchedReader{data: f.data}
		proof := must(f.subtrees.ProveRange(sector, start, end))
		data := f.read(start*SegmentSize, (end-start)*SegmentSize)
		if !VerifyRange(f.root, data, start, proof) || len(proof) > MaxRangeProofLen {
			t.Fatalf("bad proof of %d hashes", len(proof))
		}
		if !VerifyRoots(f.root, naiveLeaves(data), uint64(start), SegmentsPerSector, proof) {
			t.Fatal("the two range verifiers disagree")
		}
		if whole := ((end-1)/perSubtree - start/perSubtree + 1) * SubtreeSize; sector.asked != whole-len(data) {
			t.Fatalf("read %d bytes, want %d", sector.asked, whole-len(data))
		}
		data[rapid.IntRange(0, len(data)-1).Draw(t, "spoilt")] ^= 1
		if VerifyRange(f.root, data, start, proof) {
			t.Fatal("a wrong byte passes")
		}
	})
}

func TestSegmentProofs(t *testing.T) {
	const perSubtree = SubtreeSize / SegmentSize
	rapid.Check(t, func(t *rapid.T) {
		index := position(perSubtree, SegmentsPerSector-1).Draw(t, "index")
		size := index*SegmentSize + rapid.IntRange(-SubtreeSize, SubtreeSize).Draw(t, "end of data")
		f := fixture().truncated(min(max(size, 0), SectorSize))

		sector := &watchedReader{data: f.data}
		segment, path, err := f.subtrees.ProveSegment(sector, index)
		if err != nil || sector.asked > SubtreeSize {
			t.Fatalf("read %d bytes: %v", sector.asked, err)
		}
		leaves := naiveLeaves(f.read(index/perSubtree*SubtreeSize, SubtreeSize))
		want := slices.Concat(naivePath(leaves, index%perSubtree), naivePath(f.subtrees[:], index/perSubtree))
		if !bytes.Equal(segment[:], f.read(index*SegmentSize, SegmentSize)) || !slices.Equal(path, want) {
			t.Fatal("the proof differs from the naive one")
		}

		roots := someRoots(rapid.IntRange(1, 40).Draw(t, "sectors"))
		n, place := uint64(len(roots)), rapid.Uint64Range(0, uint64(len(roots)-1)).Draw(t, "place")
		roots[place] = f.root
		path = append(path, must(ProveSector(NewTree(roots), n, place))...)
		if !VerifySegment(naiveRoot(roots), segment[:], place*SegmentsPerSector+uint64(index), n*SegmentsPerSector, path) {
			t.Fatal("the proof is refused")
		}
	})
}

func TestExtremeRanges(t *testing.T) {
	const all = SegmentsPerSector
	f := fixture()
	for _, c := range []struct{ start, end, hashes int }{
		{0, all, 0},
		{1, all - 1, 2},
		{all - 1, all, 16},
		{all/2 - 1, all/2 + 1, MaxRangeProofLen},
	} {
		proof := must(f.subtrees.ProveRange(bytes.NewReader(f.data), c.start, c.end))
		if len(proof) != c.hashes || !VerifyRange(f.root, f.data[c.start*SegmentSize:c.end*SegmentSize], c.start, proof) {
			t.Errorf("%+v: bad proof of %d hashes", c, len(proof))
		}
	}
}

type brokenReader struct{}

func (brokenReader) ReadAt([]byte, int64) (int, error) { return 0, io.ErrClosedPipe }

func TestSectorProofErrors(t *testing.T) {
	var subtrees Subtrees
	for _, c := range []struct {
		start, end int
		want       error
	}{
		{-1, 1, ErrIndex},
		{5, 5, ErrIndex},
		{6, 5, ErrIndex},
		{0, SegmentsPerSector + 1, ErrIndex},
		{math.MinInt, math.MaxInt, ErrIndex},
		{1, 512, io.ErrClosedPipe},
		{0, 511, io.ErrClosedPipe},
		{512, 1024, nil},
	} {
		if _, err := subtrees.ProveRange(brokenReader{}, c.start, c.end); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	for index, want := range map[int]error{-1: ErrIndex, SegmentsPerSector: ErrIndex, 0: io.ErrClosedPipe} {
		if _, _, err := subtrees.ProveSegment(brokenReader{}, index); !errors.Is(err, want) {
			t.Errorf("segment %d: got %v, want %v", index, err, want)
		}
	}
}
