package renter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

const (
	// While files keep changing, sparse slabs are merged only once there are this many.
	busyMerge    = 8
	maxMerge     = 64
	sparseSearch = 4096
)

// repack merges sparse slabs, so that small and deleted files do not hold sectors for themselves.
func (r *Renter) repack(ctx context.Context, report *RepairReport, thorough bool) (failure error) {
	skip := map[uint64]bool{} // groups that have failed
	for ctx.Err() == nil {
		sparse, err := r.store.Read().SparseSlabs(sparseSearch)
		if err != nil {
			return err
		}
		merge := pickMerge(slices.DeleteFunc(sparse, func(s store.SparseSlab) bool { return skip[s.Group] }), thorough)
		if merge == nil {
			return failure
		}
		if merged, err := r.mergeSlabs(ctx, merge); err != nil {
			skip[merge[0].Group], failure = true, fmt.Errorf("repack: %w", err)
		} else if !merged {
			skip[merge[0].Group] = true
		} else if report.Repacked += len(merge); !thorough {
			return failure // the freed sectors are collected before more are written
		}
	}
	return context.Cause(ctx)
}

// pickMerge returns slabs of one group that fit into one, from a list that has the emptiest first.
func pickMerge(sparse []store.SparseSlab, thorough bool) []store.SparseSlab {
	byGroup := map[uint64][]store.SparseSlab{}
	for _, s := range sparse {
		byGroup[s.Group] = append(byGroup[s.Group], s)
	}
	for _, slabs := range byGroup {
		if !thorough && len(slabs) < busyMerge {
			continue
		}
		count, total := 0, 0
		for _, s := range slabs[:min(len(slabs), maxMerge)] {
			// Leaving out a slab that dwarfs the others keeps a file from being moved more than a few times.
			if total+s.Live > proof.SegmentsPerSector || !thorough && count >= 2 && s.Live > 2*total {
				break
			}
			count, total = count+1, total+s.Live
		}
		if count >= 2 {
			return slabs[:count]
		}
	}
	return nil
}

// mergeSlabs moves the slabs' slices into a new slab. They keep their ids, so no file changes.
func (r *Renter) mergeSlabs(ctx context.Context, sources []store.SparseSlab) (merged bool, err error) {
	defer r.begin()()
	groups, err := r.store.Read().Groups()
	if err != nil {
		return false, err
	}
	g := groups[slices.IndexFunc(groups, func(g *store.Group) bool { return g.ID == sources[0].Group })]
	links := r.usableTargets(g)
	// Saving space is never worth a shard.
	if slices.ContainsFunc(links, func(l *link) bool { return l == nil || l.frozen() }) {
		return false, nil
	}
	total := 0
	for _, source := range sources {
		total += source.Live
	}
	d := r.newDraft(len(links), total)
	var moved []*store.Slice
	for _, source := range sources {
		slab, err := r.store.Read().Slab(source.ID)
		if errors.Is(err, ErrNotFound) {
			continue
		} else if err != nil {
			return false, err
		}
		_, err = r.openSlab(ctx, slab, func(slice *store.Slice, from uint32, plain [][]byte) error {
			if from == 0 {
				next := d.startSlice(slice.ID, slice.Key)
				next.Length, next.Sum = slice.Length, slice.Sum
				moved = append(moved, next)
			}
			d.grow(moved[len(moved)-1], plain)
			return nil
		})
		if err != nil {
			return false, err
		}
	}
	if len(moved) == 0 {
		return true, nil
	}
	slab, _, err := r.send(ctx, d, int(g.K), links, len(links), nil)
	if err != nil {
		return false, err
	}
	slab.Group = g.ID
	return true, r.store.Edit(ctx, func(e *store.Editor) error {
		ops := []store.Op{slab}
		for _, slice := range moved {
			if now, err := e.Extent(slice.ID); err == nil && !now.Slab.Pinned {
				ops = append(ops, slice)
			} else if err != nil && !errors.Is(err, ErrNotFound) {
				return err
			}
		}
		if len(ops) == 1 {
			return nil // all its files were removed or exported meanwhile
		}
		return e.Apply(ops...)
	})
}
