package host

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// A book is what concerns the host in one version of the ledger. It never changes.
type book struct {
	version   uint64
	entry     *ledger.Host       // nil until the host has registered
	auctions  []*ledger.Auction  // all that are open
	contracts []*ledger.Contract // the host's that have not ended
}

// readBook reads the ledger only if it has changed, which keeps an idle pass cheap.
func (h *Host) readBook() (_ *book, err error) {
	b := &book{version: h.ledger.Version()}
	if cached := h.book.Load(); cached != nil && cached.version == b.version {
		return cached, nil
	}
	if b.entry, err = h.ledger.Host(h.address); err != nil && !isNotFound(err) {
		return nil, err
	}
	// In this order, a bid that wins meanwhile counts twice rather than not at all.
	if b.auctions, err = h.ledger.ListAuctions(ledger.Filter{Open: true}); err != nil {
		return nil, err
	}
	if b.contracts, err = h.ledger.ListContracts(ledger.Filter{Host: h.address, Open: true}); err != nil {
		return nil, err
	}
	h.book.Store(b)
	return b, nil
}

func (b *book) contract(id market.ContractID) *ledger.Contract {
	i, found := slices.BinarySearchFunc(b.contracts, id, func(c *ledger.Contract, id market.ContractID) int { return cmp.Compare(c.ID, id) })
	if !found {
		return nil
	}
	return b.contracts[i]
}

func (h *Host) hasBid(a *ledger.Auction) bool {
	return slices.ContainsFunc(a.Bids, func(bid market.Bid) bool { return bid.Host == h.address })
}

func (h *Host) activationDeadline(c *ledger.Contract) uint64 {
	return c.Start + uint64(h.ledger.Windows.ActivationWindow)
}

// fullCollateral is what a contract locks once it is active.
func fullCollateral(c *ledger.Contract) *big.Int {
	return wei.Max(c.Collateral, market.StorageCost(c.Terms.CollateralRate, c.Size, c.End-c.Start))
}

// A stake is what one contract, bid or offer ties up, or all of them together.
type stake struct {
	contracts  int64
	sectors    int64
	filled     int64    // of those sectors
	collateral *big.Int // locked or promised
	unpaid     *big.Int // the part that is still in the wallet
}

func (s stake) plus(o stake) stake {
	return stake{s.contracts + o.contracts, s.sectors + o.sectors, s.filled + o.filled, wei.Sum(s.collateral, o.collateral), wei.Sum(s.unpaid, o.unpaid)}
}

// stakeOf is what a formation adds, given the contract that it renews, if any.
func stakeOf(f market.Formation, old *ledger.Contract, now uint64) stake {
	collateral := f.Collateral(now)
	if old == nil {
		return stake{1, int64(f.Size), 0, collateral, collateral}
	}
	more := wei.Max(new(big.Int), wei.Sub(collateral, old.Collateral))
	return stake{0, max(0, int64(f.Size)-int64(old.Size)), 0, more, more}
}

// commitments sums the host's contracts, and the bids and offers that may become contracts.
// It leaves out the offers that renew the contract except.
func (h *Host) commitments(except market.ContractID) (stake, error) {
	total := stake{collateral: new(big.Int), unpaid: new(big.Int)}
	// These come before the book, so that nothing slips from one to the other unseen.
	offers, sending := h.offers.all(), map[any]bool{}
	h.bidding.Range(func(id, _ any) bool { sending[id] = true; return true })
	b, err := h.readBook()
	if err != nil {
		return total, err
	}
	lineages, err := h.store.Lineages()
	if err != nil {
		return total, err
	}
	filled, now := map[market.ContractID]int64{}, h.ledger.Now()
	for _, l := range lineages {
		filled[l.ID] = int64(l.Sectors)
	}
	for _, a := range b.auctions {
		if h.hasBid(a) {
			total = total.plus(stake{1, int64(a.Request.Size), 0, a.Collateral(), wei.Sub(a.Collateral(), a.Request.Bond)})
		} else if sending[a.ID] || h.env.Sender.InFlight(fmt.Sprintf("bid/%d/", a.ID)) {
			total = total.plus(stake{1, int64(a.Request.Size), 0, a.Collateral(), a.Collateral()})
		}
	}
	for _, c := range b.contracts {
		if c.State != market.Inactive || now <= h.activationDeadline(c) {
			full := fullCollateral(c)
			total = total.plus(stake{1, int64(c.Size), filled[c.Lineage], full, wei.Sub(full, c.Collateral)})
		}
	}
	for _, o := range offers {
		old := b.contract(o.Renews())
		switch {
		case now > o.Formation.Expiry:
		case o.Last == nil && !slices.ContainsFunc(b.contracts, func(c *ledger.Contract) bool { return c.Fulfils(o.Formation) }):
			total = total.plus(stakeOf(o.Formation, nil, now))
		case old != nil && o.Renews() != except:
			total = total.plus(stakeOf(o.Formation, old, now))
		}
	}
	return total, nil
}

// Space is the host's room for sectors, in bytes.
type Space struct {
	Total    int64 // the limits of its folders
	Used     int64
	Reserved int64 // promised to contracts, bids and offers, and not yet used
	Free     int64 // what it can still promise
	Writable int64 // what its disks can take now
}

func (h *Host) space(committed stake) (s Space, err error) {
	folders, err := h.store.Folders()
	var sectors, closed int64
	for _, f := range folders {
		s.Total, s.Used, sectors = s.Total+f.Size, s.Used+f.Used, sectors+f.Sectors
		switch room := max(0, f.Size-f.Used); {
		case f.Draining:
			closed += f.Size
		case f.Problem != "":
			closed += room
		default:
			s.Writable += min(room, f.DiskFree)
		}
	}
	// A short or shared sector counts in full, as its renter may replace it at no cost in rent.
	promised := (committed.sectors + max(0, sectors-committed.filled)) * proof.SectorSize
	s.Reserved = max(0, promised-s.Used)
	if s.Writable >= proof.SectorSize {
		s.Free = max(0, s.Total-closed-s.Used-s.Reserved)
	}
	return s, err
}

// funds is the host's money at one moment.
type funds struct {
	balance, credit, gasPrice *big.Int
	read                      time.Time
}

func (f *funds) gas(units int64) *big.Int { return new(big.Int).Mul(f.gasPrice, big.NewInt(units)) }

// reserve is what the wallet must keep for a stake: its unpaid collateral, and the gas to see it through.
func (f *funds) reserve(s stake) *big.Int { return wei.Sum(s.unpaid, f.gas(s.contracts*reserveGas)) }

// readFunds asks the chain, unless the last answer is younger than maxAge.
func (h *Host) readFunds(ctx context.Context, maxAge time.Duration) (_ *funds, err error) {
	if cached := h.funds.Load(); cached != nil && time.Since(cached.read) < maxAge {
		return cached, nil
	}
	f := &funds{read: time.Now()}
	if f.balance, err = h.env.Chain.Balance(ctx, h.address); err != nil {
		return nil, err
	}
	if f.gasPrice, err = h.env.Chain.GasPrice(ctx); err != nil {
		return nil, err
	}
	if f.credit, err = h.ledger.Credit(ctx, h.address); err != nil {
		return nil, err
	}
	h.funds.Store(f)
	return f, nil
}
