package proof

import (
	"bytes"
	"crypto/sha3"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"slices"
	"testing"
)

func TestVectors(t *testing.T) {
	text, err := os.ReadFile("../../shared/vectors/merkle.json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the vector file merkle.json is absent")
	}
	var vectors struct {
		ZeroSectorRoot Hash
		Cases          []struct {
			Label  string
			Bytes  int
			Leaves uint64
			Root   Hash
			Proofs []struct {
				Index uint64
				Leaf  string
				Path  []Hash
			}
		}
	}
	if err := errors.Join(err, json.Unmarshal(text, &vectors)); err != nil || len(vectors.Cases) == 0 {
		t.Fatalf("%d cases: %v", len(vectors.Cases), err)
	}
	if got := SectorRoot(nil); got != vectors.ZeroSectorRoot {
		t.Errorf("zero sector has root %v, want %v", got, vectors.ZeroSectorRoot)
	}
	for _, c := range vectors.Cases {
		t.Run(c.Label, func(t *testing.T) {
			sectors := slices.Collect(slices.Chunk(sha3.SumSHAKE128([]byte(c.Label), c.Bytes), SectorSize))
			var roots []Hash
			for _, sector := range sectors {
				roots = append(roots, SectorRoot(sector))
			}
			if got := ContractRoot(roots); got != c.Root {
				t.Fatalf("root is %v, want %v", got, c.Root)
			}
			tree := NewTree(roots)
			for _, p := range c.Proofs {
				sector := sectors[p.Index/SegmentsPerSector]
				var subtrees Subtrees
				subtrees.Fill(sector)
				segment, path, err1 := subtrees.ProveSegment(bytes.NewReader(sector), int(p.Index%SegmentsPerSector))
				upper, err2 := ProveSector(tree, tree.Len(), p.Index/SegmentsPerSector)
				if err := errors.Join(err1, err2); err != nil {
					t.Fatal(err)
				}
				if hex.EncodeToString(segment[:]) != p.Leaf || !slices.Equal(append(path, upper...), p.Path) {
					t.Errorf("proof of leaf %d differs from the vector", p.Index)
				}
				if !VerifySegment(c.Root, segment[:], p.Index, c.Leaves, p.Path) {
					t.Errorf("proof of leaf %d is refused", p.Index)
				}
			}
		})
	}
}
