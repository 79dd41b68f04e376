package renter

import (
	"context"
	"crypto/ecdsa"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

const (
	// Hosts end a session after a minute's silence.
	sessionIdle = 20 * time.Second
	// How long a transfer waits for the chain: for a renewal, its confirmations, or a proof.
	chainPatience = 5 * time.Minute
)

var (
	errNoContract = errors.New("its contract is not running")
	errFrozen     = errors.New("its contract is being renewed or challenged")
)

// A session is a locked contract, whose latest revision both sides agree on.
type session struct {
	*wire.Session
	link     *link
	contract *ledger.Contract
	key      *ecdsa.PrivateKey
}

// do runs fn on the link's session, alone. It opens a session if there is none, and
// runs fn once more on a new one if the old one, or the view of the chain, had gone stale.
func (l *link) do(ctx context.Context, fn func(*session) error) error {
	if err := l.turn.enter(ctx); err != nil {
		return err
	}
	defer l.turn.leave()
	reused := l.session != nil
	err := l.try(ctx, fn)
	if _, isFault := errors.AsType[fault](err); err != nil && ctx.Err() == nil && !isFault {
		if wire.Refused(err, wire.CodeUnknownContract, wire.CodeBadPayment) && l.r.sync(ctx) == nil || reused && !blameless(err) {
			err = l.try(ctx, fn)
		}
	}
	if err == nil {
		return nil
	} else if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return l.blame(err)
}

func (l *link) try(ctx context.Context, fn func(*session) error) (err error) {
	var s linkState
	await(ctx, chainPatience, func() bool { s = l.state(); return !s.running() || s.confirmed })
	if !s.running() || !s.confirmed {
		return errNoContract
	}
	if l.session != nil && l.session.contract.ID != s.contract.ID {
		l.endSession()
	}
	opening := l.session == nil
	if opening {
		if l.session, err = l.lock(ctx, s.contract); err != nil {
			return err
		}
	}
	l.session.contract = s.contract
	l.session.SetTimeout(wire.StallTimeout)
	stop := context.AfterFunc(ctx, l.session.Reset)
	if opening {
		err = l.session.converge(ctx)
	}
	if err == nil {
		err = fn(l.session)
	}
	if !stop() || err != nil {
		l.endSession()
	} else if l.idle == nil {
		l.idle = time.AfterFunc(sessionIdle, func() { l.r.tasks.start("", func(context.Context) { l.hangUp() }) })
	} else {
		l.idle.Reset(sessionIdle)
	}
	return err
}

func (l *link) lock(ctx context.Context, c *ledger.Contract) (*session, error) {
	_, info, err := l.r.locate(l.host)
	if err != nil {
		return nil, err
	}
	key := l.r.keys.key(c.Terms.Signer)
	locked, err := wire.Lock(ctx, l.r.P2P, info, l.r.domain, c.ID, key)
	if err != nil {
		return nil, err
	}
	subnet := l.r.subnetOf(info.ID)
	l.update(func(s *standing) {
		s.peer, s.Subnet = info.ID, subnet
		if s.noteVersion != locked.NoteVersion {
			s.noteSeen = false
		}
	})
	return &session{Session: locked, link: l, contract: c, key: key}, nil
}

func (l *link) endSession() {
	if l.session != nil {
		l.session.Reset()
		l.session = nil
	}
}

// hangUp ends the session if it is idle, and saves the signature of the last read.
func (l *link) hangUp() {
	select {
	case l.turn <- struct{}{}:
	default:
		return
	}
	defer l.turn.leave()
	if l.session == nil {
		return
	}
	l.endSession()
	if err := l.save(context.Background()); err != nil {
		l.r.Log.Warn("save a revision", "lineage", l.id, "err", err)
	}
}

// converge takes the host's latest revision for the renter's own, if it is one that
// both have signed and no older than what the renter or the chain has.
func (s *session) converge(ctx context.Context) error {
	c, theirs := s.contract, s.Latest
	if s.UploadPrice.Cmp(c.Terms.UploadPrice) > 0 || s.DownloadPrice.Cmp(c.Terms.DownloadPrice) > 0 {
		return faultf("it asks more for bandwidth than the contract allows")
	}
	ours := s.link.state()
	ours.contract = c // a reorg or a renewal may have changed the link's since the lock
	known := ours.revision()
	if theirs.Number < known.Number {
		return faultf("it went back from revision %d to %d", known.Number, theirs.Number)
	}
	if theirs.Equal(known.Revision) {
		s.Latest = known
	} else if err := s.link.r.domain.VerifyRevision(&c.Contract, theirs); err != nil {
		return faultf("it shows a revision that was not agreed: %w", err)
	}
	if ours.Latest.Contract != 0 && s.Latest.SameData(ours.Latest.Revision) {
		s.link.update(func(st *standing) { st.Latest = s.Latest })
		return nil
	}
	roots, err := s.fetchRoots()
	if err != nil {
		return err
	}
	s.link.update(func(st *standing) { st.unchecked = true })
	return s.link.saveRevision(ctx, s.Latest, wholeTree(roots, ours.Latest.Sectors))
}

// wholeTree is the change that replaces a tree of before sectors by roots.
func wholeTree(roots []proof.Hash, before uint32) store.TreeChange {
	return store.TreeChange{Nodes: proof.NewTree(roots).Nodes(), Before: uint64(before), After: uint64(len(roots)), Added: roots}
}

func (s *session) fetchRoots() (roots []proof.Hash, err error) {
	for start := uint32(0); start < s.Latest.Sectors; start += wire.MaxRoots {
		count := min(wire.MaxRoots, s.Latest.Sectors-start)
		answer, err := wire.Ask[wire.RootsResponse](s.Conn, wire.RootsRequest{Start: start, Count: count})
		if err != nil {
			return nil, err
		}
		if len(answer.Roots) != int(count) || !proof.VerifyRoots(s.Latest.Root, answer.Roots, uint64(start), uint64(s.Latest.Sectors), answer.Proof) {
			return nil, faultf("its sector roots do not match the contract's root")
		}
		roots = append(roots, answer.Roots...)
	}
	return roots, nil
}

// pay signs the revision for a request, and saves it first. Its number is above any
// signed before, so that one which the host never answered is of no use to it later.
func (s *session) pay(ctx context.Context, root proof.Hash, sectors uint32, bandwidth *big.Int) (p wire.Payment, err error) {
	number := s.Latest.Number
	if signed := s.link.state().Signed; signed.Contract == s.contract.ID {
		number = max(number, signed.Number)
	}
	p.At = max(s.link.r.Ledger.Now(), s.contract.Start)
	p.Revision, err = s.contract.Revise(s.Latest.Revision, market.Change{Number: number + 1, At: p.At, Root: root, Sectors: sectors, Bandwidth: bandwidth})
	if err != nil {
		return p, err
	}
	s.link.update(func(st *standing) { st.Signed = p.Revision })
	if err := s.link.save(ctx); err != nil {
		return p, fmt.Errorf("save a revision: %w", err)
	}
	p.Signature, err = market.Sign(s.link.r.domain.RevisionDigest(p.Revision), s.key)
	return p, err
}

// countersigned checks the host's signature on a payment, which makes it the session's latest revision.
func (s *session) countersigned(p wire.Payment, signature market.Signature) error {
	if err := signature.Verify(s.link.r.domain.RevisionDigest(p.Revision), s.link.host); err != nil {
		return faultf("it signed something other than the revision: %w", err)
	}
	s.Latest = market.SignedRevision{Revision: p.Revision, RenterSignature: p.Signature, HostSignature: signature}
	return nil
}

func needsRenewal(err error) bool {
	return errors.Is(err, market.ErrContractFull) || errors.Is(err, market.ErrDepositSpent) || errors.Is(err, market.ErrContractEnding)
}

// paid is do for a request that costs money. If the contract has run out, it waits for a renewal.
func (l *link) paid(ctx context.Context, fn func(*session) error) error {
	before := l.state()
	err := l.do(ctx, fn)
	if !needsRenewal(err) || !before.own || !before.running() {
		return err
	}
	renewed := func(s *standing) bool { return !s.onChain() || s.contract.ID != before.contract.ID }
	l.update(func(s *standing) { s.wantsRenewal = !renewed(s) && s.renewAfter <= before.now })
	l.r.wakeContracts.notify()
	var after linkState
	await(ctx, chainPatience, func() bool { after = l.state(); return renewed(&after.standing) || !after.wantsRenewal })
	if !renewed(&after.standing) {
		return errors.Join(err, after.renewError)
	}
	return l.do(ctx, fn)
}
