package host

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/usnode/usnode/internal/chain"
)

// duties is the state of the loop that starts whatever is due on chain. It only saves work:
// a fresh one does the same deeds.
type duties struct {
	*Host
	jobs      jobs
	announced []string // what the registry should hold
	// The ledger version, plus one, that each check has dealt with.
	tidied, banked atomic.Uint64
	postsCheckedAt uint64 // chain time
}

func (h *Host) runDuties(ctx context.Context) {
	d := &duties{Host: h, jobs: jobs{log: h.env.Log, finished: h.wakeDuties, state: map[string]*job{}}}
	defer d.jobs.running.Wait()
	d.announced = h.addresses()
	h.env.Alerts.Set(len(d.announced) == 0, noAddress)
	retry := time.NewTicker(time.Second)
	defer retry.Stop()
	for ctx.Err() == nil {
		changed := h.ledger.Changed()
		if h.ledger.Ready() {
			if err := d.pass(ctx); err != nil {
				h.env.Log.Error("read the ledger", "error", err)
			}
		}
		select {
		case <-ctx.Done():
		case <-changed:
		case <-h.wakeDuties:
		case <-retry.C:
		}
	}
}

func (d *duties) pass(ctx context.Context) error {
	head := d.ledger.Head()
	b, err := d.readBook()
	if err != nil {
		return err
	}
	d.startOffers(ctx, head)
	for _, c := range b.contracts {
		d.startContract(ctx, c, head)
	}
	d.startRegistration(ctx, b)
	for _, a := range b.auctions {
		d.startAuction(ctx, b, a, head.Time)
	}
	if f := d.funds.Load(); f == nil || d.banked.Load() != b.version+1 || time.Since(f.read) > d.fundsInterval() {
		d.jobs.start(ctx, "wallet", "check", func(job context.Context) error { return d.bank(job, ctx, b) })
	}
	if d.tidied.Load() != b.version+1 {
		d.jobs.start(ctx, "sectors", fmt.Sprint("free at block ", head.Number), func(ctx context.Context) error { return d.tidy(ctx, b) })
	}
	return d.startPosts(ctx, b.contracts, head.Time)
}

// transact sends a transaction, and brings the ledger past it so that the deed is not repeated.
func (h *Host) transact(ctx context.Context, tx chain.Tx) error {
	receipt, err := h.env.Sender.Send(ctx, tx)
	if err != nil {
		if chain.IsRevert(err) { // most likely the ledger is behind
			err = errors.Join(err, h.ledger.Sync(ctx))
		}
		return err
	}
	h.env.Log.Info("transaction mined", "deed", tx.Key, "tx", receipt.Hash, "gas", receipt.GasUsed)
	for {
		changed := h.ledger.Changed()
		if err := h.ledger.Sync(ctx); err != nil || h.ledger.Head().Number >= receipt.Block {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-changed:
		}
	}
}
