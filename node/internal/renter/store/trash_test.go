package store

import (
	"bytes"
	"context"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/proof"
)

func unneeded(s *Store, lineage market.ContractID) []Loose {
	loose, _, err := s.Unneeded(context.Background(), lineage, 1000)
	return must(loose, err)
}

// sweep empties the trash, and counts the steps.
func sweep(s *Store) (steps int) {
	for must(s.Sweep(context.Background())) {
		steps++
	}
	return steps
}

// addFile stores a file of so many slabs at 1-of-2, with the lineages 5 and 6.
func addFile(t *testing.T, s *Store, name string, slabs int) File {
	holders := []market.ContractID{5, 6}
	ops := []Op{&Group{ID: 1 << 20, K: 1, Targets: holders}}
	var ids []uint64
	for range slabs {
		id := s.NewID()
		roots := []proof.Hash{{1, byte(id), byte(id >> 8)}, {2, byte(id), byte(id >> 8)}}
		slice := &Slice{ID: s.NewID(), Slab: id, Segments: 1, Length: 50, Nonces: []metafile.Nonce{{}}}
		ops, ids = append(ops, &Slab{ID: id, Group: 1 << 20, K: 1, Used: 1, Holders: holders, Roots: roots}, slice), append(ids, slice.ID)
	}
	ok(t, s.Apply(t.Context(), append(ops, FileOps(name, Meta{}, ids)...)...))
	return must(s.Read().File(name))
}

func TestALargeFileIsRemovedInShortSteps(t *testing.T) {
	for name, op := range map[string]Op{"delete": &Delete{"big"}, "overwrite": &SetFile{Name: "big"}, "move over": &Move{From: "small", To: "big"}} {
		s := open(t)
		addFile(t, s, "big", 5*slicesPerEdit)
		addFile(t, s, "small", 1)
		ok(t, s.Apply(t.Context(), op))
		if freed := len(unneeded(s, 5)); freed != 0 {
			t.Errorf("%s freed %d sectors in its own transaction", name, freed)
		}
		must(s.Sweep(t.Context()))
		// The hosts' copy may be taken half way.
		restored := open(t)
		ok(t, restored.Restore(t.Context(), &Publication{}, [][]byte{journal(s)}, nil))
		if !slices.Equal(dump(restored), dump(s)) {
			t.Errorf("%s: the journal gives another catalogue", name)
		}
		if steps, freed := sweep(s), len(unneeded(s, 5)); steps != 4 || freed != 5*slicesPerEdit {
			t.Errorf("%s: %d more steps freed %d sectors", name, steps, freed)
		}
		checkCounts(t, s)
	}
}

func TestTruncateKeepsItsBytes(t *testing.T) {
	pinned := must(os.ReadFile("testdata/truncate.v1"))
	if got := must(encodeOp(&Truncate{Name: "a", Size: 1000})); !bytes.Equal(got, pinned) {
		t.Errorf("it is now %x", got)
	}
}

func TestAFileThatIsBeingReadKeepsItsSectorsAndNoOthers(t *testing.T) {
	s, ctx := open(t), t.Context()
	read := addFile(t, s, "read", 3)
	addFile(t, s, "other", 2)
	release := must(s.PinFile(read))
	ok(t, s.Apply(ctx, &Delete{"read"}, &Delete{"other"}))
	sweep(s)
	if freed, left := len(unneeded(s, 5)), len(must(s.Read().Extents(read.ID, 0, read.Size, -1))); freed != 2 || left != 3 {
		t.Errorf("under the read, %d sectors are free and %d extents are left", freed, left)
	}
	release()
	sweep(s)
	if freed := len(unneeded(s, 5)); freed != 5 {
		t.Errorf("after the read, %d sectors are free", freed)
	}
}

func TestAReadCannotBeginOnAFileWhoseRemovalIsUnderWay(t *testing.T) {
	s := open(t)
	f := addFile(t, s, "f", 1)
	ok(t, s.Edit(t.Context(), func(e *Editor) error {
		err := e.Apply(&Delete{"f"})
		must(s.Read().File("f"))
		if _, pinErr := s.PinFile(f); !errors.Is(pinErr, ErrNotFound) {
			t.Errorf("a pin during the removal: %v", pinErr)
		}
		return err
	}))
}

func TestAPinnedSectorIsNoGarbage(t *testing.T) {
	s, root := open(t), proof.Hash{7}
	ok(t, s.SaveLineage(t.Context(), TreeChange{Added: []proof.Hash{root}}, func() Lineage { return Lineage{ID: 5} }))
	loose := unneeded(s, 5)[0]
	pins := s.NewPins()
	pins.Add(root)
	if len(unneeded(s, 5)) != 0 || must(s.StillUnneeded(5, loose)) {
		t.Error("it would be deleted under its upload")
	}
	pins.Release()
	if !must(s.StillUnneeded(5, loose)) {
		t.Error("it stays after its upload has failed")
	}
}

func TestDamageSplitsAPlacementUntilItIsMended(t *testing.T) {
	s, ctx := open(t), t.Context()
	f := addFile(t, s, "f", 3)
	root := must(s.Read().Extents(f.ID, 0, 1, 1))[0].Slab.Roots[1]
	ok(t, s.MarkDamage(ctx, 6, []proof.Hash{root}))
	split := must(s.Read().Placements())
	if len(split) != 2 || split[1].Slabs != 1 || !slices.Equal(split[1].Damaged, []bool{false, true}) || split[1].Holders[1] != 6 {
		t.Errorf("with damage: %+v", split)
	}
	ok(t, s.SaveLineage(ctx, TreeChange{Mended: []proof.Hash{root}}, func() Lineage { return Lineage{ID: 6} }))
	if whole := must(s.Read().Placements()); len(whole) != 1 || whole[0].Slabs != 3 || whole[0].Damaged != nil {
		t.Errorf("mended: %+v", whole)
	}
	checkCounts(t, s)
}
