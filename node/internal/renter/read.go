package renter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

var errSectorMissing = errors.New("it does not have the sector")

type readJob struct {
	ticket
	wire.Range
	dst  []byte
	path []proof.Hash
}

// read fills dst with a range of a sector, and verifies it.
func (l *link) read(ctx context.Context, root proof.Hash, start uint32, dst []byte) error {
	j := &readJob{ticket: newTicket(ctx, len(dst)), Range: wire.Range{Root: root, Start: start, Count: uint32(len(dst) / proof.SegmentSize)}, dst: dst}
	err := l.reads.submit(j)
	if errors.Is(err, errSectorMissing) {
		// It is no fault to lack a sector that has been deleted since the read began.
		held, dbErr := l.r.store.Positions(l.id, root)
		if dbErr != nil || len(held) == 0 {
			return errors.Join(fmt.Errorf("host %v: %w", l.host, err), dbErr)
		}
		return l.blame(faultf("it has lost sector %v", root))
	} else if err != nil {
		return err
	} else if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if !proof.VerifyRange(root, dst, int(start), j.path) {
		return l.blame(faultf("it returned wrong bytes for sector %v", root))
	}
	l.served()
	return nil
}

func (l *link) readBatch(ctx context.Context, jobs []*readJob) error {
	return l.paid(ctx, func(s *session) error {
		if len(jobs) == 0 {
			return nil
		}
		began := time.Now()
		request := wire.ReadRequest{Ranges: make([]wire.Range, len(jobs))}
		for i, j := range jobs {
			request.Ranges[i] = j.Range
		}
		size := wire.BytesAsked(request.Ranges)
		if err := s.payForRead(ctx, request, size); err != nil {
			return err
		}
		latency := time.Since(began)
		// A job that is done leaves the list, so that a second try asks only for the rest.
		for ; len(jobs) > 0; jobs = jobs[1:] {
			j := jobs[0]
			path, found, err := s.NextRange(j.dst, func(n int) { l.arrived.Add(int64(n)) })
			if err != nil {
				return err
			}
			if j.path = path; found {
				l.r.downloaded.Add(uint64(j.size))
				j.finish(nil)
			} else {
				j.finish(errSectorMissing)
			}
		}
		l.measured(latency, time.Since(began)-latency, int64(size))
		return nil
	})
}

func (s *session) payForRead(ctx context.Context, request wire.ReadRequest, size uint64) (err error) {
	request.Payment, err = s.pay(ctx, s.Latest.Root, s.Latest.Sectors, market.BandwidthCost(s.DownloadPrice, size))
	if err != nil {
		return err
	}
	signed, err := wire.Ask[wire.Signed](s.Conn, request)
	if err != nil {
		return err
	}
	if err := s.countersigned(request.Payment, signed.Signature); err != nil {
		return err
	}
	// The host's signature is saved with the next payment. Losing it loses nothing: the sectors are the same.
	s.link.update(func(st *standing) { st.Latest = s.Latest })
	return nil
}
