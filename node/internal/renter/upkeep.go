package renter

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
)

const (
	// Files count as at rest after this many ticks without a change.
	restTicks = 10
	// Each removal takes two actions, and a sector may be in a contract twice.
	removalsPerWrite = wire.MaxActions / 4
)

// keepFiles is one pass of everything that keeps files safe and cheap.
func (r *Renter) keepFiles(ctx context.Context) error {
	if !r.catalogue.publication().Recovered {
		if _, err := r.Recover(ctx, false); err != nil {
			return err
		}
	}
	if err := r.catalogue.writable(); err != nil {
		return nil // an alert says so
	}
	atRest := time.Since(time.UnixMilli(r.changedAt.Load())) > restTicks*r.cfg.Tick.Duration()
	_, err := r.rearrange(ctx, atRest, linkState.lasting)
	return errors.Join(err, r.expirePartials(ctx), r.alertOnHealth())
}

// rearrange repairs, repacks, publishes and frees space. Shards move away from hosts that do not pass stays.
func (r *Renter) rearrange(ctx context.Context, thorough bool, stays func(linkState) bool) (report RepairReport, err error) {
	if err := r.rearranging.enter(ctx); err != nil {
		return report, err
	}
	defer r.rearranging.leave()
	// The hosts are asked first whether this catalogue is still the newest.
	if err := r.catalogue.publish(ctx); errors.Is(err, ErrNotReady) {
		return report, err
	}
	repairErr := r.repair(ctx, &report, stays)
	repackErr := r.repack(ctx, &report, thorough)
	var compactErr error
	if r.catalogue.needsCompaction() {
		compactErr = r.catalogue.compact(ctx, false)
	}
	return report, errors.Join(repairErr, repackErr, compactErr, r.collectGarbage(ctx))
}

// collectGarbage deletes the sectors that nothing needs, so that their paid space serves again.
func (r *Renter) collectGarbage(ctx context.Context) error {
	for _, l := range r.linksWhere(linkState.over) {
		if err := r.store.ForgetSectors(ctx, l.id); err != nil {
			return err
		}
	}
	for {
		links, before := r.linksWhere(keepsNotes), r.oldestOperation()
		unneeded := make([][]store.Loose, len(links))
		for i, l := range links {
			var err error
			if unneeded[i], err = r.store.Unneeded(ctx, l.id, before, removalsPerWrite); err != nil {
				return err
			}
		}
		// Only after the catalogue that no longer names them is with the hosts.
		if err := r.catalogue.publish(ctx); err != nil {
			return err
		}
		if certain, err := r.catalogue.certain(ctx); err != nil || !certain {
			return err
		}
		version := r.catalogue.lastPushed()
		var again atomic.Bool
		errs := inParallel(links, func(i int, l *link) error {
			if len(unneeded[i]) == 0 || l.frozen() {
				return nil
			}
			return l.do(ctx, func(s *session) error {
				// Each host keeps all that its own note names, so any k of them agree on a whole catalogue.
				if !l.state().holdsNote(version) {
					return nil
				}
				if len(unneeded[i]) == removalsPerWrite {
					again.Store(true)
				}
				return s.removeSectors(ctx, unneeded[i])
			})
		})
		if err := errors.Join(errs...); err != nil || !again.Load() {
			return err
		}
	}
}
