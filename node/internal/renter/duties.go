package renter

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
)

const (
	// A host that was caught out can pass a draw by luck, or by holding what it will not serve.
	challengesOfACheat = 3
	// A transaction that only protects or fetches money must be worth this many times its gas.
	worthGas = 10
	// About what posting a revision, or a withdrawal, really takes.
	postGas, withdrawGas = 100_000, 40_000
)

// startDuties starts what is due on chain. Each runs by itself, so that one holds up no other.
func (r *Renter) startDuties(context.Context) error {
	if !r.catalogue.publication().Recovered {
		return nil
	}
	for _, l := range r.linksWhere(func(s linkState) bool { return s.own && s.onChain() && !s.contract.State.Ended() }) {
		s := l.state()
		switch c := s.contract; {
		case c.State == market.Inactive && s.now > c.Start+uint64(r.Ledger.Windows.ActivationWindow):
			r.startDuty(r.Ledger.Cancel(c.ID))
		case c.Lapsed(s.now):
			r.startDuty(r.Ledger.Expire(c.ID))
		case c.State != market.Active || c.Draw.Block != 0:
		case r.mustChallenge(s):
			r.runDuty(fmt.Sprint("challenge ", c.ID), func(ctx context.Context) error { return r.challengeUnasked(ctx, l) })
		case s.revision().Number > c.Posted.Number && !r.beingRenewed(s):
			r.runDuty(fmt.Sprint("post ", c.ID), func(ctx context.Context) error { return r.postIfWorthIt(ctx, l) })
		}
	}
	ended, err := r.Ledger.ListContracts(ledger.Filter{Renter: r.Keys.Address(), ChangedSince: max(r.Ledger.Now(), market.Month+1) - market.Month})
	for _, c := range ended {
		if l := r.link(c.Lineage); l != nil && c.Rating == 0 && (c.State == market.Completed || c.State == market.Invalidated) && r.Ledger.Confirmed(c.Settlement.Block) {
			r.startDuty(r.Ledger.Rate(c.ID, l.state().stars(c.State)))
		}
	}
	return err
}

func (r *Renter) startDuty(tx chain.Tx) {
	r.runDuty(tx.Key, func(ctx context.Context) error {
		_, err := r.transact(ctx, tx, gasPerCall, nil)
		return err
	})
}

func (r *Renter) runDuty(name string, duty func(context.Context) error) {
	r.tasks.start(name, func(ctx context.Context) {
		err := duty(ctx)
		// A revert means that somebody else came first, which the next pass will see.
		if err != nil && !passing(err) && !chain.IsRevert(err) {
			r.Alerts.Raise(alerts.Alert{
				ID: "renter/duty", Severity: alerts.Warning,
				Message: fmt.Sprintf("The renter cannot send a transaction that is due: %v", err), Action: remedy(err),
			})
			r.failedDuty.Store(name)
		} else if r.failedDuty.CompareAndSwap(name, "") {
			r.Alerts.Clear("renter/duty")
		}
	})
}

func (r *Renter) mayChallenge(c *ledger.Contract) bool {
	return c.Terms.Renter == r.Keys.Address() || c.Terms.Auditor == r.Keys.Address()
}

// mustChallenge reports whether audits have failed so that only the chain can settle it.
func (r *Renter) mustChallenge(s linkState) bool {
	c := s.contract
	return (s.Fault != "" && s.Challenges < challengesOfACheat || s.lost && s.Challenges == 0) &&
		r.mayChallenge(c) && s.revision().Sectors > 0 && s.now >= c.CooldownEnd && s.now < c.End
}

func (r *Renter) challengeUnasked(ctx context.Context, l *link) error {
	if s := l.state(); !s.running() || s.contract.State != market.Active || !r.mustChallenge(s) {
		return nil
	}
	receipt, err := r.challenge(ctx, l)
	if receipt == nil || chain.IsRevert(err) {
		return err
	}
	l.update(func(s *standing) { s.Challenges++ })
	return errors.Join(err, l.save(ctx))
}

func (r *Renter) challenge(ctx context.Context, l *link) (*chain.Receipt, error) {
	s := l.state()
	if s.contract == nil {
		return nil, errNoContract
	}
	// The fee follows the base fee of the block that takes the call; the excess is credited.
	fee := s.contract.Terms.ChallengeFee(wei.Times(wei.Sum(r.Ledger.Head().BaseFee), 2))
	return r.transact(ctx, r.Ledger.Challenge(s.revision(), fee), gasPerCall, fee)
}

// postIfWorthIt puts the latest revision on chain, where alone it can cost the host its collateral.
func (r *Renter) postIfWorthIt(ctx context.Context, l *link) error {
	s := l.state()
	if !s.running() {
		return nil
	}
	c, latest := s.contract, s.revision()
	unposted := wei.Sub(latest.CollateralAtRisk, c.Posted.CollateralAtRisk)
	if s.now < c.SigningEnd() || latest.SameData(c.Posted) && unposted.Sign() == 0 {
		// The base fee alone is known without asking, and rules out most revisions.
		if unposted.Cmp(wei.Times(wei.Sum(r.Ledger.Head().BaseFee), worthGas*postGas)) <= 0 {
			return nil
		}
		if worth, err := r.worthItsGas(ctx, unposted, worthGas*postGas); !worth {
			return err
		}
	}
	_, err := r.transact(ctx, r.Ledger.PostRevision(latest), gasPerCall, nil)
	return err
}

