package renter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
)

const (
	// A host must fail this often in a row, in this process, before its absence counts against it.
	failuresBeforeLost = 2
	// After this many failed writes in a row, a host that otherwise serves counts as full.
	failuresBeforeFull = 3
)

// A link is the renter's side of one lineage: its host, its session and its standing.
type link struct {
	r    *Renter
	id   market.ContractID
	host common.Address

	turn    gate     // held while a request is under way
	session *session // guarded by turn
	idle    *time.Timer
	reads   batcher[*readJob]
	writes  batcher[*writeJob]
	storing atomic.Int64 // sectors on their way to the host
	arrived atomic.Int64 // bytes read from the host, ever

	challenging atomic.Int32 // challenges that were asked for, and that the ledger does not show yet

	mu sync.Mutex // guards the fields below
	standing
	pace pace
}

// standing is what a link knows of its contract and its host.
type standing struct {
	store.Lineage
	contract *ledger.Contract // the newest of the lineage; once set, it is never nil again
	own      bool             // if not, it is only read from

	peer          peer.ID
	failures      int // in a row
	lastError     error
	writeFailures int
	fullUntil     uint64
	dropped       bool   // the connection closed, so the host may be gone
	unchecked     bool   // its sectors have not been held against the catalogue
	noteSeen      bool   // its note is known to be no newer than this folder's catalogue
	noteVersion   uint64 // that note's
	wantsRenewal  bool   // a transfer is waiting for room or funds
	renewAfter    uint64 // a failed renewal is not tried again before this
	renewError    error
}

// A linkState is a link's standing at one moment. The zero value is that of no link at all.
type linkState struct {
	standing
	now       uint64
	confirmed bool // the activation, or the settlement if it has ended
	lost      bool // away for longer than the grace
	retiring  bool // near its end, and not renewed
}

func newLink(r *Renter, record store.Lineage) *link {
	l := &link{r: r, id: record.ID, host: record.Host, turn: newGate(), standing: standing{Lineage: record}}
	l.reads = batcher[*readJob]{tasks: r.tasks, maxJobs: wire.MaxRanges, run: l.readBatch}
	l.writes = batcher[*writeJob]{tasks: r.tasks, maxJobs: wire.MaxActions, run: l.writeBatch}
	return l
}

func (l *link) state() (s linkState) {
	if l == nil {
		return s
	}
	l.mu.Lock()
	s.standing = l.standing
	l.mu.Unlock()
	if s.now = l.r.Ledger.Now(); s.contract == nil {
		return s
	}
	c := s.contract
	s.confirmed = l.r.Ledger.Confirmed(c.ActivatedBlock)
	if c.Settlement != nil {
		s.confirmed = l.r.Ledger.Confirmed(c.Settlement.Block)
	}
	s.lost = s.failures >= failuresBeforeLost && s.now >= s.AwaySince+seconds(l.r.cfg.AwayGrace)
	s.retiring = s.now >= c.SigningEnd() || s.renewError != nil && s.now+l.r.renewalWindow(c)/2 >= c.End
	return s
}

func (s standing) onChain() bool { return s.contract != nil && s.contract.State != market.None }

func (s linkState) running() bool { return s.contract != nil && s.contract.State.Running() }

func (s linkState) over() bool { return s.contract != nil && s.contract.State.Ended() && s.confirmed }

// readable reports whether asking the host for a shard can be paid for.
func (s linkState) readable() bool { return s.running() && s.now < s.contract.SigningEnd() }

// good reports whether the host's shards count toward a file's health now.
func (s linkState) good() bool { return s.readable() && s.Fault == "" && s.failures == 0 }

// lasting reports whether the host's shards can stay where they are. One that is briefly away is lasting.
func (s linkState) lasting() bool {
	return s.readable() && s.own && s.Fault == "" && !s.lost && !s.retiring
}

// roomy reports whether new shards are meant to go to the host, now or when it is back.
func (s linkState) roomy() bool { return s.lasting() && s.now >= s.fullUntil }

// usable reports whether new shards can go to the host now.
func (s linkState) usable() bool { return s.roomy() && s.good() }

// revision is the highest co-signed revision of the current contract.
func (s linkState) revision() market.SignedRevision {
	if s.Latest.Contract == s.contract.ID && s.Latest.Number > s.contract.Posted.Number {
		return s.Latest
	}
	return market.SignedRevision{Revision: s.contract.Posted}
}

