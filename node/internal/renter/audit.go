package renter

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

const (
	auditLeaves = 16
	// Each audit also buys this many segments, since a host can prove and still not serve.
	auditReadSegments = 64
	auditTimeout      = 5 * time.Minute
)

// An AuditResult is one host's audit. Err is nil if it passed.
type AuditResult struct {
	Contract market.ContractID
	Host     common.Address
	Sectors  uint32
	Err      error
}

// Audit audits one contract's host off chain, or with id zero every host.
func (r *Renter) Audit(ctx context.Context, id market.ContractID) ([]AuditResult, error) {
	if err := r.awaitRecovery(ctx); err != nil {
		return nil, err
	}
	links := r.linksWhere(audited)
	if id != 0 {
		l, err := r.linkOf(ctx, id)
		if err != nil {
			return nil, err
		}
		links = []*link{l}
	}
	results := make([]AuditResult, len(links))
	inParallel(links, func(i int, l *link) error {
		err := l.audit(ctx)
		if s := l.state(); s.contract != nil {
			if err == nil && s.Fault != "" {
				err = fmt.Errorf("it passes now, but was caught before: %s", s.Fault)
			}
			results[i] = AuditResult{s.contract.ID, l.host, s.revision().Sectors, nil}
		}
		if err != nil {
			results[i].Err = oneLine{err}
		}
		return nil
	})
	return results, context.Cause(ctx)
}

func audited(s linkState) bool { return s.own && s.readable() }

// auditDue starts the audits that are due. A host that is away is tried again at every pass.
func (r *Renter) auditDue(context.Context) error {
	if !r.catalogue.publication().Recovered {
		return nil
	}
	for _, l := range r.linksWhere(func(s linkState) bool { return s.readable() && s.confirmed && s.Fault == "" }) {
		s := l.state()
		due := s.own && (s.now >= s.AuditedAt+seconds(r.cfg.AuditInterval) || s.unchecked && s.noteSeen) || s.failures > 0 || s.AwaySince != 0
		if !due && !s.dropped && (s.peer != "" || !s.own) {
			continue
		}
		r.tasks.start(fmt.Sprint("audit ", l.id), func(ctx context.Context) {
			l.update(func(s *standing) { s.dropped = false })
			// The link keeps the outcome.
			if due {
				_ = l.audit(ctx)
			} else {
				_ = l.do(ctx, func(s *session) error { return s.ping() })
			}
		})
	}
	return nil
}

// ping shows that a session that may be old is still alive.
func (s *session) ping() error {
	if s.Latest.Sectors == 0 {
		_, err := wire.Ask[wire.Note](s.Conn, wire.GetNoteRequest{})
		return err
	}
	_, err := wire.Ask[wire.RootsResponse](s.Conn, wire.RootsRequest{Count: 1})
	return err
}

func (l *link) audit(ctx context.Context) error { return l.auditWithin(ctx, auditTimeout) }

func (l *link) auditWithin(ctx context.Context, limit time.Duration) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	defer l.r.begin()()
	wasAway := l.state().AwaySince != 0
	var sample wire.Range
	err := l.do(limited, func(s *session) (err error) {
		sample, err = s.audit()
		return err
	})
	if err == nil && sample.Count > 0 {
		err = l.read(limited, sample.Root, sample.Start, make([]byte, sample.Bytes()))
	} else if err == nil {
		l.served()
	}
	if ctx.Err() != nil {
		return err
	} else if err != nil && limited.Err() != nil {
		// On a slow uplink one write keeps the turn for hours, and has a stall timeout of its own.
		if l.storing.Load() > 0 {
			return fmt.Errorf("host %v: the audit is waiting behind an upload", l.host)
		}
		err = l.blame(errors.New("it did not finish an audit in time"))
	}
	if err != nil && wasAway {
		return err // one absence counts once
	}
	now := l.r.Ledger.Now()
	l.update(func(s *standing) {
		if s.AuditedAt = now; err == nil {
			s.AuditsPassed++
		} else if !blameless(err) {
			s.AuditsFailed++
		}
	})
	return errors.Join(err, l.save(ctx))
}

// audit has the host prove random segments, and returns a range to read from it; an empty one if it holds nothing.
func (s *session) audit() (sample wire.Range, err error) {
	if err := s.checkHoldings(); err != nil {
		return sample, err
	}
	if s.Latest.Sectors == 0 {
		return sample, s.ping()
	}
	var request wire.AuditRequest
	for range auditLeaves {
		// The generator is ChaCha8 under a secret seed, so the host cannot foresee it.
		sector := rand.Uint64N(uint64(s.Latest.Sectors))
		if sample, err = s.usedRange(sector); err != nil {
			return sample, err
		}
		skipped := rand.Uint32N(sample.Count)
		sample.Start, sample.Count = sample.Start+skipped, min(sample.Count-skipped, auditReadSegments)
		request.Segments = append(request.Segments, sector*proof.SegmentsPerSector+uint64(sample.Start))
	}
	answer, err := wire.Ask[wire.AuditResponse](s.Conn, request)
	if wire.Refused(err, wire.CodeSectorMissing) {
		return sample, faultf("it has lost sectors: %w", err)
	} else if err != nil {
		return sample, err
	} else if len(answer.Leaves) != auditLeaves {
		return sample, faultf("it answered an audit with %d of %d leaves", len(answer.Leaves), auditLeaves)
	}
	for i, leaf := range answer.Leaves {
		if !proof.VerifySegment(s.Latest.Root, leaf.Segment[:], request.Segments[i], uint64(s.Latest.Sectors)*proof.SegmentsPerSector, leaf.Path) {
			return sample, faultf("it gave a wrong proof for segment %d", request.Segments[i])
		}
	}
	return sample, nil
}

// usedRange is the part of a sector that is known not to be zeros, which anyone could prove.
func (s *session) usedRange(position uint64) (used wire.Range, err error) {
	db := s.link.r.store
	if used.Root, err = db.Tree(s.link.id).Node(0, position); err != nil {
		return used, err
	}
	slab, err := db.SlabOf(s.link.id, used.Root)
	if used.Count = auditReadSegments; errors.Is(err, ErrNotFound) {
		return used, nil
	} else if err != nil {
		return used, err
	}
	for i, holder := range slab.Holders {
		if holder == s.link.id {
			used.Start, used.Count = slab.Offset(i), slab.Used
		}
	}
	return used, nil
}

// checkHoldings catches a host that showed an old revision to a renter that had lost its own.
func (s *session) checkHoldings() error {
	// A host that has a newer catalogue than this folder has rightly deleted what that one dropped.
	if state := s.link.state(); !state.unchecked || !state.noteSeen {
		return nil
	}
	lacks, err := s.link.r.store.Lacks(s.link.id)
	if err != nil {
		return err
	}
	s.link.update(func(st *standing) { st.unchecked = false })
	if lacks {
		return faultf("its contract lacks sectors that the catalogue has with it")
	}
	return nil
}
