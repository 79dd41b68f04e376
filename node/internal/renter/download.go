package renter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

const (
	// A piece is what is fetched, raced and decoded as one: at most 1 MiB of each shard.
	pieceSegments = 16384
	// Reading ahead starts with this many pieces and then grows, so that a reader who stops early has paid little.
	firstWindow = 16
	maxWindow   = 256
	copySize    = 512 << 10
)

// A Download streams verified bytes of a file, as it was when the download began.
type Download struct {
	File   FileInfo
	Length int64 // of the range

	r        *Renter
	ctx      context.Context
	stop     func()
	pieces   chan *piece
	current  *piece
	err      error
	spare    gate // the one piece that needs no share of the memory, so that no download starves
	freed    signal
	consumed atomic.Int64
	held     atomic.Int64
}

// A piece is the bytes of a slice from start up to end.
type piece struct {
	extent     store.Extent
	start, end int
	memory     int64 // zero if it holds the spare

	ready  chan struct{}
	coder  *metafile.Coder
	shards [][]byte // from the stripe that holds base
	base   int
	err    error
}

// Read starts to download length bytes from offset, or the rest if length is negative
// or runs past the end. The caller must close the Download.
func (r *Renter) Read(ctx context.Context, name string, offset, length int64) (d *Download, err error) {
	if err := r.admit(ctx, name); err != nil {
		return nil, err
	}
	end := r.begin()
	var extents []store.Extent
	var spooled []byte
	var info FileInfo
	err = r.store.View(ctx, func(view store.Reader) error {
		file, err := view.File(name)
		if err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		if offset < 0 || offset > file.Size {
			return fmt.Errorf("%w: offset %d is outside %q, which has %d bytes", ErrBadRequest, offset, name, file.Size)
		}
		if length < 0 || length > file.Size-offset {
			length = file.Size - offset
		}
		if file.Spooled {
			spooled, err = view.SpooledData(file.ID)
		} else if length > 0 {
			extents, err = view.Extents(file.ID, offset, offset+length)
		}
		if err != nil {
			return err
		}
		info, err = r.describeOne(view, file)
		return err
	})
	if err != nil {
		end()
		return nil, err
	}
	d = r.download(ctx, extents, offset, length, end)
	if d.File = info; len(spooled) > 0 && length > 0 {
		d.current = &piece{shards: [][]byte{spooled}, start: int(offset), end: int(offset + length), memory: -1}
	}
	return d, nil
}

func (r *Renter) download(ctx context.Context, extents []store.Extent, offset, length int64, end func()) *Download {
	ctx, cancel := context.WithCancel(ctx)
	d := &Download{Length: length, r: r, ctx: ctx, pieces: make(chan *piece, maxWindow), spare: newGate(), freed: newSignal()}
	r.downloads.Add(1)
	d.stop = sync.OnceFunc(func() {
		cancel()
		d.release(d.current)
		for p := range d.pieces {
			<-p.ready
			d.release(p)
		}
		d.current, d.err = nil, context.Canceled
		r.downloads.Add(-1)
		end()
	})
	go d.readAhead(extents, offset, offset+length)
	return d
}

func (d *Download) readAhead(extents []store.Extent, from, to int64) {
	defer close(d.pieces)
	var started int64
	for _, x := range extents {
		// Pieces end on multiples of their size within the slab, where proofs are shortest.
		stripe := segmentBytes(x.Slab.K)
		step, lead := pieceSegments*stripe, int(x.Slice.Start)*stripe
		for start, end := int(max(from-x.Offset, 0)), int(min(to-x.Offset, int64(x.Slice.Length))); start < end; started++ {
			p := &piece{extent: x, start: start, end: min(end, start+step-(lead+start)%step), ready: make(chan struct{})}
			if start = p.end; !d.reserve(p, started) {
				return
			}
			d.pieces <- p
			go d.fetch(p)
		}
	}
}

// reserve waits for room in the window and in the memory that all downloads share.
func (d *Download) reserve(p *piece, started int64) bool {
	size := int64(p.end - p.start)
	for {
		if consumed := d.consumed.Load(); started-consumed < min(maxWindow, firstWindow+16*consumed) {
			select {
			case d.spare <- struct{}{}:
				return true
			default:
			}
			if d.held.Load()+size <= downloadMemory/max(1, d.r.downloads.Load()) && d.r.downloadMemory.TryAcquire(size) {
				p.memory = size
				d.held.Add(size)
				return true
			}
		}
		select {
		case <-d.freed:
		case <-d.ctx.Done():
			return false
		}
	}
}

func (d *Download) release(p *piece) {
	if p == nil || p.memory < 0 {
		return
	}
	freeBuffers(p.shards...)
	if p.memory == 0 {
		d.spare.leave()
	} else {
		d.r.downloadMemory.Release(p.memory)
		d.held.Add(-p.memory)
	}
	d.consumed.Add(1)
	d.freed.notify()
}

