package renter

import (
	"bytes"
	"context"
	"io"
	"runtime"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// With all but a little of the transfers' memory taken, a file many times that size must still
// pass, and what has been read but not delivered must fit in what is left.
func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	const sectors, left = 10, 2 * proof.SectorSize
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	squeeze := func(memory *semaphore.Weighted, size int64) (restore func()) {
		w.ok(memory.Acquire(ctx, size-left))
		return func() {
			if memory.Release(size - left); !memory.TryAcquire(size) {
				t.Error("a transfer kept some of its memory")
			}
		}
	}
	data := content(1, sectors*proof.SectorSize)
	body, u := bytes.NewReader(data), upload("f", data)
	u.Body = readerFunc(func(p []byte) (int, error) {
		n, err := body.Read(p)
		if held := len(data) - body.Len() - int(r.uploaded.Load()); held > left+64 { // and a peek
			t.Errorf("the upload holds %d bytes", held)
		}
		return n, err
	})
	restore := squeeze(r.uploadMemory, uploadMemory)
	must(r.Put(ctx, u, Coding{}))
	restore()

	restore = squeeze(r.downloadMemory, downloadMemory)
	d := must(r.Read(ctx, "f", 0, -1))
	block := make([]byte, 64<<10)
	for delivered := 0; delivered < len(data); delivered += len(block) {
		must(io.ReadFull(d, block))
		if !bytes.Equal(block, data[delivered:][:len(block)]) {
			t.Fatalf("wrong bytes at %d", delivered)
		}
		runtime.Gosched()
		// One spare piece needs no share, and audits read a little.
		if held := int(r.downloaded.Load()) - delivered; held > left+proof.SectorSize+1<<20 {
			t.Fatalf("the download holds %d bytes", held)
		}
	}
	w.ok(d.Close())
	restore()
}

func TestAnAuditThatWaitsBehindASlowUploadBlamesNobody(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	l := w.renter(oneHost...).allLinks()[0]
	w.ok(l.turn.enter(ctx)) // as a write does for as long as it makes progress
	defer l.turn.leave()
	uploading, cancel := context.WithCancel(ctx)
	var writer sync.WaitGroup
	writer.Go(func() { _, _ = l.store(uploading, proof.Hash{1}, nil) })
	w.until("the upload is under way", func() bool { return l.storing.Load() > 0 })
	if err := l.auditWithin(ctx, time.Millisecond); err == nil || !l.state().good() || l.state().AuditsFailed != 0 {
		t.Errorf("behind an upload: %v, %+v", err, l.state())
	}
	cancel()
	writer.Wait()
	if err := l.auditWithin(ctx, time.Millisecond); err == nil || l.state().good() {
		t.Errorf("with no upload: %v, %+v", err, l.state())
	}
}

func TestTheHostsDecideBetweenTwoCatalogues(t *testing.T) {
	const ours, theirs = 1, 2
	p := store.Publication{Writer: ours, Base: 5, Version: 8}
	held := func(writer, version uint64) heldNote { return heldNote{&note{Writer: writer}, version, true} }
	for name, c := range map[string]struct {
		notes []heldNote
		want  uint64 // zero to keep ours
	}{
		"only our history":     {[]heldNote{held(ours, 8), held(ours, 6), held(theirs, 5)}, 0},
		"a higher version":     {[]heldNote{held(theirs, 9), held(ours, 8), held(ours, 8)}, 9},
		"ours reached no host": {[]heldNote{held(theirs, 6), held(theirs, 5), held(theirs, 5)}, 6},
		"ours reached one":     {[]heldNote{held(ours, 8), held(theirs, 7), held(theirs, 7)}, 7},
		"one host came back":   {[]heldNote{held(ours, 8), held(ours, 7), held(theirs, 6)}, 0},
	} {
		var got uint64
		if successor := (survey{notes: c.notes}).successor(p); successor != nil {
			got = successor.version
		}
		if got != c.want {
			t.Errorf("%s: took version %d, want %d", name, got, c.want)
		}
	}
}
