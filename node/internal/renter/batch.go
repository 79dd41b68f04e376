package renter

import (
	"context"
	"math/big"
	"slices"
	"sync"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

const (
	maxSlabsInFlight = 64
	// A transaction takes at most this many files, so that a folder of empty ones does not pile up in memory.
	maxStepsPerCommit = 50_000
	// Slabs smaller than this take no share of the upload memory, so that a small put never waits for it.
	smallSlab = 2 << 20
)

// A Receipt says what an upload did.
type Receipt struct {
	Files   int
	Bytes   int64
	Resumed int64    // of the bytes, those that the hosts had already
	Cost    *big.Int // rent until the contracts end, and bandwidth
}

// A Batch uploads files, packed into shared slabs. Reading, coding, hashing and sending
// overlap within a fixed share of memory. Each file appears once it is whole, and all are
// safe when Commit returns. A Batch is for one goroutine, which must end it with Close.
type Batch struct {
	r      *Renter
	ctx    context.Context
	cancel context.CancelCauseFunc
	end    func()
	epoch  int64 // of the store, for the ids that it holds
	coding Coding
	coder  *metafile.Coder
	block  []byte

	group  *store.Group
	links  []*link
	open   *draft
	held   int64          // upload memory for each of open's sectors
	slices []*store.Slice // open's
	steps  []step
	// Names in this batch cannot be resumed, as an earlier version may still be on its way.
	names    map[string]bool
	partials map[string]bool // whether each can be resumed
	sole     bool            // it has one file, so its slabs need be no larger than that

	queue     chan *shipment
	committed func() // closes the queue and waits for it to drain
	receipt   Receipt
}

// A step changes the catalogue once its slab, and all before it, are on the hosts.
type step func(*store.Editor) error

// A shipment is a slab on its way, with the steps that wait for it.
type shipment struct {
	slices []*store.Slice
	steps  []step
	done   chan struct{}
	slab   *store.Slab // nil if there are only steps
	cost   *big.Int
	err    error
}

// NewBatch starts an upload.
func (r *Renter) NewBatch(ctx context.Context, coding Coding) (*Batch, error) {
	coding, err := r.checkCoding(coding)
	if err != nil {
		return nil, err
	}
	coder, err := coderFor(coding.Data, coding.total())
	if err != nil {
		return nil, err
	}
	if err := r.awaitRecovery(ctx); err != nil {
		return nil, err
	}
	if err := r.catalogue.writable(); err != nil {
		return nil, err
	}
	b := &Batch{
		r: r, end: r.begin(), epoch: r.store.Epoch(), coding: coding, coder: coder, block: newBuffer(blockSize(coding.Data)), names: map[string]bool{}, partials: map[string]bool{},
		queue: make(chan *shipment, maxSlabsInFlight), receipt: Receipt{Cost: new(big.Int)},
	}
	b.ctx, b.cancel = context.WithCancelCause(ctx)
	var committer sync.WaitGroup
	committer.Go(b.commitInOrder)
	b.committed = sync.OnceFunc(func() {
		close(b.queue)
		committer.Wait()
	})
	return b, nil
}

// Put uploads one file.
func (r *Renter) Put(ctx context.Context, u Upload, coding Coding) (Receipt, error) {
	if err := checkUpload(u); err != nil {
		return Receipt{}, err
	}
	return r.put(ctx, u, coding)
}

func (r *Renter) put(ctx context.Context, u Upload, coding Coding) (Receipt, error) {
	b, err := r.NewBatch(ctx, coding)
	if err != nil {
		return Receipt{}, err
	}
	defer b.Close()
	b.sole = true
	if err := b.add(u); err != nil {
		return Receipt{}, err
	}
	return b.Commit()
}

// Commit returns when every file added is on the hosts, and in their copy of the catalogue.
func (b *Batch) Commit() (Receipt, error) {
	// Even empty files need hosts, for the catalogue.
	if err := b.findHosts(); err != nil {
		return Receipt{}, err
	}
	b.ship()
	b.committed()
	if err := context.Cause(b.ctx); err != nil {
		return Receipt{}, err
	}
	return b.receipt, b.r.publishChange(b.ctx)
}

// Close abandons whatever Commit has not finished. What has reached the hosts of a
// resumable file stays for the next try.
func (b *Batch) Close() {
	b.cancel(context.Canceled)
	b.discard()
	b.committed()
	freeBuffers(b.block)
	b.block = nil
	b.r.dropPartials(b.partials)
	b.partials = nil
	b.end()
}

func (b *Batch) findHosts() (err error) {
	if b.group == nil {
		b.group, b.links, err = b.r.groupFor(b.ctx, b.coding)
	}
	return err
}

// draftFor makes open a draft with room, for a file that has this many bytes to go, or an unknown number if negative.
func (b *Batch) draftFor(left int64) error {
	if err := b.findHosts(); err != nil {
		return err
	}
	segments := proof.SegmentsPerSector
	if stripe := int64(segmentBytes(b.coding.Data)); left >= 0 {
		segments = int(min(int64(segments), (left+stripe-1)/stripe))
	}
	// A small file is not split between two slabs: that would double the requests for it.
	if b.open != nil && segments > b.open.room() && segments <= proof.SegmentsPerSector/64 {
		b.ship()
	}
	if b.open != nil {
		return nil
	}
	if !b.sole {
		segments = proof.SegmentsPerSector
	}
	n := b.coding.total()
	if b.held = int64(bufferSize(segmentBytes(segments))); b.held*int64(n) <= smallSlab {
		b.held = 0
	} else if b.r.uploadMemory.Acquire(b.ctx, b.held*int64(n)) != nil {
		return context.Cause(b.ctx)
	}
	b.open = b.r.newDraft(n, max(segments, 1))
	return nil
}

func (b *Batch) discard() {
	if b.open != nil {
		freeBuffers(b.open.sectors...)
		b.r.uploadMemory.Release(b.held * int64(len(b.open.sectors)))
		b.open = nil
	}
}

// ship sends the open draft off, with the steps so far.
func (b *Batch) ship() {
	s := &shipment{slices: b.slices, steps: b.steps, done: make(chan struct{})}
	d, held := b.open, b.held
	if b.open, b.slices, b.steps = nil, nil, nil; d == nil {
		close(s.done)
		b.queue <- s
		return
	}
	// A host that has failed is left out, rather than waited for with every slab.
	links := slices.Clone(b.links)
	if usable := b.r.usableTargets(b.group); len(slices.DeleteFunc(slices.Clone(usable), isNil)) >= b.coding.minimum() {
		links = usable
	}
	go func() { // commitInOrder waits for it
		defer close(s.done)
		s.slab, s.cost, s.err = b.r.send(b.ctx, d, b.coding.Data, links, b.coding.minimum(), func() { b.r.uploadMemory.Release(held) })
	}()
	b.queue <- s
}

func isNil(l *link) bool { return l == nil }

func (b *Batch) commitInOrder() {
	failed := false
	for s := range b.queue {
		<-s.done
		if failed {
			continue
		}
		// What the hosts have taken is recorded even if the caller has gone, so that it can resume.
		if s.err == nil {
			s.err = b.r.store.Edit(context.WithoutCancel(b.ctx), func(e *store.Editor) error { return b.record(e, s) })
		}
		if failed = s.err != nil; failed {
			b.cancel(s.err)
		}
	}
}

func (b *Batch) record(e *store.Editor, s *shipment) error {
	var ops []store.Op
	if s.slab != nil {
		b.receipt.Cost.Add(b.receipt.Cost, s.cost)
		s.slab.Group = b.group.ID
		ops = append(ops, s.slab)
	}
	// Every slice goes in before any file is replaced, or the slab could be empty for a moment, and be dropped.
	for _, slice := range s.slices {
		ops = append(ops, slice)
	}
	if err := e.ApplyFrom(b.epoch, ops...); err != nil {
		return err
	}
	for _, step := range s.steps {
		if err := step(e); err != nil {
			return err
		}
	}
	return nil
}