// follow sets the link's contract, and reports whether it is another one or in another state.
func (l *link) follow(c *ledger.Contract, own bool) (changed bool) {
	l.update(func(s *standing) {
		// Work that has seen the contract run goes on using it, so one that a reorg took stays, with no state.
		if c == nil && s.contract != nil {
			gone := *s.contract
			gone.State, gone.ActivatedBlock, gone.Settlement = market.None, 0, nil
			c = &gone
		}
		renewed := c != nil && (s.contract == nil || s.contract.ID != c.ID)
		if changed = renewed || c != nil && c.State != s.contract.State; renewed {
			s.wantsRenewal, s.renewAfter, s.renewError, s.fullUntil = false, 0, nil, 0
		}
		s.contract, s.own = c, own
	})
	return changed
}

func (l *link) update(change func(*standing)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.standing)
}

// save makes the link's record durable.
func (l *link) save(ctx context.Context) error {
	return l.r.store.SaveLineage(ctx, store.TreeChange{}, func() store.Lineage { return l.state().Lineage })
}

// saveRevision makes a co-signed revision the latest, together with its sectors. The caller has the turn.
func (l *link) saveRevision(ctx context.Context, latest market.SignedRevision, change store.TreeChange) error {
	previous := l.state().Latest
	err := l.r.store.SaveLineage(context.WithoutCancel(ctx), change, func() store.Lineage {
		l.update(func(s *standing) { s.Latest = latest })
		return l.state().Lineage
	})
	if err != nil {
		l.update(func(s *standing) { s.Latest = previous })
	}
	return err
}

// frozen reports whether the contract's sectors must stay as they are: a renewal
// names them, or a challenge does, which a change would let the host off.
func (l *link) frozen() bool {
	challenging := l.challenging.Load() > 0 // read first: it ends only once the state shows the challenge
	s := l.state()
	return challenging || s.running() && s.contract.State == market.Challenged || l.renewing()
}

// renewing reports whether the renter has signed a renewal that is not yet decided.
func (l *link) renewing() bool {
	s := l.state()
	return s.running() && slices.ContainsFunc(l.r.openPromises(), func(p store.Promise) bool { return p.Renews == s.contract.ID })
}

// A fault is proof, good enough for the renter, that a host has cheated or lost data.
type fault struct{ error }

func faultf(format string, args ...any) error { return fault{fmt.Errorf(format, args...)} }

// blame notes what an error says about the host, and returns it with the host's name.
func (l *link) blame(err error) error {
	caught, isFault := errors.AsType[fault](err)
	if !isFault && blameless(err) {
		return fmt.Errorf("host %v: %w", l.host, err)
	}
	now, news := l.r.Ledger.Now(), false
	l.update(func(s *standing) {
		if isFault && s.Fault == "" {
			s.Fault, news = caught.Error(), true
		}
		if s.AwaySince == 0 {
			s.AwaySince, news = now, true
		}
		s.failures++
		s.lastError = err
	})
	if news {
		l.r.Log.Warn("a host failed", "host", l.host, "lineage", l.id, "caught", isFault, "err", err)
		err = errors.Join(err, l.save(context.Background()))
		l.r.wakeContracts.notify()
		l.r.wakeDuties.notify()
	}
	return fmt.Errorf("host %v: %w", l.host, err)
}

// blameless reports whether err is about the contract or the renter, and not about the host's service.
func blameless(err error) bool {
	return needsRenewal(err) || errors.Is(err, errFrozen) || errors.Is(err, errNoContract) || errors.Is(err, errSuperseded) ||
		wire.Refused(err, wire.CodeBadTerms, wire.CodeNoSpace, wire.CodeFrozen, wire.CodeStaleNote, wire.CodeSectorMissing)
}

// served notes that the host has delivered, which merely answering does not show.
func (l *link) served() {
	var back bool
	l.update(func(s *standing) {
		back = s.AwaySince != 0
		s.failures, s.AwaySince, s.lastError = 0, 0, nil
		if s.Fault == "" {
			s.Challenges = 0
		}
	})
	if back {
		l.r.wakeUpkeep.notify()
	}
}

func (l *link) straggled() {
	if !l.frozen() && !l.state().wantsRenewal {
		l.wrote(l.blame(errStraggler))
	}
}

// wrote notes how a write went.
func (l *link) wrote(err error) {
	until := l.r.Ledger.Now() + max(seconds(l.r.cfg.AuditInterval), seconds(l.r.cfg.AwayGrace))
	l.update(func(s *standing) {
		if s.writeFailures++; err == nil {
			s.writeFailures = 0
		} else if s.writeFailures >= failuresBeforeFull || needsRenewal(err) || wire.Refused(err, wire.CodeNoSpace) {
			s.writeFailures, s.fullUntil = 0, until
		}
	})
}

// disconnected has a host looked at soon, so that health does not count a dead one.
func (r *Renter) disconnected(id peer.ID) {
	for _, l := range r.allLinks() {
		l.update(func(s *standing) { s.dropped = s.dropped || s.peer == id })
	}
	r.wakeAudits.notify()
}
