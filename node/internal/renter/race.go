package renter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/usnode/usnode/node/internal/renter/store"
)

// A host lags when a spare one would be lagFactor times as fast, and leastLag has passed too.
const (
	lagFactor    = 4
	leastLag     = 100 * time.Millisecond
	lagCheck     = 25 * time.Millisecond
	lagAllowance = 64 << 10 // bytes arrive in frames of this size
	// Hosts this near the fastest count as equal, and the first shards win: they need no decoding.
	equalPaceFactor = 3
)

// A runner is a host that can supply one shard of a slab.
type runner struct {
	shard int
	link  *link
	pace  pace

	began    time.Time
	arrived  int64 // the link's count when it began
	replaced bool  // another has been started in its place
	finished bool
}

// runners returns a slab's hosts in the order in which to ask them for size bytes.
func (r *Renter) runners(slab *store.Slab, size int64) []*runner {
	var all []*runner
	var best pace
	doubt := map[*runner]int{}
	for shard, holder := range slab.Holders {
		l := r.link(holder)
		s := l.state()
		if !s.readable() {
			continue
		}
		run := &runner{shard: shard, link: l, pace: l.currentPace()}
		switch all = append(all, run); {
		case s.Fault != "":
			doubt[run] = 2
		case !s.good() || !s.confirmed:
			doubt[run] = 1
		default:
			best = best.faster(run.pace)
		}
	}
	best = best.or(assumedPace)
	for _, run := range all {
		run.pace = run.pace.or(best)
	}
	expected := func(run *runner) time.Duration {
		return max(run.pace.timeFor(size), equalPaceFactor*best.timeFor(size))
	}
	slices.SortStableFunc(all, func(a, b *runner) int {
		return cmp.Or(cmp.Compare(doubt[a], doubt[b]), cmp.Compare(expected(a), expected(b)))
	})
	return all
}

// fetch returns k verified shards of a run of a slab's segments, and nil for the others. It asks
// the fastest hosts, and another for each that fails or lags. prepare sees each shard as it arrives.
func (r *Renter) fetch(ctx context.Context, slab *store.Slab, start, segments uint32, prepare func(shard int, data []byte)) ([][]byte, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type result struct {
		*runner
		data []byte
		err  error
	}
	all := r.runners(slab, int64(segmentBytes(segments)))
	results := make(chan result, len(all))
	started, running := 0, 0
	startNext := func() {
		if started == len(all) {
			return
		}
		run := all[started]
		started, running = started+1, running+1
		run.began, run.arrived = time.Now(), run.link.arrived.Load()
		go func() { // ends with ctx, or with the link's batch
			data := newBuffer(segmentBytes(segments))
			err := run.link.read(ctx, slab.Roots[run.shard], slab.Offset(run.shard)+start, data)
			if err != nil {
				freeBuffers(data)
			} else if prepare != nil {
				prepare(run.shard, data)
			}
			results <- result{run, data, err}
		}()
	}
	for range slab.K {
		startNext()
	}

	shards := make([][]byte, len(slab.Holders))
	var failures []error
	check := time.NewTicker(lagCheck)
	defer check.Stop()
	for got := 0; got < int(slab.K); {
		if running == 0 {
			freeBuffers(shards...)
			return nil, tooFew(failures, "only %d of the %d shards needed could be read", got, slab.K)
		}
		select {
		case res := <-results:
			running, res.finished = running-1, true
			if res.err == nil {
				shards[res.shard], got = res.data, got+1
			} else if failures = append(failures, res.err); !res.replaced {
				startNext()
			}
		case <-check.C:
			for _, run := range all[:started] {
				if started < len(all) && run.lags(all[started].pace) {
					run.replaced = true
					startNext()
				}
			}
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	return shards, nil
}

// lags judges by all that the host has delivered meanwhile, so that waiting in its queue is no lag.
func (run *runner) lags(spare pace) bool {
	if run.finished || run.replaced {
		return false
	}
	elapsed, bytes := time.Since(run.began), run.link.arrived.Load()-run.arrived+lagAllowance
	if elapsed < leastLag+lagFactor*spare.timeFor(bytes) {
		return false
	}
	run.link.lagged(elapsed, bytes)
	return true
}

// tooFew is an ErrTooFewHosts that gives the first of the hosts' failures as an example.
func tooFew(failures []error, format string, args ...any) error {
	err := fmt.Errorf("%w: %s", ErrTooFewHosts, fmt.Sprintf(format, args...))
	for _, failure := range failures {
		if failure != nil && !errors.Is(failure, ErrTooFewHosts) {
			return fmt.Errorf("%w (%w)", err, oneLine{failure})
		}
	}
	return err
}
