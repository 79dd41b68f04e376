package host

import (
	"context"
	"fmt"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/internal/wei"
)

const day = 24 * 3600

func (d *duties) startAuction(ctx context.Context, b *book, a *ledger.Auction, now uint64) {
	var deed string
	var work func(context.Context) error
	switch {
	case d.hasBid(a) && now > a.Request.Deadline+uint64(d.ledger.Windows.FinalizeGrace):
		deed, work = "finalize", func(ctx context.Context) error { return d.transact(ctx, d.ledger.Finalize(a.ID)) }
	// A renter probes its bidders, so the registry must first say where the host is now.
	case d.announces(b.entry, d.announced) && d.wants(b, a, now):
		deed, work = "bid", func(ctx context.Context) error { return d.bid(ctx, a) }
	default:
		return
	}
	d.jobs.start(ctx, fmt.Sprint("auction ", a.ID), deed, work)
}

// wants judges an auction without asking the chain or the store.
func (h *Host) wants(b *book, a *ledger.Auction, now uint64) bool {
	r := &a.Request
	if a.Finalized || now >= r.Deadline || h.hasBid(a) || !r.Admits(b.entry.Record) || wei.Less(h.cfg.MaxBond.Wei(), r.Bond) {
		return false
	}
	if len(a.Bids) >= a.BookSize() && !wei.Less(h.cfg.StoragePrice.Wei(), a.Bids[len(a.Bids)-1].Price) {
		return false
	}
	return h.checkTerms(a.Terms, r.MaxStoragePrice, uint64(r.Duration), a.Collateral()) == nil
}

func (h *Host) bid(ctx context.Context, a *ledger.Auction) error {
	if fresh, err := h.ledger.Auction(a.ID); err != nil || fresh.Finalized || h.hasBid(fresh) {
		return err
	}
	tx := h.ledger.Bid(a.ID, h.cfg.StoragePrice.Wei(), a.Request.Bond)
	if !h.env.Sender.InFlight(tx.Key) {
		if err := h.admitBid(ctx, a); err != nil {
			return err
		}
	}
	defer h.bidding.Delete(a.ID)
	return h.transact(ctx, tx)
}

func (h *Host) admitBid(ctx context.Context, a *ledger.Auction) error {
	h.admitting.Lock()
	defer h.admitting.Unlock()
	f, err := h.admit(ctx, stake{1, int64(a.Request.Size), 0, a.Collateral(), a.Collateral()}, a.Terms.ContractFee, 0)
	if err != nil {
		return err
	}
	bids := int64(1) // this one, and those that the sender may not have seen yet
	h.bidding.Range(func(_, _ any) bool { bids++; return true })
	if over, err := h.overBidGas(ctx, f, bids); err != nil {
		return err
	} else if over {
		return badTerms("the day's gas for bids is spent")
	}
	h.bidding.Store(a.ID, true)
	return nil
}

// overBidGas reports whether this many more bids would pass the day's limit.
func (h *Host) overBidGas(ctx context.Context, f *funds, bids int64) (bool, error) {
	now := h.ledger.Now()
	spent, err := h.env.Sender.FeesSince(ctx, "bid/", now-min(now, day))
	if err != nil {
		return false, err
	}
	limit := h.cfg.DailyBidGas.Wei()
	h.env.Alerts.Set(limit.Sign() > 0 && wei.Less(limit, wei.Sum(spent, f.gas(bidGas))), alerts.Alert{
		ID:      "host/bid-gas",
		Message: fmt.Sprintf("Another bid would pass the limit of %s a day on gas for bids, so the host is not bidding.", units.FormatMoney(limit)),
		Action:  "Wait, or raise host.daily_bid_gas and restart.",
	})
	return wei.Less(limit, wei.Sum(spent, f.gas(bids*bidGas))), nil
}