func (d *Download) fetch(p *piece) {
	defer close(p.ready)
	if p.err = d.r.decode(d.ctx, p); !errors.Is(p.err, ErrTooFewHosts) {
		return
	}
	// A repair may have moved the slice since the download began.
	moved, err := d.r.store.Read().Extent(p.extent.Slice.ID)
	if err == nil && moved.Slice.Key == p.extent.Slice.Key && fmt.Sprint(moved.Slab.Holders) != fmt.Sprint(p.extent.Slab.Holders) {
		p.extent = moved
		p.err = d.r.decode(d.ctx, p)
	}
}

// decode fetches a piece and leaves its data shards in plain.
func (r *Renter) decode(ctx context.Context, p *piece) (err error) {
	slab, slice := p.extent.Slab, p.extent.Slice
	if p.coder, err = coderFor(int(slab.K), len(slab.Holders)); err != nil {
		return err
	}
	stripe := segmentBytes(slab.K)
	first := p.start / stripe
	start, segments := slice.Start+uint32(first), uint32((p.end+stripe-1)/stripe-first)
	shards, err := r.fetch(ctx, slab, start, segments, func(shard int, data []byte) {
		slice.Key.XOR(data, slice.Nonce(shard), slab.Offset(shard)+start)
	})
	if err != nil {
		return err
	}
	for i, shard := range shards[:slab.K] {
		if shard == nil {
			shards[i] = newBuffer(segmentBytes(segments))[:0]
		}
	}
	err = p.coder.Reconstruct(shards, true)
	freeBuffers(shards[slab.K:]...)
	p.shards, p.base = shards[:slab.K], first*stripe
	return err
}

// next makes current a piece that has bytes left.
func (d *Download) next() error {
	for d.err == nil && (d.current == nil || d.current.start == d.current.end) {
		d.release(d.current)
		if d.current = <-d.pieces; d.current != nil {
			<-d.current.ready
			d.err = d.current.err
		} else if d.err = context.Cause(d.ctx); d.err == nil {
			d.err = io.EOF
		}
	}
	return d.err
}

func (d *Download) Read(dst []byte) (int, error) {
	if err := d.next(); err != nil {
		return 0, err
	}
	return copy(dst, d.take(dst)), nil // a copy onto itself costs nothing
}

// take returns the next bytes of the current piece, as many as buffer holds. It uses buffer only if they need joining.
func (d *Download) take(buffer []byte) []byte {
	p := d.current
	at, n := p.start-p.base, min(len(buffer), p.end-p.start)
	if p.start += n; len(p.shards) == 1 {
		return p.shards[0][at:][:n]
	}
	stripe := segmentBytes(len(p.shards))
	p.coder.Join(buffer[:n], window(p.shards, at/stripe*proof.SegmentSize, len(p.shards[0])), at%stripe)
	return buffer[:n]
}

// Wait returns once the first bytes have arrived, or with the reason why they cannot.
// A server calls it before it commits to a status code.
func (d *Download) Wait() error {
	if err := d.next(); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// WriteTo implements io.WriterTo, with writes large enough to be cheap and small enough to stay in cache.
func (d *Download) WriteTo(w io.Writer) (written int64, err error) {
	buffer := newBuffer(int(min(copySize, d.Length)))
	defer freeBuffers(buffer)
	for d.next() == nil {
		n, err := w.Write(d.take(buffer))
		if written += int64(n); err != nil {
			return written, err
		}
	}
	return written, d.Wait()
}

// Close ends the download. It must not run during a Read: cancel the context to interrupt one.
func (d *Download) Close() error {
	d.stop()
	return nil
}

// window returns the same range of every shard. An absent shard stays absent.
func window(shards [][]byte, from, to int) [][]byte {
	views := make([][]byte, len(shards))
	for i, shard := range shards {
		if len(shard) > 0 {
			views[i] = shard[from:to:to]
		}
	}
	return views
}

var coders sync.Map // by [2]int{k, n}; each caches the matrices that it has inverted

func coderFor(k, n int) (*metafile.Coder, error) {
	if coder, ok := coders.Load([2]int{k, n}); ok {
		return coder.(*metafile.Coder), nil
	}
	coder, err := metafile.NewCoder(k, n)
	if err == nil {
		coders.Store([2]int{k, n}, coder)
	}
	return coder, err
}

// oneLine keeps an error short: libp2p lists every address that it tried on a line of its own.
type oneLine struct{ error }

func (e oneLine) Error() string { return strings.Join(strings.Fields(e.error.Error()), " ") }
func (e oneLine) Unwrap() error { return e.error }
