package store

import (
	"testing"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/proof"
)

func TestASweepOfWideSlabsTakesShorterSteps(t *testing.T) {
	const slabs, width = slicesPerEdit + 1, 30
	s := open(t)
	group := &Group{ID: s.NewID(), K: 1}
	for i := range width {
		group.Targets = append(group.Targets, market.ContractID(i+1))
	}
	ops, file := []Op{group}, &SetFile{Name: "wide"}
	for i := range slabs {
		slab := &Slab{ID: s.NewID(), Group: group.ID, K: 1, Used: 1, Holders: group.Targets, Roots: make([]proof.Hash, width)}
		slab.Roots[0] = proof.Hash{byte(i)}
		slice := &Slice{ID: s.NewID(), Slab: slab.ID, Segments: 1, Length: 50, Nonces: []metafile.Nonce{{}}}
		ops, file.Slices = append(ops, slab, slice), append(file.Slices, slice.ID)
	}
	ok(t, s.Apply(t.Context(), append(ops, file)...))
	ok(t, s.Apply(t.Context(), &Delete{"wide"}))
	must(s.Sweep(t.Context()))
	if freed := len(unneeded(s, 1)); freed == 0 || freed*width > shardsPerSweep {
		t.Errorf("one step freed %d slabs", freed)
	}
	sweep(s)
	if freed := len(unneeded(s, 1)); freed != slabs {
		t.Errorf("all the steps freed %d slabs", freed)
	}
	checkCounts(t, s)
}
