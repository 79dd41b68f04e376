package proof

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestContractTrees(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roots := someRoots(rapid.IntRange(1, 300).Draw(t, "sectors"))
		n, want := uint64(len(roots)), naiveRoot(roots)
		tree := NewTree(roots)
		if ContractRoot(roots) != want || must(TreeRoot(tree, n)) != want || tree.Len() != n {
			t.Fatal("wrong root")
		}
		for _, node := range tree.Nodes() {
			if node.Hash != naiveRoot(roots[node.Index<<node.Level:(node.Index+1)<<node.Level]) {
				t.Fatalf("wrong node %+v", node)
			}
		}
		start := rapid.Uint64Range(0, n-1).Draw(t, "start")
		if !slices.Equal(must(ProveSector(tree, n, start)), naivePath(roots, int(start))) {
			t.Fatal("wrong path")
		}
		end := rapid.Uint64Range(start+1, n).Draw(t, "end")
		if !VerifyRoots(want, roots[start:end], start, n, must(ProveRoots(tree, n, start, end))) {
			t.Fatal("the range proof is refused")
		}
		if !slices.Equal(roots, someRoots(len(roots))) {
			t.Fatal("the caller's roots were overwritten")
		}
	})
}

func TestEveryRangeOfSmallContracts(t *testing.T) {
	all := someRoots(20)
	for n := range uint64(len(all) + 1) {
		tree, root := NewTree(all[:n]), naiveRoot(all[:n])
		for start := range n {
			for end := start + 1; end <= n; end++ {
				if !VerifyRoots(root, all[start:end], start, n, must(ProveRoots(tree, n, start, end))) {
					t.Errorf("[%d, %d) of %d is refused", start, end, n)
				}
			}
		}
	}
}

func TestEmptyContract(t *testing.T) {
	tree := NewTree(nil)
	for i, root := range []Hash{ContractRoot(nil), must(TreeRoot(tree, 0)), must(NewEdit(nil, 0).Root()), Stack{}.Root()} {
		if root != (Hash{}) {
			t.Errorf("root %d is %v", i, root)
		}
	}
	if !VerifyRoots(Hash{}, nil, 0, 0, must(ProveRoots(tree, 0, 0, 0))) {
		t.Error("the empty list is refused")
	}
	if VerifyRoots(Hash{1}, nil, 0, 0, nil) || VerifyRoots(Hash{}, nil, 0, 1, nil) || VerifyRoots(Hash{}, []Hash{{}}, 0, 0, nil) {
		t.Error("an empty list or contract passes for one that is not")
	}
}

func TestContractIndexErrors(t *testing.T) {
	tree := NewTree(someRoots(5))
	for name, err := range map[string]error{
		"sector past the end": errOf(ProveSector(tree, 5, 5)),
		"largest sector":      errOf(ProveSector(tree, 5, math.MaxUint64)),
		"empty range":         errOf(ProveRoots(tree, 5, 2, 2)),
		"backward range":      errOf(ProveRoots(tree, 5, 3, 2)),
		"range past the end":  errOf(ProveRoots(tree, 5, 2, 6)),
		"missing sibling":     errOf(ProveSector(tree, 6, 4)),
		"missing peak":        errOf(TreeRoot(tree, 6)),
		"imperfect node":      errOf(tree.Node(1, 2)),
		"negative level":      errOf(tree.Node(-1, 0)),
		"level 64":            errOf(tree.Node(64, 0)),
	} {
		if !errors.Is(err, ErrIndex) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func errOf[T any](_ T, err error) error { return err }

// uniformNodes is a tree of any size in which every leaf is a zero segment.
type uniformNodes struct{}

func (uniformNodes) Node(level int, _ uint64) (Hash, error) {
	h := naiveHash(0, make([]byte, SegmentSize))
	for range level {
		h = naiveHash(1, h[:], h[:])
	}
	return h, nil
}

func TestLargestTrees(t *testing.T) {
	leaf := must(uniformNodes{}.Node(0, 0))
	for _, n := range []uint64{1 << 63, 1<<63 + 1, math.MaxUint64} {
		root := must(TreeRoot(uniformNodes{}, n))
		for _, index := range []uint64{0, n / 2, n - 1} {
			path := must(ProveSector(uniformNodes{}, n, index))
			if !VerifySegment(root, make([]byte, SegmentSize), index, n, path) || !VerifyRoots(root, []Hash{leaf}, index, n, path) {
				t.Errorf("leaf %d of %d is refused", index, n)
			}
		}
	}
}

func TestStack(t *testing.T) {
	roots := someRoots(70)
	var stack Stack
	for i, root := range roots {
		earlier := stack
		stack.Append(root)
		n := uint64(i + 1)
		if stack.Len() != n || stack.Root() != naiveRoot(roots[:n]) || earlier.Root() != naiveRoot(roots[:i]) {
			t.Fatalf("wrong after %d appends", n)
		}
		slots := stack.Slots()
		for level, got := range slots {
			var want Hash
			if end := n >> level << level; n>>level&1 == 1 {
				want = naiveRoot(roots[end-1<<level : end])
			} else {
				slots[level] = root
			}
			if got != want {
				t.Fatalf("slot %d is wrong after %d appends", level, n)
			}
		}
		if NewStack(n, slots) != stack {
			t.Fatalf("a stack of %d is not restored", n)
		}
	}
}