func (r *Renter) worthItsGas(ctx context.Context, amount *big.Int, gas uint64) (bool, error) {
	price, err := r.gasPrice(ctx)
	return err == nil && amount.Cmp(wei.Times(price, gas)) > 0, err
}

// withdrawCredit brings refunds back to the wallet. The caller is inside the contracting gate.
func (r *Renter) withdrawCredit(ctx context.Context) error {
	version := r.Ledger.Version()
	if version == r.search.creditVersion {
		return nil
	}
	credit, err := r.Ledger.Credit(ctx, r.Keys.Address())
	if err != nil {
		return err
	}
	worth, err := r.worthItsGas(ctx, credit, worthGas*withdrawGas)
	if worth {
		_, err = r.transact(ctx, r.Ledger.Withdraw(r.Keys.Address(), credit), gasPerCall, nil)
	}
	if err == nil || errors.Is(err, ErrBudget) { // the credit is safe where it is
		r.search.creditVersion = version
		return nil
	}
	return err
}

// A ChallengeResult is a challenge that has been opened and, if it was waited for, its end.
type ChallengeResult struct {
	Contract  market.ContractID
	Tx        common.Hash
	Deadline  uint64
	Outcome   string // "open", "proved", "rebutted" or "invalidated"
	OutcomeTx common.Hash
}

// Challenge makes a contract's host prove its data on chain, or joins the challenge that is open.
// With wait it returns when the host has answered, or has been slashed for letting the window pass.
func (r *Renter) Challenge(ctx context.Context, id market.ContractID, wait bool) (result ChallengeResult, err error) {
	l, err := r.linkOf(ctx, id)
	if err != nil {
		return result, err
	}
	if err := r.openChallenge(ctx, l, id); err != nil {
		return result, err
	}
	for {
		changed := r.Ledger.Changed()
		if result, err = r.challengeResult(id, result.Tx); err != nil || !wait || result.Outcome != "open" {
			return result, errors.Join(err, r.refresh(ctx))
		}
		if r.Ledger.Now() > result.Deadline {
			r.startDuty(r.Ledger.Expire(id))
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return result, context.Cause(ctx)
		}
	}
}

// openChallenge returns once the ledger shows the challenge. A write that overtook it
// would let the host rebut it, and take the fee with no proof.
func (r *Renter) openChallenge(ctx context.Context, l *link, id market.ContractID) error {
	l.challenging.Add(1)
	defer l.challenging.Add(-1)
	// The host may hold a newer revision than the renter has heard of.
	limited, cancel := context.WithTimeout(ctx, probeTimeout)
	_ = l.do(limited, func(*session) error { return nil }) // if it does not answer, that is what a challenge is for
	cancel()
	switch s := l.state(); {
	case !s.running() || s.contract.State == market.Challenged:
	case !r.mayChallenge(s.contract):
		return fmt.Errorf("%w: contract %d names another renter and auditor", ErrBadRequest, id)
	case s.revision().Sectors == 0:
		return fmt.Errorf("%w: contract %d holds no data, so there is nothing to prove", ErrBadRequest, id)
	case s.now < s.contract.CooldownEnd:
		return fmt.Errorf("%w: contract %d has just been proved; the next challenge may open in %d s", ErrBadRequest, id, s.contract.CooldownEnd-s.now)
	default:
		if _, err := r.challenge(ctx, l); err != nil && !chain.IsRevert(err, "WrongState") {
			return fmt.Errorf("challenge contract %d: %w", id, err)
		}
	}
	return r.sync(ctx)
}

// challengeResult follows the challenge that tx opened, or with a zero tx the latest.
func (r *Renter) challengeResult(id market.ContractID, tx common.Hash) (result ChallengeResult, err error) {
	events, err := r.Ledger.Events(ledger.EventFilter{Contract: id})
	outcomes := map[string]string{"Proved": "proved", "ChallengeRebutted": "rebutted", "ContractSettled": "invalidated"}
	result = ChallengeResult{Contract: id, Tx: tx, Outcome: "open", Deadline: 1<<64 - 1}
	found := false
	for _, e := range events {
		if deadline, ok := e.Args["deadline"].(*big.Int); ok && e.Name == "Challenged" && (tx == common.Hash{} || tx == e.Tx) {
			result, found = ChallengeResult{Contract: id, Tx: e.Tx, Outcome: "open", Deadline: deadline.Uint64()}, true
		} else if found && result.Outcome == "open" && outcomes[e.Name] != "" {
			result.Outcome, result.OutcomeTx = outcomes[e.Name], e.Tx
		}
	}
	if err == nil && result.Tx == (common.Hash{}) {
		err = fmt.Errorf("%w: contract %d ended before it could be challenged", ErrBadRequest, id)
	}
	return result, err
}
