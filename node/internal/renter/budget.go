package renter

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"

	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
)

// Generous figures for gas, to plan with. Transactions themselves are estimated.
const (
	gasPerCall     = 300_000
	gasPerWinner   = 220_000
	gasPriceMargin = 2
)

// Deposits leave one part in this many of the budget for challenges and for posting revisions.
const reserveDivisor = 20

var errCatchingUp = errors.New("an earlier transaction is not yet in the ledger")

// The budget bounds what leaves the renter's hands in any 30 days. A deposit counts
// in full on the day that it is made, since all of it can be spent without asking again.
type budget struct {
	mu        sync.Mutex // held while spending is checked and reserved
	reserved  big.Int    // for transactions and signatures on their way
	lastBlock uint64     // of the renter's latest transaction

	priceMu    sync.Mutex
	price      *big.Int
	priceBlock uint64
}

// Spending is the last 30 days' account.
type Spending struct {
	Budget     *big.Int
	Deposits   *big.Int // made or promised, less what has come back of them
	Challenges *big.Int // fees
	Gas        *big.Int
}

// Total is what counts against the budget.
func (s Spending) Total() *big.Int { return wei.Sum(s.Deposits, s.Challenges, s.Gas) }

// Left is what remains of the budget, if anything.
func (s Spending) Left() *big.Int { return wei.AtLeastZero(wei.Sub(s.Budget, s.Total())) }

// Spending works the account out from the chain, so that deposits count after a recovery too.
func (r *Renter) Spending(ctx context.Context) (s Spending, err error) {
	me, since := r.Keys.Address(), max(r.Ledger.Now(), market.Month+1)-market.Month
	s = Spending{Budget: r.cfg.Budget.Wei(), Deposits: new(big.Int), Challenges: new(big.Int)}
	// Promises and auctions are read before the contracts that they turn into, so that nothing slips between.
	if s.Deposits, err = r.promised(func(f market.Formation, _ market.ContractID) *big.Int { return f.Deposit }); err != nil {
		return s, err
	}
	auctions, err := r.Ledger.ListAuctions(ledger.Filter{Renter: me, Open: true})
	if err != nil {
		return s, err
	}
	for _, a := range auctions {
		s.Deposits.Add(s.Deposits, wei.Times(a.Request.Deposit, uint64(a.Request.Hosts)))
	}
	contracts, err := r.Ledger.ListContracts(ledger.Filter{Renter: me, ChangedSince: since})
	if err != nil {
		return s, err
	}
	for _, c := range contracts {
		if c.Start < since {
			continue
		}
		if s.Deposits.Add(s.Deposits, c.Deposit); c.Settlement != nil {
			s.Deposits.Sub(s.Deposits, c.Settlement.RenterRefund)
		}
	}
	challenges, err := r.Ledger.Events(ledger.EventFilter{Account: me, Name: "Challenged", Since: since})
	if err != nil {
		return s, err
	}
	for _, e := range challenges {
		if fee, ok := e.Args["fee"].(*big.Int); ok {
			s.Challenges.Add(s.Challenges, fee)
		}
	}
	byHand, err := r.Sender.FeesSince(ctx, WalletKeyPrefix, since)
	if err != nil {
		return s, err
	}
	if s.Gas, err = r.Sender.FeesSince(ctx, "", since); err == nil {
		s.Gas = wei.AtLeastZero(wei.Sub(s.Gas, byHand))
	}
	return s, err
}

// promised sums an amount over the promises that are still to be kept. Of several renewals of one contract only one can be.
func (r *Renter) promised(amount func(f market.Formation, renews market.ContractID) *big.Int) (*big.Int, error) {
	sum, renewals := new(big.Int), map[market.ContractID]*big.Int{}
	for _, p := range r.openPromises() {
		if kept, err := r.keptBy(p); err != nil {
			return nil, err
		} else if kept != nil {
			continue
		}
		if value, earlier := amount(p.Formation, p.Renews), renewals[p.Renews]; p.Renews == 0 {
			sum.Add(sum, value)
		} else if earlier == nil || value.Cmp(earlier) > 0 {
			renewals[p.Renews] = value
		}
	}
	for _, value := range renewals {
		sum.Add(sum, value)
	}
	return sum, nil
}

