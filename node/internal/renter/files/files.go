// Package files is names, uploads, downloads, the spool and multipart uploads: all of the
// renter that the API's file routes and the S3 gateway see. It knows nothing of contracts or money.
//
// A file is a list of slices, and a slice a run of stripes in a slab. Start with Batch for uploads and Download for reads.
package files

import (
	"context"
	"crypto/cipher"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/slab"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/renter/task"
)

// Catalogue is the hosts' copy of the list of files.
type Catalogue interface {
	// AwaitRecovery returns once the store's list can be believed.
	AwaitRecovery(context.Context) error
	// Writable says why the list must not change, or is nil.
	Writable() error
	// Publish returns once the hosts hold every change made before the call.
	Publish(context.Context) error
}

// Config is what files work with.
type Config struct {
	Store     *store.Store
	Slabs     *slab.Mover
	Catalogue Catalogue
	Alerts    *alerts.Board
	Log       *slog.Logger

	Coding     policy.Coding // for an upload that names none
	SumKey     [32]byte      // for the checksums by which uploads resume
	SpoolSize  int64
	SpoolDelay time.Duration
	// An interrupted upload is kept this long after its last progress.
	PartialLife time.Duration

	Changed   func()      // hears that a file has changed
	SpoolFull task.Signal // is raised when FlushDue should run
}

// Files is safe for concurrent use.
type Files struct {
	Config
	Memory *semaphore.Weighted // of DownloadMemory

	sums      cipher.AEAD
	partials  *partials
	downloads atomic.Int64
	spooled   atomic.Int64 // bytes; an upper bound between flushes
	flushing  task.Gate
}

// Open returns the files that a store has.
func Open(cfg Config) (*Files, error) {
	r := &Files{
		Config: cfg, Memory: semaphore.NewWeighted(DownloadMemory), sums: newSummer(cfg.SumKey), flushing: task.NewGate(),
		partials: &partials{db: cfg.Store, log: cfg.Log, writing: map[string]bool{}},
	}
	spool, err := cfg.Store.Read().SpoolTotals()
	r.spooled.Store(spool.Bytes)
	return r, err
}

// admit checks names, and waits until the catalogue can be believed.
func (r *Files) admit(ctx context.Context, all ...string) error {
	for _, name := range all {
		if err := names.Check(name); err != nil {
			return err
		}
	}
	return r.Catalogue.AwaitRecovery(ctx)
}

// admitChange is admit for a caller that will change the catalogue.
func (r *Files) admitChange(ctx context.Context, all ...string) error {
	if err := r.admit(ctx, all...); err != nil {
		return err
	}
	return r.Catalogue.Writable()
}

// change edits the catalogue, and returns once the hosts have the edit.
func (r *Files) change(ctx context.Context, edit func(*store.Editor) error) error {
	if err := r.Catalogue.Writable(); err != nil {
		return err
	}
	if err := r.Store.Edit(ctx, edit); err != nil {
		return err
	}
	return r.publishChange(ctx)
}

func (r *Files) publishChange(ctx context.Context) error {
	defer r.Changed()
	if err := r.Catalogue.Publish(ctx); err != nil {
		return fmt.Errorf("the change is saved here, but not yet with the hosts, where recovery needs it: %w", err)
	}
	return nil
}
