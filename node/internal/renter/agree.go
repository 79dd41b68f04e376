package renter

import (
	"context"
	"math/big"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
)

// A signed formation is good for this many seconds. A renewal that its host never sends freezes the contract so long.
const promiseLife = 1800

// A proposal is a formation, or a renewal, that is still to be offered.
type proposal struct {
	market.Formation
	renews *link
}

func (r *Renter) propose(o *offer, signer common.Address, sectors uint32, notBefore uint64) market.Formation {
	now := r.Ledger.Now()
	end := max(now+seconds(r.cfg.Duration), notBefore)
	return market.Formation{
		Terms: r.terms(signer), Host: o.Host, Size: sectors, End: end, StoragePrice: o.StoragePrice,
		Deposit: r.deposit(o.StoragePrice, sectors, end-now), Expiry: now + promiseLife,
	}
}

// form makes contracts without an auction. It returns once each host has signed; the hosts send
// the transactions. The caller is inside the contracting gate.
func (r *Renter) form(ctx context.Context, offers []*offer) []error {
	proposals := make([]proposal, len(offers))
	for i, o := range offers {
		proposals[i].Formation = r.propose(o, r.keys.fresh(), r.contractSectors(), 0)
	}
	release, fundErr := r.fund(ctx, proposals)
	if fundErr == nil {
		defer release()
	}
	return inParallel(proposals, func(_ int, p proposal) error {
		if fundErr != nil {
			return fundErr
		}
		_, info, err := r.locate(p.Host)
		if err != nil {
			return err
		}
		conn, err := wire.Dial(ctx, r.P2P, info, wire.ProtocolForm)
		if err != nil {
			return err
		}
		defer conn.Reset()
		defer context.AfterFunc(ctx, conn.Reset)()
		promise := store.Promise{Digest: r.domain.FormationDigest(p.Formation), Formation: p.Formation}
		return r.agree(ctx, conn, wire.FormRequest{Formation: p.Formation}, promise)
	})
}

// agree offers terms, and signs only once the host has accepted them and the promise is saved.
func (r *Renter) agree(ctx context.Context, conn *wire.Conn, request any, p store.Promise) (err error) {
	if _, err := wire.Ask[wire.Accepted](conn, request); err != nil {
		return err
	}
	if err := r.store.SavePromise(ctx, p); err != nil {
		return err
	}
	r.mu.Lock()
	r.promises = append(r.promises, p)
	r.mu.Unlock()
	if err := r.failpoint("agree: saved"); err != nil {
		return err
	}
	var consent wire.Consent
	if consent.Renter, err = market.Sign(p.Digest, r.Keys.Account()); err != nil {
		return err
	}
	if p.Renews != 0 {
		if consent.Signer, err = market.Sign(p.Digest, r.keys.key(p.Formation.Terms.Signer)); err != nil {
			return err
		}
	}
	signed, err := wire.Ask[wire.Signed](conn, consent)
	if err != nil {
		return err
	}
	if err := r.failpoint("agree: answered"); err != nil {
		return err
	}
	if err := signed.Signature.Verify(p.Digest, p.Formation.Host); err != nil {
		return faultf("it signed something other than the terms: %w", err)
	}
	r.acknowledged.Store(p.Digest, true)
	return nil
}

func (r *Renter) isAcknowledged(p store.Promise) bool {
	_, ok := r.acknowledged.Load(p.Digest)
	return ok
}

// fund reserves the proposals' deposits in the budget, and tops up the credit from which the
// hosts' transactions take them. One top-up serves them all.
func (r *Renter) fund(ctx context.Context, proposals []proposal) (release func(), err error) {
	deposits := new(big.Int)
	needed, err := r.promised(r.creditFor)
	if err != nil {
		return nil, err
	}
	for _, p := range proposals {
		var renews market.ContractID
		if p.renews != nil {
			renews = p.renews.state().contract.ID
		}
		deposits.Add(deposits, p.Deposit)
		needed.Add(needed, r.creditFor(p.Formation, renews))
	}
	if release, err = r.reserveDeposit(ctx, deposits, gasPerCall); err != nil {
		return nil, err
	}
	if !await(ctx, hostPatience, func() bool { return !r.Sender.InFlight("withdraw/") }) {
		release()
		return nil, errCatchingUp
	}
	credit, err := r.Ledger.Credit(ctx, r.Keys.Address())
	if err == nil && needed.Cmp(credit) > 0 {
		_, err = r.transact(ctx, r.Ledger.Deposit(r.Keys.Address(), wei.Sub(needed, credit)), gasPerCall, nil)
	}
	if err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// creditFor is what a formation takes from the renter's credit: its deposit, less the refund of a contract that it renews.
func (r *Renter) creditFor(f market.Formation, renews market.ContractID) *big.Int {
	old, err := r.Ledger.Contract(renews)
	if err != nil || old.Terms.Renter != f.Terms.Renter {
		return f.Deposit
	}
	s := r.link(old.Lineage).state()
	if s.contract == nil || s.contract.ID != renews {
		return f.Deposit
	}
	// Transfers go on meanwhile, so only most of the refund is counted on.
	refund := old.Unspent(s.revision().Revision)
	return wei.AtLeastZero(wei.Sub(f.Deposit, refund.Rsh(refund.Mul(refund, big.NewInt(3)), 2)))
}
