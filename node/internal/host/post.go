package host

import (
	"context"
	"fmt"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
)

const (
	postGas = 120_000
	// Earnings are posted once they are worth this many postings' gas.
	postMultiple = 20
	// How often, in seconds of chain time, they are looked at.
	postInterval = 600
)

// startPosts puts earnings on chain. An invalidation burns those that are posted and refunds
// the rest, so a renter that owed much off chain would gain by keeping its host offline.
func (d *duties) startPosts(ctx context.Context, contracts []*ledger.Contract, now uint64) error {
	f := d.funds.Load()
	if f == nil || now < d.postsCheckedAt+postInterval {
		return nil
	}
	d.postsCheckedAt = now
	for _, c := range contracts {
		// A later revision on chain would void a renewal that is on its way.
		if c.State != market.Active || now >= c.End || d.offers.renewing(c.ID) {
			continue
		}
		latest, err := d.latest(c)
		if err != nil {
			return err
		}
		if wei.Less(f.gas(postMultiple*postGas), wei.Sub(latest.Paid(), c.Posted.Paid())) {
			tx := d.ledger.PostRevision(latest)
			tx.Key, tx.Urgent = "earnings/"+tx.Key, false // not to be taken for a rebuttal in flight
			d.jobs.start(ctx, fmt.Sprint("earnings of contract ", c.ID), "post", func(ctx context.Context) error { return d.transact(ctx, tx) })
		}
	}
	return nil
}
