package renter

import (
	"errors"
	"os"
	"testing"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
)

var oneHost = []string{"renter.data_shards=1", "renter.parity_shards=0"}

// backUp copies the renter's folder, and returns the restarted renter and a way to start the copy instead.
func (r *testRenter) backUp() (running *testRenter, startCopy func() *testRenter) {
	r.stop()
	backup := r.w.TempDir()
	r.w.ok(os.CopyFS(backup, os.DirFS(r.Dir)))
	running = r.restart()
	return running, func() *testRenter {
		running.stop()
		return r.w.start(r.w.EnvAt(r.w, backup, r.Keys, func(c *config.Config) { *c = r.Config }))
	}
}

func TestABackupFromBeforeTheFirstFileDeletesNothing(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r, startCopy := w.renter(oneHost...).backUp()
	r.put("f", []byte("only copy"))
	stale := startCopy()
	must(stale.Audit(ctx, 0))
	if _, err := stale.rearrange(ctx, true, linkState.lasting); !errors.Is(err, errSuperseded) {
		t.Errorf("upkeep: %v", err)
	}
	must(stale.Recover(ctx, false))
	stale.has("f", []byte("only copy"))
}

func TestABackupThatCountsPastTheHostsVersionIsStillOlder(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	r.put("first", []byte("first"))
	r, startCopy := r.backUp()
	r.put("second", []byte("second"))
	newest := r.catalogue.publication().Version
	w.hosts[0].stop()
	stale := startCopy()
	for stale.catalogue.publication().Version <= newest {
		if err := stale.change(ctx, func(e *store.Editor) error { return e.Apply(&store.SetFile{Name: "lost"}) }); err == nil {
			t.Fatal("a change was published with no host")
		}
	}
	stale = stale.restart()
	w.hosts[0].restart()
	w.until("it reaches the host", func() bool { err := stale.catalogue.publish(ctx); return err == nil || errors.Is(err, errSuperseded) })
	if stale.catalogue.writable() == nil {
		t.Fatal("the backup replaced the newer catalogue")
	}
	must(stale.Recover(ctx, false))
	stale.put("third", []byte("third"))
	stale = stale.fromWords()
	stale.has("second", []byte("second"))
	stale.has("third", []byte("third"))
}

func TestABackupDoesNotBlameAHostForWhatWasRemovedSince(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	r.put("f", []byte("f"))
	r, startCopy := r.backUp()
	must(r.Remove(ctx, "f"))
	w.until("the sector is deleted", func() bool { return r.mostSectors() == 0 })
	if results := must(startCopy().Audit(ctx, 0)); results[0].Err != nil {
		t.Errorf("audit: %v", results[0].Err)
	}
}

func TestAnUploadThatARecoveryOvertakesOverwritesNothing(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	r.put("first", []byte("first"))
	r, startCopy := r.backUp()
	r.put("second", []byte("second"))
	// Until the recovery the copy cannot read the host's note, so it lets an upload begin.
	hide := func(message any) bool { _, isNote := message.(*wire.Note); return isNote }
	w.hosts[0].spoil.Store(&hide)
	stale := startCopy()
	b := must(stale.NewBatch(ctx, Coding{}))
	defer b.Close()
	w.hosts[0].spoil.Store(nil)
	w.ok(b.Add(upload("late", []byte("has the ids of second"))))
	must(stale.Recover(ctx, false))
	if _, err := b.Commit(); err == nil {
		t.Error("the upload went through")
	}
	stale.has("second", []byte("second"))
}

func TestAHostKeepsWhatItsOwnNoteNames(t *testing.T) {
	w, ctx := newWorld(t, 2), t.Context()
	r := w.renter("renter.data_shards=1", "renter.parity_shards=1")
	r.put("f", []byte("f"))
	h, id := r.holder("f", 0)
	behind := r.link(id)
	w.ok(r.rearranging.enter(ctx))
	defer r.rearranging.leave()
	w.ok(r.store.Apply(ctx, &store.Delete{Name: "f"}))
	refuse := func(message any) bool {
		_, accepted := message.(*wire.Accepted)
		_, shown := message.(*wire.Note)
		return accepted || shown
	}
	h.spoil.Store(&refuse)
	w.ok(r.collectGarbage(ctx))
	for _, l := range r.allLinks() {
		if sectors := l.state().Latest.Sectors; (sectors == 1) != (l == behind) {
			t.Errorf("lineage %d has %d sectors, and %d has not confirmed the note", l.id, sectors, behind.id)
		}
	}
}

func TestAContractThatAReorgTookIsStillSafeToLookAt(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	l := r.allLinks()[0]
	r.refreshing.Lock()
	defer r.refreshing.Unlock()
	l.follow(nil, true)
	if s := l.state(); s.running() || s.over() || r.shunned()[l.host] {
		t.Errorf("the contract still counts: %+v", s)
	}
	// As a renewal or a transfer does that picked the link just before.
	r.nearEnd(l.state())
	l.state().revision()
	if err := l.do(ctx, func(*session) error { return nil }); !errors.Is(err, errNoContract) {
		t.Errorf("a request: %v", err)
	}
}

func TestARenewalThatIsNeverSentRaisesAnAlert(t *testing.T) {
	w := newWorld(t, 1)
	r := w.renter(oneHost...)
	l := r.allLinks()[0]
	func() {
		w.ok(r.contracting.enter(t.Context()))
		defer r.contracting.leave()
		r.mu.Lock()
		r.promises = append(r.promises, store.Promise{Formation: market.Formation{Expiry: r.Ledger.Now() - 1}, Renews: l.id, Lineage: l.id})
		r.mu.Unlock()
		w.ok(r.refresh(t.Context()))
	}()
	w.until("the owner hears", func() bool { return r.alerted("renter/renewal") })
}
