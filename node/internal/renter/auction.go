package renter

import (
	"context"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
)

const (
	// An auction that has enough good bids ends after this share of its time.
	earlyEndDivisor = 5
	// After auctions that nobody won, the pause doubles up to this many times.
	maxAuctionBackoff = 7
)

func auctionGas(hosts int) uint64 { return 2*gasPerCall + finalizeGas(hosts) }

// A book holds at least 16 bids, and each loser is refunded.
func finalizeGas(hosts int) uint64 { return 2*gasPerCall + uint64(hosts)*gasPerWinner }

func (r *Renter) openAuction(ctx context.Context, hosts int) error {
	if err := r.auctionBackoff(); err != nil {
		return err
	}
	if err := r.sync(ctx); err != nil {
		return err
	}
	if missing, err := r.missing(); err != nil || missing == 0 {
		return err
	}
	if open, err := r.Ledger.ListAuctions(ledger.Filter{Renter: r.Keys.Address(), Open: true}); err != nil {
		return err
	} else if slices.ContainsFunc(open, func(a *ledger.Auction) bool { return r.keys.key(a.Terms.Signer) != nil }) {
		return nil
	}
	request, terms, err := r.AuctionPlan(hosts)
	if err != nil {
		return err
	}
	terms.Auditor = common.Address{}
	tx := r.Ledger.OpenAuction(request, terms)
	release, err := r.reserveDeposit(ctx, tx.Value, auctionGas(hosts))
	if err != nil {
		return err
	}
	defer release()
	if _, err := r.transact(ctx, tx, 2*gasPerCall, nil); err != nil {
		return fmt.Errorf("open an auction: %w", err)
	}
	return nil
}

// auctionBackoff keeps auctions that nobody wins from draining the budget in gas.
func (r *Renter) auctionBackoff() error {
	recent, err := r.Ledger.ListAuctions(ledger.Filter{Renter: r.Keys.Address(), Newest: true, Limit: maxAuctionBackoff})
	if err != nil {
		return err
	}
	failed := 0
	for ; failed < len(recent) && recent[failed].Finalized; failed++ {
		won, err := r.Ledger.Events(ledger.EventFilter{Auction: recent[failed].ID, Name: "BidWon", Limit: 1})
		if err != nil {
			return err
		} else if len(won) > 0 {
			break
		}
	}
	if failed > 0 && r.Ledger.Now() < recent[0].Request.Deadline+(1<<(failed-1)-1)*seconds(r.cfg.AuctionTime) {
		return tooFew(nil, "the last %d auctions drew no bid that would do, so the next one waits", failed)
	}
	return nil
}

// judge finalizes an auction once waiting would gain nothing, among the lowest bidders that pass a probe.
func (r *Renter) judge(ctx context.Context, a *ledger.Auction) error {
	now, hosts := r.Ledger.Now(), int(a.Request.Hosts)
	closed := now > a.Request.Deadline
	var bidders []common.Address
	for _, bid := range a.Bids {
		bidders = append(bidders, bid.Host)
	}
	if !closed {
		everyone, err := r.allHaveBid(bidders)
		if err != nil || len(bidders) < hosts || !everyone && now < a.OpenedAt+(a.Request.Deadline-a.OpenedAt)/earlyEndDivisor {
			return err
		}
	}
	offers, _ := r.vet(ctx, bidders)
	if offers = r.spread(offers, hosts); len(offers) < hosts && !closed {
		return nil
	}
	var winners []common.Address
	for _, o := range offers {
		winners = append(winners, o.Host)
	}
	if _, err := r.transact(ctx, r.Ledger.FinalizeAmong(a.ID, winners), finalizeGas(hosts), nil); err != nil {
		return fmt.Errorf("finalize auction %d: %w", a.ID, err)
	}
	return nil
}

func (r *Renter) allHaveBid(bidders []common.Address) (bool, error) {
	registered, err := r.Ledger.ListHosts(common.Address{}, maxProbes)
	shunned := r.shunned()
	return !slices.ContainsFunc(registered, func(h *ledger.Host) bool { return !shunned[h.Address] && !slices.Contains(bidders, h.Address) }), err
}

// Adopt has the renter store files under the contracts of an auction that another account
// funded for it, and renew them from its own budget. It never does so unasked: anyone can
// name its signer in an auction for hosts of their own.
func (r *Renter) Adopt(ctx context.Context, id market.AuctionID) error {
	if err := r.awaitRecovery(ctx); err != nil {
		return err
	}
	if err := r.sync(ctx); err != nil {
		return err
	}
	a, err := r.Ledger.Auction(id)
	if err != nil {
		return err
	}
	if r.keys.key(a.Terms.Signer) == nil {
		return fmt.Errorf("%w: auction %d names the signer %v, whose key this renter does not have", ErrBadRequest, id, a.Terms.Signer)
	}
	if err := r.store.Apply(ctx, &store.SetValue{Key: adoptedKey(id)}); err != nil {
		return err
	}
	return r.refresh(ctx)
}