// WalletKeyPrefix starts the keys of transactions that the owner orders by hand, which the budget does not bound.
const WalletKeyPrefix = "wallet/"

// allowance keeps the sender from raising a stuck transaction's fees past the budget.
func (r *Renter) allowance(ctx context.Context, key string) (*big.Int, error) {
	if strings.HasPrefix(key, WalletKeyPrefix) {
		return nil, nil
	}
	spending, err := r.Spending(ctx)
	if err != nil {
		return nil, err
	}
	return spending.Left(), nil
}

// gasCost is what gas may cost if its price rises while the transaction waits.
func (r *Renter) gasCost(ctx context.Context, gas uint64) (*big.Int, error) {
	price, err := r.gasPrice(ctx)
	if err != nil {
		return nil, err
	}
	return wei.Times(price, gasPriceMargin*gas), nil
}

// gasPrice asks the endpoint once a block, however many contracts want to know.
func (r *Renter) gasPrice(ctx context.Context) (*big.Int, error) {
	b := &r.budget
	b.priceMu.Lock()
	defer b.priceMu.Unlock()
	if head := r.Ledger.Head().Number; b.price == nil || b.priceBlock != head {
		price, err := r.Chain.GasPrice(ctx)
		if err != nil {
			return nil, err
		}
		b.price, b.priceBlock = price, head
	}
	return b.price, nil
}

// reserve sets amount aside until release, if the budget has that and headroom left.
func (r *Renter) reserve(ctx context.Context, amount, headroom *big.Int) (release func(), err error) {
	b := &r.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	behind := func() bool { return r.Ledger.Head().Number < b.lastBlock }
	if behind() && (r.Ledger.Sync(ctx) != nil || behind()) {
		return nil, errCatchingUp
	}
	spending, err := r.Spending(ctx)
	if err != nil {
		return nil, err
	}
	if left, needed := wei.AtLeastZero(wei.Sub(spending.Left(), &b.reserved)), wei.Sum(amount, headroom); left.Cmp(needed) < 0 {
		return nil, fmt.Errorf("%w: %s is needed, and %s is left of the %s that renter.budget allows in 30 days",
			ErrBudget, units.FormatMoney(needed), units.FormatMoney(left), units.FormatMoney(spending.Budget))
	}
	b.reserved.Add(&b.reserved, amount)
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.reserved.Sub(&b.reserved, amount)
	}, nil
}

// reserveDeposit is reserve for deposits, and for the gas that it takes to turn them into contracts.
func (r *Renter) reserveDeposit(ctx context.Context, deposit *big.Int, gas uint64) (release func(), err error) {
	// An auction that an earlier process sent is in no account yet.
	if r.Sender.InFlight("open/") {
		return nil, errCatchingUp
	}
	fees, err := r.gasCost(ctx, gas)
	if err != nil {
		return nil, err
	}
	budget := r.cfg.Budget.Wei()
	return r.reserve(ctx, deposit, wei.Sum(fees, budget.Quo(budget, big.NewInt(reserveDivisor))))
}

// transact sends a transaction within the budget, and returns when the ledger has it. fee is what it spends beside gas.
func (r *Renter) transact(ctx context.Context, tx chain.Tx, gas uint64, fee *big.Int) (receipt *chain.Receipt, err error) {
	fees, err := r.gasCost(ctx, gas)
	if err != nil {
		return nil, err
	}
	release, err := r.reserve(ctx, wei.Sum(fees, fee), nil)
	if err != nil {
		return nil, err
	}
	defer release()
	if receipt, err = r.Sender.Send(ctx, tx); receipt != nil {
		r.budget.mu.Lock()
		r.budget.lastBlock = max(r.budget.lastBlock, receipt.Block)
		r.budget.mu.Unlock()
	}
	if errors.Is(err, chain.ErrInsufficientFunds) {
		return nil, fmt.Errorf("%w; send coins to %v", err, r.Keys.Address())
	} else if err != nil {
		return receipt, err
	}
	r.Log.Info("sent a transaction", "deed", tx.Key, "tx", receipt.Hash)
	return receipt, r.sync(ctx)
}
