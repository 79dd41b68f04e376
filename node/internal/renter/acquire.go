package renter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
)

// keepContracts is one pass of renewing contracts and finding new ones.
func (r *Renter) keepContracts(ctx context.Context) error {
	if !r.catalogue.publication().Recovered {
		return nil
	}
	if err := r.contracting.enter(ctx); err != nil {
		return err
	}
	defer r.contracting.leave()
	if err := r.refresh(ctx); err != nil {
		return err
	}
	due := r.dueRenewals()
	r.renew(ctx, due)
	r.alertOnRenewals()
	shortage := r.acquire(ctx)
	if passing(shortage) {
		return shortage
	}
	r.mu.Lock()
	r.shortage = shortage
	r.acquisition++
	demanded := len(r.demands) > 0
	r.mu.Unlock()
	if !demanded || shortage == nil { // a caller that asks for more hears the answer itself
		r.Alerts.Set(shortage != nil, alerts.Alert{
			ID: "renter/contracts", Severity: alerts.Warning,
			Message: fmt.Sprintf("The renter has fewer good contracts than it needs: %v", shortage),
			Action:  remedy(shortage),
		})
	}
	if len(due) > 0 || len(r.openPromises()) > 0 {
		return nil // credit is about to pay for them
	}
	return r.withdrawCredit(ctx)
}

// passing reports whether an error is likely to be gone at the next pass.
func passing(err error) bool {
	return errors.Is(err, errCatchingUp) || errors.Is(err, chain.ErrUnavailable) || errors.Is(err, chain.ErrReplaced) || errors.Is(err, context.Canceled)
}

func remedy(err error) string {
	switch {
	case errors.Is(err, ErrBudget):
		return "Raise renter.budget in config.toml and restart; `usnode quote SIZE` says how much is needed."
	case errors.Is(err, chain.ErrInsufficientFunds):
		return "Send coins to the address that `usnode wallet` shows."
	}
	return "See `usnode hosts`. Raise the prices in config.toml, use fewer shards, or wait for more hosts."
}

// wanted is how many good contracts the renter keeps by itself.
func (r *Renter) wanted() (int, error) {
	inUse, err := r.shardsInUse()
	return max(inUse, r.Coding().total()) + r.cfg.SpareHosts, err
}

// missing is how many more contracts to ask for.
func (r *Renter) missing() (int, error) {
	wanted, err := r.wanted()
	if err != nil {
		return 0, err
	}
	renewing, forming := map[market.ContractID]bool{}, 0
	for _, p := range r.openPromises() {
		if renewing[p.Lineage] = true; p.Renews == 0 && r.isAcknowledged(p) {
			if kept, err := r.keptBy(p); err != nil {
				return 0, err
			} else if kept == nil {
				forming++
			}
		}
	}
	// A winner that is slow to activate is not waited for.
	coming := func(s linkState) bool {
		return s.own && s.onChain() && (renewing[s.ID] && !s.lost ||
			s.contract.State == market.Inactive && s.now <= s.contract.Start+seconds(r.cfg.AuctionTime))
	}
	lacking := func(d *demand) int {
		return d.hosts - forming - r.distinctHosts(func(s linkState) bool { return d.counts(s) || coming(s) })
	}
	r.mu.Lock()
	demands := []*demand{{wanted, linkState.roomy}}
	for d := range r.demands {
		demands = append(demands, d)
	}
	r.mu.Unlock()
	missing := 0
	for _, d := range demands {
		missing = max(missing, lacking(d))
	}
	return missing, nil
}

// acquire takes the next step toward enough contracts. It returns why there will not be enough.
func (r *Renter) acquire(ctx context.Context) error {
	open, err := r.Ledger.ListAuctions(ledger.Filter{Renter: r.Keys.Address(), Open: true})
	if err != nil {
		return err
	}
	for _, a := range open {
		if r.keys.key(a.Terms.Signer) != nil {
			return r.judge(ctx, a)
		}
	}
	// A contract that the ledger has gained since this pass began must count.
	if err := r.refresh(ctx); err != nil {
		return err
	}
	missing, err := r.missing()
	if err != nil || missing == 0 {
		return err
	}
	// Looking again is of use when the market has changed or a caller waits; else it can be rare.
	r.mu.Lock()
	last, demanded := r.shortage, len(r.demands) > 0
	r.mu.Unlock()
	if last != nil && !demanded && r.Ledger.Version() == r.search.version && time.Since(r.search.at) < restTicks*r.cfg.Tick.Duration() {
		return last
	}
	r.search.version, r.search.at = r.Ledger.Version(), time.Now()
	return r.seek(ctx, missing)
}

// A search is the state of the hunt for hosts. It belongs to the contracting gate.
type search struct {
	version       uint64 // of the ledger, at the last look
	at            time.Time
	creditVersion uint64 // of the ledger, when the credit was last not worth withdrawing
}

// seek forms contracts with trusted hosts, or else opens an auction. It spends nothing unless hosts that would do exist.
func (r *Renter) seek(ctx context.Context, missing int) error {
	if r.cfg.Budget.Wei().Sign() == 0 {
		return fmt.Errorf("%w: renter.budget is zero", ErrBudget)
	}
	offers, objections, err := r.candidates(ctx)
	if err != nil {
		return err
	}
	var formErr error
	if trusted := r.spread(slices.DeleteFunc(slices.Clone(offers), func(o *offer) bool { return !r.trusts(o.Host) }), missing); len(trusted) > 0 {
		errs := r.form(ctx, trusted)
		if slices.Contains(errs, nil) {
			return nil
		}
		formErr = errs[0]
	}
	offers = r.spread(offers, min(missing, market.MaxHosts))
	if len(offers) == 0 {
		return tooFew(append([]error{formErr}, objections...), "%d more are wanted, and no other host on the market will do", missing)
	}
	return r.openAuction(ctx, len(offers))
}
