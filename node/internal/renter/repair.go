package renter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// After this many slabs the placements are ranked again, as more hosts may have failed.
const repairRound = 16

// A RepairReport says what a repair did, and what it left.
type RepairReport struct {
	Repaired, Repacked int   // slabs
	Degraded, Lost     int64 // slabs that still lack good shards, and those among them that cannot be read now
}

// Repair does now what the renter otherwise does by itself, without the grace for hosts that
// are away: it audits every host, replaces those that fail, and moves their shards.
func (r *Renter) Repair(ctx context.Context) (report RepairReport, err error) {
	if err := r.awaitRecovery(ctx); err != nil {
		return report, err
	}
	if _, err := r.Audit(ctx, 0); err != nil {
		return report, err
	}
	wanted, err := r.shardsInUse()
	if err != nil {
		return report, err
	}
	shortage := r.demand(ctx, &demand{hosts: wanted, counts: linkState.usable}, 2*r.cfg.AuctionTime.Duration()+hostPatience)
	report, err = r.rearrange(ctx, true, func(s linkState) bool { return s.lasting() && s.good() })
	degraded, lost, healthErr := r.slabHealth()
	if report.Degraded, report.Lost = degraded, lost; degraded > 0 && err == nil {
		err = tooFew([]error{shortage}, "%d slabs still lack shards, and %d cannot be read", degraded, lost)
	}
	return report, errors.Join(err, healthErr)
}

// shardsInUse is the most shards that any stored file has.
func (r *Renter) shardsInUse() (most int, err error) {
	placements, err := r.store.Read().Placements()
	for _, p := range placements {
		most = max(most, len(p.Holders))
	}
	return most, err
}

func (r *Renter) slabHealth() (degraded, lost int64, err error) {
	placements, err := r.store.Read().Placements()
	for _, p := range placements {
		good := r.countHolders(p.Holders, linkState.good)
		if good < len(p.Holders) {
			degraded += p.Slabs
		}
		if good < p.K {
			lost += p.Slabs
		}
	}
	return degraded, lost, err
}

func (r *Renter) alertOnHealth() error {
	_, lost, err := r.slabHealth()
	r.Alerts.Set(lost > 0, alerts.Alert{
		ID: "renter/unreadable", Severity: alerts.Critical,
		Message: fmt.Sprintf("%d slabs have too few good shards to be read.", lost),
		Action:  "Check this machine's network, and see `usnode ls` and `usnode hosts`. The files return with their hosts.",
	})
	return err
}

