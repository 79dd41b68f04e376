package renter

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/node/internal/renter/store"
)

const (
	// MaxSpooledSize is the largest file that PutSpooled keeps locally.
	MaxSpooledSize = 1 << 20
	// What a file takes of the spool beside its content, so that empty files fill it too.
	spoolOverhead = 512
)

// PutSpooled is Put for callers that send many small files one at a time. A small file is
// durable and readable here when it returns, and reaches the hosts, packed with others, within
// the spool delay. A large one, or any while the spool is full, is uploaded at once.
func (r *Renter) PutSpooled(ctx context.Context, u Upload) error {
	if err := errors.Join(checkUpload(u), r.awaitRecovery(ctx), r.catalogue.writable()); err != nil {
		return err
	}
	if u.Size < 0 || u.Size > MaxSpooledSize || r.spooled.Load()+u.Size > int64(r.Config.S3.SpoolSize) {
		_, err := r.put(ctx, u, Coding{})
		return err
	}
	f, data := newIncoming(u), make([]byte, u.Size)
	if _, err := f.fill(data); err != nil {
		return err
	}
	if _, err := f.more(); err != nil {
		return err
	}
	meta, err := u.meta()
	if err != nil {
		return err
	}
	err = r.store.Edit(ctx, func(e *store.Editor) error {
		if err := r.checkPrecondition(e.Reader, u.Name, u.Precondition); err != nil {
			return err
		}
		return e.Spool(u.Name, meta, data)
	})
	if err == nil && r.spooled.Add(u.Size+spoolOverhead) >= r.spoolTarget() {
		r.wakeSpool.notify()
	}
	return err
}

// spoolTarget is when waiting for more no longer packs any better.
func (r *Renter) spoolTarget() int64 {
	return min(int64(r.Config.S3.SpoolSize)/2, int64(r.cfg.DataShards)*16<<20)
}

// spoolPause is how often the spool is looked at. An upload begins once half the delay has
// passed, which leaves it at least a quarter of the delay.
func (r *Renter) spoolPause() time.Duration {
	return max(r.Config.S3.SpoolDelay.Duration()/4, 50*time.Millisecond)
}

func (r *Renter) flushDue(ctx context.Context) error {
	spool, err := r.store.Read().SpoolTotals()
	if err != nil {
		return err
	}
	r.spooled.Store(spool.Bytes + spool.Files*spoolOverhead)
	delay := r.Config.S3.SpoolDelay.Duration()
	if spool.Files > 0 && (time.Since(spool.Oldest).Abs() >= delay/2 || r.spooled.Load() >= r.spoolTarget()) {
		err = r.FlushSpool(ctx)
	}
	r.Alerts.Set(err != nil && ctx.Err() == nil, alerts.Alert{
		ID: "renter/spool", Severity: alerts.Critical,
		Message: fmt.Sprintf("%d small files are still only on this machine: %v", spool.Files, err),
		Action:  "Keep this folder safe and mend the cause. The renter keeps trying.",
	})
	return err
}

// flushBeforeRemoving keeps a deletion from reaching the hosts ahead of files that were
// acknowledged before it: a backup tool deletes old indexes once the new ones are stored.
func (r *Renter) flushBeforeRemoving(ctx context.Context, all []string) error {
	for _, name := range all {
		if f, err := r.store.Read().Current(name); err != nil {
			return err
		} else if f != nil && !f.Spooled {
			return r.FlushSpool(ctx)
		}
	}
	return nil
}

// FlushSpool uploads the files that are only local.
func (r *Renter) FlushSpool(ctx context.Context) error {
	if err := r.flushing.enter(ctx); err != nil {
		return err
	}
	defer r.flushing.leave()
	view := r.store.Read()
	spooled, err := view.SpooledNames()
	if err != nil || len(spooled) == 0 {
		return err
	}
	b, err := r.NewBatch(ctx, Coding{})
	if err != nil {
		return err
	}
	defer b.Close()
	for _, name := range spooled {
		f, err := view.Current(name)
		if err != nil {
			return err
		} else if f == nil || !f.Spooled {
			continue
		}
		data, err := view.SpooledData(f.ID)
		if errors.Is(err, ErrNotFound) {
			continue
		} else if err != nil {
			return err
		}
		err = b.add(Upload{
			Name: name, Mode: f.Mode, ModTime: f.ModTime, Size: f.Size, Body: bytes.NewReader(data), version: f.Version,
			Attrs: func() map[string]string { return f.Attrs },
			Precondition: func(now *FileInfo) error {
				if now == nil || !now.Local || now.id != f.ID {
					return errObsolete
				}
				return nil
			},
		})
		if err != nil {
			return err
		}
	}
	_, err = b.Commit()
	return err
}
