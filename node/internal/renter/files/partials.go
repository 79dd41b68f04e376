package files

import (
	"context"
	"crypto/rand"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/usnode/usnode/node/internal/renter/store"
)

const (
	// An upload grows in a hidden file under this prefix.
	partialPrefix = "\x00partial/"
	// Its time is brought up to date this often in its life.
	touchesPerLife = 100
)

// partials are the hidden files of unfinished uploads.
type partials struct {
	db  *store.Store
	log *slog.Logger

	mu      sync.Mutex
	writing map[string]bool
}

// extendPartial returns the ops that add slices to the hidden file in which f grows.
func (b *Batch) extendPartial(f *incoming, ids []uint64) []store.Op {
	now := store.Meta{ModTime: time.Now()}
	if f.partial == "" {
		f.partial, f.touched = b.r.partials.start(f.Name), now.ModTime
		b.partials[f.partial] = f.Resumable
		return []store.Op{&store.SetFile{Name: f.partial, Meta: now, Slices: ids}}
	}
	ops := []store.Op{&store.Extend{Name: f.partial, Slices: ids}}
	if now.ModTime.Sub(f.touched) > b.r.PartialLife/touchesPerLife {
		f.touched = now.ModTime
		ops = append(ops, &store.Move{From: f.partial, To: f.partial, Meta: now})
	}
	return ops
}

// start returns a name for an upload to grow under.
func (p *partials) start(target string) string {
	name := partialPrefix + target + "\x00" + rand.Text()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.writing[name] = true
	return name
}

// drop lets go of a batch's hidden files, and deletes those that are not marked as resumable.
func (p *partials) drop(resumable map[string]bool) {
	var ops []store.Op
	for name, keep := range resumable {
		if keep {
			continue
		}
		if _, err := p.db.Read().File(name); err == nil {
			ops = append(ops, &store.Delete{Name: name})
		}
	}
	if len(ops) > 0 {
		if err := p.db.Apply(context.Background(), ops...); err != nil {
			p.log.Warn("drop an abandoned upload", "err", err) // it expires in the end
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for name := range resumable {
		delete(p.writing, name)
	}
}

// abandoned returns the hidden files under prefix that no upload is writing.
func (p *partials) abandoned(prefix string) ([]store.File, error) {
	files, err := p.db.Read().Under(prefix, -1)
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(files, func(f store.File) bool { return p.writing[f.Name] }), err
}

// ExpirePartials deletes the interrupted uploads that nobody has resumed in time.
func (r *Files) ExpirePartials(ctx context.Context) error {
	files, err := r.partials.abandoned(partialPrefix)
	files = slices.DeleteFunc(files, func(f store.File) bool { return time.Since(f.ModTime) < r.PartialLife })
	if err != nil || len(files) == 0 {
		return err
	}
	return r.Store.Apply(ctx, deletions(files)...)
}

func deletions(files []store.File) (ops []store.Op) {
	for _, f := range files {
		ops = append(ops, &store.Delete{Name: f.Name})
	}
	return ops
}
