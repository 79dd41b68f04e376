package renter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

// Room for one full write.
const spareSectors = wire.MaxBatchBytes / proof.SectorSize

// roomFor is the size of a contract that holds this many sectors and can double.
func roomFor(sectors uint32) uint32 {
	return uint32(min(2*uint64(sectors)+spareSectors, math.MaxUint32))
}

// renewalWindow is how long before its end a contract is renewed.
func (r *Renter) renewalWindow(c *ledger.Contract) uint64 {
	return min(max(seconds(r.cfg.RenewBefore), 2*(c.End-c.SigningEnd())), (c.End-c.Start)*3/4)
}

func (r *Renter) nearEnd(s linkState) bool {
	return s.now+r.renewalWindow(s.contract) >= s.contract.End
}

// nearlySpent reports whether a contract is running out of space or funds.
func (s linkState) nearlySpent() bool {
	c, latest := s.contract, s.revision().Revision
	return uint64(latest.Sectors)*4 > uint64(c.Size)*3 || latest.Paid().Cmp(wei.Times(c.Unspent(latest), 4)) > 0
}

func renewable(s linkState) bool {
	return s.own && s.confirmed && s.contract.State == market.Active && s.contract.Draw.Block == 0 && s.Fault == ""
}

// beingRenewed reports whether the host has signed a renewal, which is then its to send.
func (r *Renter) beingRenewed(s linkState) bool {
	return slices.ContainsFunc(r.openPromises(), func(p store.Promise) bool { return p.Renews == s.contract.ID && r.isAcknowledged(p) })
}

func (r *Renter) dueRenewals() (due []*link) {
	placements, err := r.store.Read().Placements()
	wanted, wantedErr := r.wanted()
	surplus := r.distinctHosts(linkState.roomy) - wanted
	for _, l := range r.linksWhere(renewable) {
		s := l.state()
		if !renewable(s) || s.renewAfter > s.now || s.failures > 0 && s.readable() || r.beingRenewed(s) {
			continue
		}
		// A renewal that was cut short is finished, since the contract is frozen until then.
		if !s.wantsRenewal && !l.renewing() && !r.nearEnd(s) && !s.nearlySpent() {
			continue
		}
		holds := slices.ContainsFunc(placements, func(p store.Placement) bool { return slices.Contains(p.Holders, l.id) })
		if err == nil && wantedErr == nil && surplus > 0 && !holds && !s.wantsRenewal && !l.renewing() {
			surplus--
			continue
		}
		due = append(due, l)
	}
	return due
}

// renew offers each link's host a renewal. It returns once they have signed; the hosts send
// the transactions. The caller is inside the contracting gate.
func (r *Renter) renew(ctx context.Context, links []*link) []error {
	offers := make([]*offer, len(links))
	errs := inParallel(links, func(i int, l *link) (err error) {
		if offers[i], err = r.probe(ctx, l.host); err != nil {
			return l.blame(err)
		}
		return nil
	})
	// If the budget or the wallet cannot give the files room to grow, it may still keep them alive.
	for _, lean := range []bool{false, true} {
		var proposals []proposal
		var indexes []int
		for i, l := range links {
			if offers[i] == nil || lean && !r.nearEnd(l.state()) {
				continue
			}
			p, err := r.proposeRenewal(l, offers[i], lean)
			if errs[i] = err; err == nil {
				proposals, indexes = append(proposals, p), append(indexes, i)
			}
		}
		if len(proposals) == 0 {
			break
		}
		release, err := r.fund(ctx, proposals)
		inParallel(proposals, func(j int, p proposal) error {
			if errs[indexes[j]] = err; err == nil {
				errs[indexes[j]] = p.renews.do(ctx, func(s *session) error { return s.renew(ctx, p.Formation) })
			}
			return nil
		})
		if err == nil {
			release()
			break
		}
	}
	retry := r.Ledger.Now() + max(60, seconds(r.cfg.AuctionTime))
	for i, l := range links {
		if err := errs[i]; errors.Is(err, errBadOffer) || errors.Is(err, ErrBudget) || errors.Is(err, chain.ErrInsufficientFunds) ||
			wire.Refused(err, wire.CodeBadTerms, wire.CodeNoSpace, wire.CodeSectorMissing) {
			l.update(func(s *standing) { s.wantsRenewal, s.renewAfter, s.renewError = false, retry, err })
		}
	}
	return errs
}

