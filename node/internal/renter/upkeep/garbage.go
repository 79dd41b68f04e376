package upkeep

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/node/internal/renter/link"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/renter/task"
)

// A transfer needs every host's turn and the database, so it waits for all the removals that are under way.
const removalsAtOnce = 2 * link.MaxRemovals

// sweep empties the trash. It rests as long as it works, since transfers need the same database.
func (k *Keeper) sweep(ctx context.Context) (more bool, err error) {
	for deadline := time.Now().Add(passTime); time.Now().Before(deadline); {
		began := time.Now()
		swept, err := k.Store.Sweep(ctx)
		if err != nil || !swept {
			return false, err
		}
		task.Pause(ctx, time.Since(began))
	}
	return true, nil
}

// collectGarbage deletes some of the sectors that nothing needs, so that their paid space serves again.
func (k *Keeper) collectGarbage(ctx context.Context) (more bool, err error) {
	for _, l := range k.Links.Where(link.State.Over) {
		if err := k.Store.ForgetSectors(ctx, l.ID); err != nil {
			return false, err
		}
	}
	// A host that is dropped stays bound to prove all that it was paid for.
	links := k.Links.Where(func(s link.State) bool { return s.Own && s.Good && !s.Dropped })
	unneeded, truncated := make([][]store.Loose, len(links)), make([]bool, len(links))
	for i, l := range links {
		unneeded[i], truncated[i], err = k.Store.Unneeded(ctx, l.ID, link.MaxRemovals)
		if err != nil {
			return false, err
		}
	}
	// Only after the catalogue that no longer names them is with the hosts.
	if err := k.Catalogue.Publish(ctx); err != nil {
		return false, err
	}
	certain, err := k.Catalogue.Certain(ctx)
	if err != nil || !certain {
		return false, err
	}
	version := k.Catalogue.Pushed()
	var progress atomic.Bool
	room, deadline := semaphore.NewWeighted(removalsAtOnce), time.Now().Add(passTime)
	failures := task.InParallel(links, func(i int, l *link.Link) (err error) {
		share := int64(len(unneeded[i]))
		if room.Acquire(ctx, share) != nil {
			return context.Cause(ctx)
		}
		defer room.Release(share)
		if share > 0 && time.Now().After(deadline) {
			progress.Store(true)
			return nil
		}
		removed := 0
		if len(unneeded[i]) > 0 && !l.Frozen() {
			removed, err = l.Remove(ctx, unneeded[i], version)
		}
		if err == nil && truncated[i] && (removed > 0 || len(unneeded[i]) == 0) {
			progress.Store(true)
		}
		return err
	})
	return progress.Load(), errors.Join(failures...)
}
