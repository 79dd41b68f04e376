package renter

import (
	"errors"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/catalogue"
	"github.com/usnode/usnode/node/internal/renter/link"
	"github.com/usnode/usnode/node/internal/renter/policy"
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
	must(stale.Duties.Audit(ctx, 0))
	if _, err := stale.keeper.Finish(ctx); !errors.Is(err, catalogue.ErrSuperseded) {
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
	newest := r.catalogue.Publication().Version
	w.hosts[0].stop()
	stale := startCopy()
	for stale.catalogue.Publication().Version <= newest {
		w.ok(stale.store.Apply(ctx, &store.SetFile{Name: "lost"}))
		if err := stale.catalogue.Publish(ctx); err == nil {
			t.Fatal("a change was published with no host")
		}
	}
	stale = stale.restart()
	w.hosts[0].restart()
	w.until("it reaches the host", func() bool {
		err := stale.catalogue.Publish(ctx)
		return err == nil || errors.Is(err, catalogue.ErrSuperseded)
	})
	if stale.catalogue.Writable() == nil {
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
	must(r.Files.Remove(ctx, "f"))
	w.until("the sector is deleted", func() bool { return r.mostSectors() == 0 })
	if results := must(startCopy().Duties.Audit(ctx, 0)); results[0].Err != nil {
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
	b := must(stale.Files.NewBatch(ctx, policy.Coding{}))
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
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter("renter.data_shards=1", "renter.parity_shards=2")
	r.put("f", []byte("f"))
	h, id := r.holder("f", 0)
	refuse := func(message any) bool {
		_, accepted := message.(*wire.Accepted)
		_, shown := message.(*wire.Note)
		return accepted || shown
	}
	h.spoil.Store(&refuse)
	must(r.Files.Remove(ctx, "f"))
	must(r.Duties.Audit(ctx, id))
	must(r.keeper.Finish(ctx))
	for _, l := range r.links.All() {
		if sectors := l.State().Latest.Sectors; (sectors == 1) != (l.ID == id) {
			t.Errorf("lineage %d has %d sectors, and %d has not confirmed the note", l.ID, sectors, id)
		}
	}
}

func TestAContractThatAReorgTookIsStillSafeToLookAt(t *testing.T) {
	w := newWorld(t, 1)
	r := w.renter(oneHost...)
	l := r.links.All()[0]
	w.ok(r.Contractor.Passing.Enter(t.Context()))
	defer r.Contractor.Passing.Leave()
	w.hosts[0].stop()
	opened := must(r.Ledger.Events(ledger.EventFilter{Name: "AuctionOpened"}))[0].Block
	w.ok(w.Chain.Reorg(r.Ledger.Head().Number - opened + 1))
	w.until("the contract is gone", func() bool { return l.State().Chain.State == market.None })
	if s := l.State(); s.Running || s.Over() || policy.Shunned(r.links.Snapshot())[l.Host] {
		t.Errorf("the contract still counts: %+v", s)
	}
	if r.planned(policy.Renew) {
		t.Error("it is to be renewed")
	}
	if err := l.Ping(t.Context()); !errors.Is(err, link.ErrNoContract) {
		t.Errorf("a request: %v", err)
	}
}

func TestARenewalThatIsNeverSentRaisesAnAlert(t *testing.T) {
	w := newWorld(t, 1)
	r := w.renter(oneHost...)
	r.put("f", []byte("f"))
	// The host accepts the terms, and then cannot send the transaction.
	h := w.hosts[0]
	var once sync.Once
	disable := func(message any) bool {
		if _, accepted := message.(*wire.Accepted); accepted {
			once.Do(func() { _ = h.env.Sender.Close() })
		}
		return false
	}
	h.spoil.Store(&disable)
	w.jump(21 * day)
	w.until("both have signed", func() bool { return r.standing(h).Renewal == policy.BothSigned })
	w.ok(r.Contractor.Passing.Enter(t.Context()))
	defer r.Contractor.Passing.Leave()
	w.jump(time.Hour)
	w.until("the owner hears", func() bool { return r.alerted("renter/renewal") })
}