// repair brings every slab's shards to its group's targets, the least healthy slabs first.
func (r *Renter) repair(ctx context.Context, report *RepairReport, stays func(linkState) bool) (failure error) {
	done := map[int64]uint64{} // for each placement, the last slab tried
	for ctx.Err() == nil {
		placements, groups, err := r.repairPlan(ctx, stays)
		if err != nil {
			return err
		}
		var slabs []*store.Slab
		for i := 0; i < len(placements) && len(slabs) == 0; i++ {
			p := placements[i]
			if !slices.ContainsFunc(r.owed(p.Holders, groups[p.Group]), notNil) || r.countHolders(p.Holders, linkState.readable) < p.K {
				continue
			}
			if slabs, err = r.store.Read().SlabsAt(p.ID, done[p.ID], repairRound); err != nil {
				return err
			} else if len(slabs) > 0 {
				done[p.ID] = slabs[len(slabs)-1].ID
			}
		}
		if len(slabs) == 0 {
			return failure
		}
		for _, slab := range slabs {
			if repaired, err := r.repairSlab(ctx, slab, r.owed(slab.Holders, groups[slab.Group])); err != nil {
				failure = fmt.Errorf("repair slab %d: %w", slab.ID, err)
			} else if repaired {
				report.Repaired++
			}
		}
		if err := r.catalogue.publish(ctx); err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

func notNil(l *link) bool { return l != nil }

// repairPlan retargets the groups that have slabs, and returns the placements, the least healthy first.
func (r *Renter) repairPlan(ctx context.Context, stays func(linkState) bool) ([]store.Placement, map[uint64]*store.Group, error) {
	if err := r.grouping.enter(ctx); err != nil {
		return nil, nil, err
	}
	defer r.grouping.leave()
	placements, err := r.store.Read().Placements()
	if err != nil {
		return nil, nil, err
	}
	all, err := r.store.Read().Groups()
	if err != nil {
		return nil, nil, err
	}
	groups := map[uint64]*store.Group{}
	for _, g := range all {
		if slices.ContainsFunc(placements, func(p store.Placement) bool { return p.Group == g.ID }) {
			if err := r.retarget(ctx, g, stays); err != nil {
				return nil, nil, err
			}
			groups[g.ID] = g
		}
	}
	r.sortByHealth(placements)
	return placements, groups, nil
}

// owed returns, for each shard, the usable target that should hold it and does not; else nil.
func (r *Renter) owed(holders []market.ContractID, g *store.Group) []*link {
	links := r.usableTargets(g)
	for i, holder := range holders {
		if holder == g.Targets[i] {
			links[i] = nil
		}
	}
	return links
}

// repairSlab rebuilds the owed shards from the others. Parity is over plaintext, so each slice is
// decrypted and encrypted again; a slice that has been deleted is left as zeros.
func (r *Renter) repairSlab(ctx context.Context, slab *store.Slab, owed []*link) (repaired bool, err error) {
	if !slices.ContainsFunc(owed, notNil) {
		return false, nil
	}
	defer r.begin()()
	sectors := make([][]byte, len(owed))
	defer freeBuffers(sectors...)
	for i, l := range owed {
		if l != nil {
			sectors[i] = newBuffer(segmentBytes(slab.Offset(i) + slab.Used))
			clear(sectors[i])
		}
	}
	found, err := r.openSlab(ctx, slab, func(slice *store.Slice, from uint32, shards [][]byte) error {
		for i, sector := range sectors {
			if at := slab.Offset(i) + slice.Start + from; sector != nil {
				part := sector[segmentBytes(at):][:len(shards[i])]
				copy(part, shards[i])
				slice.Key.XOR(part, slice.Nonce(i), at)
			}
		}
		return nil
	})
	if err != nil || !found {
		return false, err
	}
	mended := *slab
	mended.Holders, mended.Roots = slices.Clone(slab.Holders), slices.Clone(slab.Roots)
	errs, stored := outrun(ctx, owed, 1, func(ctx context.Context, i int, l *link) error {
		root := proof.SectorRoot(sectors[i])
		_, err := l.store(ctx, root, sectors[i])
		if err == nil {
			mended.Holders[i], mended.Roots[i] = l.id, root
		}
		return err
	})
	if stored == 0 {
		return false, tooFew(errs, "no host took the new shards")
	}
	return true, r.store.Edit(ctx, func(e *store.Editor) error {
		now, err := e.Slab(slab.ID)
		if errors.Is(err, ErrNotFound) {
			return nil // its files were removed meanwhile
		} else if err != nil {
			return err
		}
		mended.Pinned = now.Pinned
		return e.Apply(&mended)
	})
}

// openSlab downloads what a slab's slices cover, and shows visit each slice's plain shards, all n of
// them, a run at a time and in order. from is where the run starts in the slice.
func (r *Renter) openSlab(ctx context.Context, slab *store.Slab, visit func(slice *store.Slice, from uint32, shards [][]byte) error) (found bool, err error) {
	live, err := r.store.Read().SlicesIn(slab.ID)
	if err != nil || len(live) == 0 {
		return false, err
	}
	slices.SortFunc(live, func(a, b *store.Slice) int { return int(a.Start) - int(b.Start) })
	first, last := live[0].Start, live[len(live)-1]
	coder, err := coderFor(int(slab.K), len(slab.Holders))
	if err != nil {
		return false, err
	}
	fetched, err := r.fetch(ctx, slab, first, last.Start+last.Segments-first, nil)
	if err != nil {
		return false, err
	}
	defer freeBuffers(fetched...)
	const run = 1024 // segments
	scratch := make([]byte, len(fetched)*segmentBytes(run))
	for _, slice := range live {
		for from := uint32(0); from < slice.Segments; from += run {
			at := slice.Start + from
			shards := window(fetched, segmentBytes(at-first), segmentBytes(at-first+min(run, slice.Segments-from)))
			for i, shard := range shards {
				if shard == nil {
					shards[i] = scratch[segmentBytes(i*run):][:0:segmentBytes(run)]
				} else {
					slice.Key.XOR(shard, slice.Nonce(i), slab.Offset(i)+at)
				}
			}
			if err := coder.Reconstruct(shards, false); err != nil {
				return false, err
			}
			if err := visit(slice, from, shards); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}