var errRenewalLapsed = errors.New("its host agreed to a renewal and never sent it")

// renewalLapsed counts a signed renewal that never reached the chain as a failed one, so that
// the owner hears of it and the shards leave before the contract ends.
func (l *link) renewalLapsed(id market.ContractID) {
	l.update(func(s *standing) {
		if s.contract != nil && s.contract.ID == id {
			s.renewError = fmt.Errorf("host %v: %w", l.host, errRenewalLapsed)
		}
	})
}

var errBadOffer = errors.New("the host's terms will not do")

func (r *Renter) proposeRenewal(l *link, o *offer, lean bool) (proposal, error) {
	s := l.state()
	if !renewable(s) {
		return proposal{}, errNoContract
	}
	held := s.revision().Sectors
	sizes := []uint32{max(r.contractSectors(), roomFor(held)), held + spareSectors}
	if lean {
		sizes = sizes[1:]
	} else if !r.nearEnd(s) {
		sizes = sizes[:1]
	}
	var err error
	for _, size := range sizes {
		if err = r.objection(o, size, size-min(size, s.contract.Size)); err == nil {
			return proposal{r.propose(o, s.contract.Terms.Signer, size, s.contract.End), l}, nil
		}
	}
	return proposal{}, fmt.Errorf("%w: host %v: %w", errBadOffer, l.host, err)
}

// renew audits first: a renewal pays the host in full with no proof on chain.
func (s *session) renew(ctx context.Context, next market.Formation) error {
	if s.contract.State != market.Active || s.contract.End > next.End || s.contract.Start > next.Expiry-promiseLife {
		return errNoContract // it is not the contract that the terms were made for
	}
	if _, err := s.audit(); err != nil {
		return err
	}
	r := s.link.r
	return r.agree(ctx, s.Conn, wire.RenewRequest{Next: next}, store.Promise{
		Digest: r.domain.RenewalDigest(next, s.Latest.Revision), Formation: next, Renews: s.contract.ID, Lineage: s.link.id,
	})
}

func (r *Renter) alertOnRenewals() {
	var failure error
	failing := r.linksWhere(func(s linkState) bool { return s.running() && s.renewError != nil })
	for _, l := range failing {
		failure = cmp.Or(failure, l.state().renewError)
	}
	r.Alerts.Set(failure != nil, alerts.Alert{
		ID: "renter/renewal", Severity: alerts.Critical,
		Message: fmt.Sprintf("%d contracts cannot be renewed, and files are lost when too many end: %v", len(failing), failure),
		Action:  remedy(failure),
	})
}

// A Renewal is the outcome for one contract. New is zero if Err is set.
type Renewal struct {
	Old, New market.ContractID
	Err      error
}

// Renew renews one contract now, or with id zero all whose hosts are good, and waits for the new ones.
func (r *Renter) Renew(ctx context.Context, id market.ContractID) ([]Renewal, error) {
	if err := r.awaitRecovery(ctx); err != nil {
		return nil, err
	}
	if err := r.contracting.enter(ctx); err != nil {
		return nil, err
	}
	links, err := r.toRenew(ctx, id)
	renewals := make([]Renewal, len(links))
	for i, l := range links {
		renewals[i].Old = l.state().contract.ID
	}
	errs := r.renew(ctx, links)
	r.contracting.leave()
	inParallel(links, func(i int, l *link) error {
		done := func() bool {
			s := l.state()
			return s.running() && s.confirmed && s.contract.ID != renewals[i].Old
		}
		switch {
		case errs[i] != nil && !done():
			renewals[i].Err = oneLine{errs[i]}
		case await(ctx, chainPatience, done):
			renewals[i].New = l.state().contract.ID
		default:
			renewals[i].Err = errors.New("the host has signed the renewal, but it is not on chain yet; see `usnode contracts`")
		}
		return nil
	})
	return renewals, err
}

func (r *Renter) toRenew(ctx context.Context, id market.ContractID) ([]*link, error) {
	if id == 0 {
		if err := r.sync(ctx); err != nil {
			return nil, err
		}
		return r.linksWhere(func(s linkState) bool { return renewable(s) && !s.lost }), nil
	}
	l, err := r.linkOf(ctx, id)
	if err != nil {
		return nil, err
	}
	if !renewable(l.state()) {
		return nil, fmt.Errorf("%w: contract %d is challenged, unconfirmed or another renter's, or its host was caught out", ErrBadRequest, id)
	}
	return []*link{l}, nil
}
