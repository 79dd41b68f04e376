package renter

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/node/internal/renter/store"
)

const (
	// Recent ops ride in the note itself, so that most changes upload no page.
	maxTail = 12 << 10
	// A page below this size is written again with the next ops, rather than take a sector for little.
	openPageSize = 512 << 10
)

var errSuperseded = errors.New("a host holds a newer catalogue than this folder does: another daemon uses the same " +
	"recovery words, or this folder came from a backup; stop the other and run `usnode recover`")

// The catalogue keeps the hosts' copy of the renter's catalogue current.
type catalogue struct {
	r       *Renter
	writing gate // held while the publication changes or is pushed

	mu         sync.Mutex // guards the fields below
	saved      store.Publication
	pushed     uint64 // the latest version that enough hosts have taken
	superseded bool
	recoverErr error
}

func (c *catalogue) load(r *Renter) (err error) {
	c.r, c.writing = r, newGate()
	c.saved, err = r.store.Publication()
	c.saved.Succeed(rand.Uint64() | 1)
	return err
}

func (c *catalogue) publication() store.Publication {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.saved
	p.Pages = slices.Clone(p.Pages)
	return p
}

// save replaces the publication. The caller is inside the writing gate.
func (c *catalogue) save(ctx context.Context, p store.Publication) error {
	if err := c.r.store.SavePublication(ctx, c.publication(), p); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.saved = p
	return nil
}

func (c *catalogue) writable() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.superseded {
		return fmt.Errorf("%w: %w", ErrNotReady, errSuperseded)
	}
	return nil
}

func (c *catalogue) lastPushed() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.pushed
}

// unpublished reports whether the hosts may lack a change.
func (c *catalogue) unpublished() (bool, error) {
	head, err := c.r.store.Read().JournalHead()
	c.mu.Lock()
	defer c.mu.Unlock()
	return head > c.saved.Noted || c.pushed < c.saved.Version, err
}

// publish returns once the hosts hold every change made before the call. Callers
// that wait their turn find their changes gone out with those of the one before.
func (c *catalogue) publish(ctx context.Context) error {
	if err := c.writing.enter(ctx); err != nil {
		return err
	}
	defer c.writing.leave()
	if err := c.writable(); err != nil {
		return err
	}
	p := c.publication()
	head, err := c.r.store.Read().JournalHead()
	if err != nil {
		return err
	}
	k, err := c.r.catalogueK()
	if err != nil {
		return err
	}
	// The catalogue must survive whatever a file does.
	if slices.ContainsFunc(p.Pages, func(page store.Page) bool { return int(page.K) > k }) {
		return c.compact(ctx, true)
	}
	if head > p.Noted {
		defer c.r.begin()()
		if err := c.advance(ctx, &p, head, k); err != nil {
			return err
		}
	}
	return c.push(ctx, p, k)
}

// advance saves a new version that holds the journal up to head.
func (c *catalogue) advance(ctx context.Context, p *store.Publication, head int64, k int) error {
	tail, last, err := c.r.store.Read().Journal(p.Paged, head, maxTail)
	if err != nil {
		return err
	}
	if last < head || len(tail) > maxTail {
		if err := c.pageJournal(ctx, p, head, k); err != nil {
			return err
		}
		tail = nil
	}
	p.Version, p.Noted = p.Version+1, head
	if p.Note, err = c.r.sealNote(note{Writer: p.Writer, K: uint32(k), Head: lastPage(p.Pages), Tail: tail}, p.Version); err != nil {
		return err
	}
	return c.save(ctx, *p)
}

// pageJournal moves the journal up to head into pages.
func (c *catalogue) pageJournal(ctx context.Context, p *store.Publication, head int64, k int) error {
	if last := len(p.Pages) - 1; last >= 0 && p.Pages[last].Open {
		p.Pages, p.Paged = p.Pages[:last], p.Pages[last].After
	}
	for p.Paged < head {
		ops, through, err := c.r.store.Read().Journal(p.Paged, head, c.r.pageSize(k))
		if err != nil {
			return err
		}
		ref, err := c.r.writePage(ctx, k, lastPage(p.Pages), ops)
		if err != nil {
			return err
		}
		p.Pages, p.Paged = append(p.Pages, store.Page{PageRef: ref, Open: len(ops) < openPageSize, After: p.Paged}), through
	}
	return nil
}

func lastPage(pages []store.Page) *store.PageRef {
	if len(pages) == 0 {
		return nil
	}
	return &pages[len(pages)-1].PageRef
}

func keepsNotes(s linkState) bool { return s.own && s.good() }

// push gives the note to every host that answers. With no note yet it still asks for theirs:
// this folder may be an early backup, or have recovered from an endpoint that was behind.
func (c *catalogue) push(ctx context.Context, p store.Publication, k int) error {
	links := c.r.linksWhere(keepsNotes)
	if p.Version == 0 {
		links, k = c.r.linksWhere(func(s linkState) bool { return keepsNotes(s) && s.confirmed }), 0
	} else if len(links) < k {
		links = c.r.linksWhere(func(s linkState) bool { return s.own && s.readable() && s.Fault == "" })
	}
	enough := Coding{k, max(len(links)-k, 0)}.minimum()
	errs, holding := outrun(ctx, links, enough, func(ctx context.Context, _ int, l *link) error { return l.pushNote(ctx, p) })
	if all := errors.Join(errs...); errors.Is(all, errSuperseded) || errors.Is(all, errNewerNote) {
		c.setSuperseded(true)
		return c.writable()
	} else if ctx.Err() != nil {
		return context.Cause(ctx)
	} else if holding < k {
		return tooFew(errs, "%d hosts took the catalogue, and %d must", holding, k)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pushed = p.Version
	return nil
}

func (c *catalogue) setSuperseded(superseded bool) {
	c.mu.Lock()
	c.superseded = superseded
	c.mu.Unlock()
	c.r.Alerts.Set(superseded, alerts.Alert{
		ID: "renter/superseded", Severity: alerts.Critical,
		Message: "A host holds a newer catalogue than this folder does, so this renter changes no files.",
		Action:  "Stop any other daemon that uses the same recovery words, then run `usnode recover`.",
	})
}

// catalogueK is how many hosts it takes to read the catalogue: no more than for any file.
func (r *Renter) catalogueK() (int, error) {
	placements, err := r.store.Read().Placements()
	k := r.cfg.DataShards
	for _, p := range placements {
		k = min(k, p.K)
	}
	if len(placements) == 0 {
		k = max(1, min(k, len(r.linksWhere(linkState.lasting))/2))
	}
	return k, err
}
