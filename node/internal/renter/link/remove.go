package link

import (
	"context"
	"slices"

	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

// MaxRemovals is the most sectors for one Remove. Each takes two actions, and a sector may be in a contract twice.
const MaxRemovals = wire.MaxActions / 4

// Remove deletes those of the sectors that still nothing needs, if the host holds a note of this version
// or a later one. Each host keeps all that its own note names, so any k of them agree on a whole catalogue.
func (l *Link) Remove(ctx context.Context, unneeded []store.Loose, noteVersion uint64) (removed int, err error) {
	err = l.do(ctx, func(s *session) error {
		if !l.HoldsNote(noteVersion) {
			return nil
		}
		var e edit
		for _, loose := range unneeded {
			still, err := l.env.Store.StillUnneeded(l.ID, loose)
			if err != nil {
				return err
			}
			if still {
				e.removed = append(e.removed, loose.Root)
			}
		}
		removed = len(e.removed)
		return s.delete(ctx, e.removed, e)
	})
	return removed, err
}

// shed deletes from the contract the sectors that its host says it has lost or, if it cannot say,
// all that are damaged. They stay on record as damage.
func (l *Link) shed(ctx context.Context, roots []proof.Hash) (err error) {
	if len(roots) == 0 {
		roots, err = l.env.Store.Damaged(l.ID)
		if err != nil {
			return err
		}
	}
	for some := range slices.Chunk(roots, MaxRemovals) {
		if err := l.do(ctx, func(s *session) error { return s.delete(ctx, some, edit{}) }); err != nil {
			return err
		}
	}
	return nil
}

// delete makes e the write that takes roots out of the contract. The last sector takes
// each one's place, which changes far less of the tree than shifting the rest.
func (s *session) delete(ctx context.Context, roots []proof.Hash, e edit) error {
	db, lineage := s.link.env.Store, s.link.ID
	var positions []uint32
	for _, root := range roots {
		held, err := db.Positions(lineage, root)
		if err != nil {
			return err
		}
		positions = append(positions, held...)
	}
	slices.Sort(positions)
	moved := map[uint32]proof.Hash{}
	rootAt := func(position uint32) (proof.Hash, error) {
		if root, found := moved[position]; found {
			return root, nil
		}
		return db.Tree(lineage).Node(0, uint64(position))
	}
	last := s.Latest.Sectors
	for _, position := range slices.Backward(positions) {
		last--
		if position != last {
			root, err := rootAt(last)
			if err != nil {
				return err
			}
			moved[position] = root
			e.actions = append(e.actions, wire.Action{Kind: wire.Modify, Index: position, Root: root})
		}
		e.actions = append(e.actions, wire.Action{Kind: wire.Delete, Index: last})
	}
	return s.write(ctx, e)
}
