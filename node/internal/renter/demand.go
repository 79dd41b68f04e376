package renter

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// An upload that cannot go ahead waits this long for contracts that are on their way.
	hostPatience = time.Minute
	// One that could go ahead on fewer than all its hosts waits this long, and then none does for a while.
	fullSetPatience = 20 * time.Second
	fullSetPause    = 10 * time.Minute
)

var errContractsComing = errors.New("more contracts are on their way; see `usnode auctions`, and try again then")

// A demand is a caller's need for more hosts than the renter would keep by itself.
type demand struct {
	hosts  int
	counts func(linkState) bool
}

func (r *Renter) distinctHosts(test func(linkState) bool) int {
	hosts := map[[20]byte]bool{}
	for _, l := range r.linksWhere(test) {
		hosts[l.host] = true
	}
	return len(hosts)
}

// demand waits until a demand is met, or says why it cannot be.
func (r *Renter) demand(ctx context.Context, d *demand, patience time.Duration) error {
	met := func() bool { return r.distinctHosts(d.counts) >= d.hosts }
	if met() {
		return nil
	}
	r.mu.Lock()
	r.demands[d] = true
	// The pass that is running now may not have seen this demand.
	answeredBy := r.acquisition + 2
	r.mu.Unlock()
	defer func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.demands, d)
	}()
	var shortage error
	await(ctx, patience, func() bool {
		r.mu.Lock()
		if r.acquisition >= answeredBy {
			shortage = r.shortage
		} else {
			r.wakeContracts.notify()
		}
		r.mu.Unlock()
		return shortage != nil || met()
	})
	switch {
	case met():
		return nil
	case shortage != nil:
		return shortage
	}
	return errContractsComing
}

// awaitHosts returns once an upload can go ahead, or says what is missing: hosts, money or budget.
func (r *Renter) awaitHosts(ctx context.Context, c Coding) error {
	enough := func() bool { return r.distinctHosts(linkState.usable) >= c.minimum() }
	if !enough() {
		// Hosts that were away may be back, and the chain may have news.
		limited, cancel := context.WithTimeout(ctx, probeTimeout)
		_ = r.sync(limited) // what is known already will have to do
		inParallel(r.linksWhere(func(s linkState) bool { return s.roomy() && !s.good() }), func(_ int, l *link) error { return l.audit(limited) })
		cancel()
	}
	var shortage error
	if !enough() {
		shortage = r.demand(ctx, &demand{c.total(), linkState.usable}, hostPatience)
	} else if time.Since(time.UnixMilli(r.settledForFewerAt.Load())) > fullSetPause {
		if r.demand(ctx, &demand{c.total(), linkState.roomy}, fullSetPatience) != nil {
			r.settledForFewerAt.Store(time.Now().UnixMilli())
		}
	}
	if enough() || ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return tooFewUsable(r.distinctHosts(linkState.usable), c, shortage)
}

// tooFewUsable explains a lack of hosts. shortage is nil if there were enough until a moment ago.
func tooFewUsable(usable int, c Coding, shortage error) error {
	err := fmt.Errorf("%d hosts are usable, and %d-of-%d needs at least %d", usable, c.Data, c.total(), c.minimum())
	if shortage == nil {
		return fmt.Errorf("%w: %w", ErrTooFewHosts, err)
	} else if errors.Is(shortage, ErrTooFewHosts) {
		return fmt.Errorf("%w; %w", err, shortage)
	}
	return fmt.Errorf("%w: %w; %w", ErrTooFewHosts, err, shortage)
}
