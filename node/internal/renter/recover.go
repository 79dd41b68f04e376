package renter

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/node/internal/renter/store"
)

const recoveryPatience = 30 * time.Second

// A Recovery says what Recover found.
type Recovery struct {
	Contracts, Answered int
	Version             uint64 // of the catalogue
	Files, Bytes        int64
}

// awaitRecovery holds a caller back until the hosts have been asked for an earlier catalogue.
// A new database that acted sooner would take every stored sector for garbage.
func (r *Renter) awaitRecovery(ctx context.Context) error {
	c := &r.catalogue
	var recovered bool
	var failure error
	await(ctx, recoveryPatience, func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		recovered, failure = c.saved.Recovered, c.recoverErr
		return recovered || failure != nil
	})
	switch {
	case recovered:
		return nil
	case failure != nil:
		return fmt.Errorf("%w: its files are not recovered yet: %w", ErrNotReady, failure)
	}
	return fmt.Errorf("%w: it is still reading the chain and its hosts' catalogue; see `usnode status`", ErrNotReady)
}

// Recover finds the renter's contracts on the chain, and takes the newest catalogue that any
// host holds if that is newer than its own. A new folder does this by itself. With force it
// goes ahead even though too few hosts answer to be sure, and what it misses is then lost.
func (r *Renter) Recover(ctx context.Context, force bool) (result Recovery, err error) {
	if err := r.sync(ctx); err != nil {
		return result, err
	}
	if err := r.rearranging.enter(ctx); err != nil {
		return result, err
	}
	defer r.rearranging.leave()
	c := &r.catalogue
	if err := c.writing.enter(ctx); err != nil {
		return result, err
	}
	result, err = c.recover(ctx, force)
	c.writing.leave()
	if ctx.Err() != nil {
		return result, context.Cause(ctx)
	}
	c.mu.Lock()
	c.recoverErr = err
	failed := !c.saved.Recovered
	c.mu.Unlock()
	r.Alerts.Set(failed, alerts.Alert{
		ID: "renter/recovery", Severity: alerts.Critical,
		Message: fmt.Sprintf("The files of this account are not recovered yet: %v", err),
		Action:  "Wait for the hosts to return. If they are gone for good, `usnode recover --force` goes on without them.",
	})
	if err != nil {
		return result, err
	}
	if err := r.refresh(ctx); err != nil { // the catalogue may name more contracts
		return result, err
	}
	r.wakeContracts.notify()
	r.wakeAudits.notify()
	result.Files, result.Bytes, err = r.store.Read().Totals(firstVisible)
	return result, err
}

// A survey is what the hosts say of the catalogue.
type survey struct {
	own, answered int // of the contracts that the renter paid for
	holdsSectors  bool
	newest        *note
	version       uint64
	failures      []error
}

func (r *Renter) survey(ctx context.Context) (v survey) {
	links := r.linksWhere(linkState.running)
	notes, versions := make([]*note, len(links)), make([]uint64, len(links))
	v.failures = inParallel(links, func(i int, l *link) error {
		ctx, cancel := context.WithTimeout(ctx, chainPatience)
		defer cancel()
		return l.do(ctx, func(s *session) (err error) {
			if notes[i], versions[i], err = s.fetchNote(); err != nil && !l.state().own {
				notes[i] = nil // a contract from a file has its owner's note
				return nil
			}
			return err
		})
	})
	for i, l := range links {
		s, answered := l.state(), v.failures[i] == nil
		if answered && notes[i] != nil && versions[i] > v.version {
			v.newest, v.version = notes[i], versions[i]
		}
		if s.own {
			v.own++
			v.holdsSectors = v.holdsSectors || s.revision().Sectors > 0
		}
		if answered && (s.own || notes[i] != nil) {
			v.answered++
		}
	}
	return v
}

// doubt says why the answers are too few to go on, or is nil.
func (v survey) doubt() error {
	switch {
	case v.answered >= v.own:
		return nil
	case v.newest != nil && v.answered >= int(v.newest.K):
		return nil
	case v.newest == nil && !v.holdsSectors && 2*v.answered > v.own:
		return nil
	}
	return tooFew(v.failures, "only %d of %d hosts answered, so the newest catalogue may be with the others", v.answered, v.own)
}

func (c *catalogue) recover(ctx context.Context, force bool) (Recovery, error) {
	v, p := c.r.survey(ctx), c.publication()
	result := Recovery{Contracts: max(v.own, v.answered), Answered: v.answered, Version: max(v.version, p.Version)}
	if errors.Is(errors.Join(v.failures...), errNewerNote) {
		return result, errNewerNote
	} else if err := v.doubt(); err != nil && !force {
		return result, err
	}
	if p.Writer == 0 {
		p.Writer = rand.Uint64() | 1
	}
	p.Recovered, p.Unsure, p.Base = true, v.answered < v.own, result.Version
	foreign := v.newest != nil && v.newest.Writer != p.Writer && c.writable() != nil
	if v.version > p.Version || v.version == p.Version && foreign {
		if err := c.restore(ctx, p, v); err != nil {
			return result, err
		}
	} else if err := c.save(ctx, p); err != nil {
		return result, err
	}
	c.setSuperseded(false)
	return result, nil
}

// restore replaces the local catalogue. If the newest cannot be read it fails: an older one would lose files unnoticed.
func (c *catalogue) restore(ctx context.Context, p store.Publication, v survey) (err error) {
	var contents [][]byte
	p.Pages, p.SnapshotBytes, p.Snapshots = nil, 0, p.Snapshots+1
	for ref := v.newest.Head; ref != nil; {
		page, err := c.r.readPage(ctx, ref)
		if err != nil {
			return fmt.Errorf("read version %d of the catalogue: %w", v.version, err)
		}
		p.Pages, p.SnapshotBytes = append(p.Pages, store.Page{PageRef: *ref}), p.SnapshotBytes+int64(ref.Length)
		contents, ref = append(contents, page.Ops), page.Previous
	}
	slices.Reverse(p.Pages)
	slices.Reverse(contents)
	// The same note is sealed again under its own version, for the hosts that lack it.
	p.Version = v.version
	if p.Note, err = c.r.sealNote(*v.newest, v.version); err != nil {
		return err
	}
	if err := c.r.store.Restore(ctx, &p, contents, v.newest.Tail); err != nil {
		return err
	}
	for _, l := range c.r.allLinks() {
		l.update(func(s *standing) { s.unchecked, s.noteVersion = true, 0 })
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.saved = p
	return nil
}

// certain reports whether no host can still turn up with a newer catalogue than the one recovered.
func (c *catalogue) certain(ctx context.Context) (bool, error) {
	if !c.publication().Unsure {
		return true, nil
	}
	if unseen := c.r.linksWhere(func(s linkState) bool { return s.lasting() && s.noteVersion == 0 }); len(unseen) > 0 {
		return false, nil
	}
	if err := c.writing.enter(ctx); err != nil {
		return false, err
	}
	defer c.writing.leave()
	p := c.publication()
	p.Unsure = false
	return true, c.save(ctx, p)
}
