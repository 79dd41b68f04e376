package renter

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"
	"time"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/files"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

func (r *testRenter) partials() []store.File { return must(r.store.Read().Under("\x00partial/", -1)) }

// pauseUntil is a stretch of an upload's body that has no bytes, and lasts until a condition holds.
func (w *world) pauseUntil(what string, holds func() bool) io.Reader {
	return readerFunc(func([]byte) (int, error) {
		w.until(what, holds)
		return 0, io.EOF
	})
}

func (r *testRenter) pauseUntilStored(size int64) io.Reader {
	return r.w.pauseUntil("the upload so far is stored", func() bool {
		partials := r.partials()
		return len(partials) == 1 && partials[0].Size == size
	})
}

// putAndBreak starts an upload of unknown size, whose body fails after these parts.
func (w *world) putAndBreak(to *files.Files, name string, parts ...io.Reader) {
	w.Helper()
	broken := errors.New("broken off")
	u := upload(name, nil)
	u.Size, u.Body = -1, io.MultiReader(append(parts, iotest.ErrReader(broken))...)
	if _, err := to.Put(w.Context(), u, policy.Coding{}); !errors.Is(err, broken) {
		w.Fatalf("the upload ended with %v", err)
	}
}

func TestAHostsBriefAbsenceUploadsNothingAgain(t *testing.T) {
	w := newWorld(t, 4)
	r := w.renter("renter.data_shards=1", "renter.parity_shards=2", "renter.spare_hosts=1")
	before, during, broken := content(1, proof.SectorSize), content(2, proof.SectorSize), content(3, 2*proof.SectorSize)
	resumes := func(name string, data []byte, want int) {
		t.Helper()
		uploaded := r.uploaded()
		resumed := r.put(name, data).Resumed
		if sent := r.uploaded() - uploaded; resumed != int64(want) || sent != uint64(3*(len(data)-want)) {
			t.Errorf("%s: resumed %d bytes, want %d, and sent %d", name, resumed, want, sent)
		}
		r.has(name, data)
	}
	r.put("before", before)
	w.putAndBreak(r.Files, "broken", bytes.NewReader(broken[:proof.SectorSize]), r.pauseUntilStored(proof.SectorSize))

	away, _ := r.holder("before", 0)
	away.stop()
	w.until("the absence shows", func() bool { return r.goodShards("before") == 2 })
	resumes("during", during, 0) // the spare stands in
	resumes("before", before, len(before))
	resumes("broken", broken, proof.SectorSize)

	away.restart()
	w.until("the host is back", func() bool { return r.goodShards("before") == 3 })
	resumes("before", before, len(before))
	resumes("during", during, len(during))
	resumes("broken", broken, len(broken))
}

func TestAnInterruptedUploadIsKeptFromItsLastProgress(t *testing.T) {
	const sector, life = proof.SectorSize, time.Second
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	if r.Files.PartialLife != 7*day {
		t.Errorf("it is kept for %v", r.Files.PartialLife)
	}
	// The test has files of its own over the same store, since the renter's upkeep reads the lifetime too.
	shortLived := must(files.Open(r.Files.Config))
	shortLived.PartialLife = life

	data := content(1, 3*sector)
	w.putAndBreak(shortLived, "f",
		bytes.NewReader(data[:sector]), r.pauseUntilStored(sector),
		w.pauseUntil("it has run for a lifetime", func() bool { return time.Since(r.partials()[0].ModTime) > life }),
		bytes.NewReader(data[sector:2*sector]), readerFunc(func([]byte) (int, error) {
			shipped := time.Now()
			_, err := r.pauseUntilStored(2 * sector).Read(nil)
			shortLived.PartialLife += time.Since(shipped) // a busy machine does not use up the lifetime
			return 0, err
		}))
	w.ok(shortLived.ExpirePartials(ctx))
	if resumed := r.put("f", data).Resumed; resumed != 2*sector {
		t.Errorf("resumed %d bytes, want %d", resumed, 2*sector)
	}
	r.has("f", data)

	shortLived.PartialLife = life
	w.putAndBreak(shortLived, "forgotten", bytes.NewReader(data[:sector]), r.pauseUntilStored(sector))
	w.until("one that nobody resumes is freed", func() bool {
		w.ok(shortLived.ExpirePartials(ctx))
		return len(r.partials()) == 0 && r.mostSectors() == 3
	})
}

func TestARetryDuringAnOutageKeepsWhatWasUploaded(t *testing.T) {
	w := newWorld(t, 1)
	r, h, data := w.renter(oneHost...), w.hosts[0], content(3, 3*proof.SectorSize)
	w.putAndBreak(r.Files, "f", bytes.NewReader(data[:2*proof.SectorSize]), r.pauseUntilStored(2*proof.SectorSize))
	h.stop()
	w.until("the host is away", func() bool { return r.standing(h).Failing })
	if _, err := r.Files.Put(t.Context(), upload("f", data), policy.Coding{}); !errors.Is(err, errs.ErrTooFewHosts) {
		t.Fatalf("with no host: %v", err)
	}
	h.restart()
	w.until("the host is back", func() bool { return r.standing(h).Good })
	if resumed := r.put("f", data).Resumed; resumed != 2*proof.SectorSize {
		t.Errorf("%d bytes were resumed", resumed)
	}
}
