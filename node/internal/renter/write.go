package renter

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

type writeJob struct {
	ticket
	root proof.Hash
	data []byte
	cost *big.Int // its share of the batch's
}

// store adds a sector to the link's contract, and returns what that cost. With no
// data it adds a sector that the host has under another contract.
func (l *link) store(ctx context.Context, root proof.Hash, data []byte) (*big.Int, error) {
	j := &writeJob{ticket: newTicket(ctx, len(data)), root: root, data: data, cost: new(big.Int)}
	l.storing.Add(1)
	defer l.storing.Add(-1)
	err := l.writes.submit(j)
	return j.cost, err
}

func (l *link) writeBatch(ctx context.Context, jobs []*writeJob) (err error) {
	for try := 0; try == 0 || try < 3 && errors.Is(err, errFrozen); try++ {
		if !await(ctx, chainPatience, func() bool { return !l.frozen() }) {
			return errFrozen
		}
		err = l.paid(ctx, func(s *session) error { return s.appendSectors(ctx, jobs) })
	}
	if ctx.Err() == nil && !wire.Refused(err, wire.CodeSectorMissing, wire.CodeFrozen) && l.state().failures <= 1 {
		l.wrote(err)
	}
	return err
}

func (s *session) appendSectors(ctx context.Context, jobs []*writeJob) error {
	var actions []wire.Action
	var data [][]byte
	var change store.TreeChange
	for _, j := range jobs {
		// A write whose answer was lost may have landed, and is not paid for again.
		held, err := s.link.r.store.Positions(s.link.id, j.root)
		if err != nil {
			return err
		}
		if len(held) == 0 && !slices.Contains(change.Added, j.root) {
			index := s.Latest.Sectors + uint32(len(actions))
			actions = append(actions, wire.Action{Kind: wire.Insert, Index: index, Root: j.root, Length: uint32(len(j.data))})
			data = append(data, j.data)
		}
		change.Added = append(change.Added, j.root)
	}
	before := s.Latest.Paid()
	if err := s.write(ctx, actions, data, change); err != nil {
		return err
	}
	share := before.Sub(s.Latest.Paid(), before)
	share.Quo(share, big.NewInt(int64(len(jobs))))
	for _, j := range jobs {
		j.cost.Set(share)
	}
	s.link.r.uploaded.Add(wire.BytesSent(actions))
	return nil
}

// removeSectors deletes those of the sectors that still nothing needs. The last sector
// takes each one's place, which changes far less of the tree than shifting the rest.
func (s *session) removeSectors(ctx context.Context, unneeded []store.Loose) error {
	db, lineage := s.link.r.store, s.link.id
	var change store.TreeChange
	var positions []uint32
	for _, loose := range unneeded {
		if still, err := db.StillUnneeded(lineage, loose); err != nil {
			return err
		} else if !still {
			continue
		}
		held, err := db.Positions(lineage, loose.Root)
		if err != nil {
			return err
		}
		positions, change.Removed = append(positions, held...), append(change.Removed, loose.Root)
	}
	slices.Sort(positions)
	var actions []wire.Action
	moved := map[uint32]proof.Hash{}
	last := s.Latest.Sectors
	for _, position := range slices.Backward(positions) {
		if last--; position != last {
			root, ok := moved[last]
			if !ok {
				var err error
				if root, err = db.Tree(lineage).Node(0, uint64(last)); err != nil {
					return err
				}
			}
			moved[position] = root
			actions = append(actions, wire.Action{Kind: wire.Modify, Index: position, Root: root})
		}
		actions = append(actions, wire.Action{Kind: wire.Delete, Index: last})
	}
	err := s.write(ctx, actions, nil, change)
	if wire.Refused(err, wire.CodeSectorMissing) {
		return faultf("it has lost a sector: %w", err)
	}
	return err
}

// write makes one write request, and saves the new revision with the change to the tree.
func (s *session) write(ctx context.Context, actions []wire.Action, data [][]byte, change store.TreeChange) error {
	if len(actions) == 0 {
		return s.link.saveRevision(ctx, s.Latest, change)
	}
	if s.link.frozen() {
		return errFrozen
	}
	r := s.link.r
	edit := proof.NewEdit(r.store.Tree(s.link.id), uint64(s.Latest.Sectors))
	if err := wire.Apply(edit, actions); err != nil {
		return err
	}
	root, err := edit.Root()
	if err != nil {
		return err
	}
	if change.Nodes, err = edit.Changes(); err != nil {
		return err
	}
	change.Before, change.After = uint64(s.Latest.Sectors), edit.Len()
	payment, err := s.pay(ctx, root, uint32(edit.Len()), market.BandwidthCost(s.UploadPrice, wire.BytesSent(actions)))
	if err != nil {
		return err
	}
	if err := r.failpoint("write: saved"); err != nil {
		return err
	}
	signature, err := s.Upload(wire.WriteRequest{Actions: actions, Payment: payment}, data)
	if err != nil {
		return err
	}
	if err := r.failpoint("write: answered"); err != nil {
		return err
	}
	if err := s.countersigned(payment, signature); err != nil {
		return err
	}
	if err := s.link.saveRevision(ctx, s.Latest, change); err != nil {
		return err
	}
	return r.failpoint("write: committed")
}
