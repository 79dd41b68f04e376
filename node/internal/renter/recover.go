package renter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	} else if !r.Ledger.Ready() {
		return result, fmt.Errorf("%w: it is still reading the chain", ErrNotReady)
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

// A heldNote is a note as one host has it.
type heldNote struct {
	*note
	version uint64
	own     bool // the renter paid for the contract
}

// A survey is what the hosts say of the catalogue.
type survey struct {
	own, answered int // of the contracts that the renter paid for
	holdsSectors  bool
	notes         []heldNote // newest first
	failures      []error
}

func (r *Renter) survey(ctx context.Context) (v survey) {
	links := r.linksWhere(linkState.running)
	held := make([]heldNote, len(links))
	v.failures = inParallel(links, func(i int, l *link) error {
		patience := chainPatience
		if held[i].own = l.state().own; !held[i].own {
			patience = recoveryPatience // it may be a stranger's, made to hold the recovery up
		}
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		return l.do(ctx, func(s *session) (err error) {
			if held[i].note, held[i].version, err = s.fetchNote(); err != nil && !held[i].own {
				held[i].note = nil // a contract from a file has its owner's note
				return nil
			}
			return err
		})
	})
	for i, l := range links {
		answered := v.failures[i] == nil
		if answered && held[i].note != nil {
			v.notes = append(v.notes, held[i])
		}
		// A stranger can name the signer for any number of hosts, and have each show an old note.
		if !held[i].own {
			continue
		}
		v.holdsSectors = v.holdsSectors || l.state().revision().Sectors > 0
		if v.own++; answered {
			v.answered++
		}
	}
	slices.SortStableFunc(v.notes, func(a, b heldNote) int { return cmp.Compare(b.version, a.version) })
	return v
}

// doubt says why the answers are too few to go on, or is nil.
func (v survey) doubt() error {
	switch {
	case v.answered >= v.own:
		return nil
	case len(v.notes) > 0 && v.answered >= int(v.notes[0].K):
		return nil
	case len(v.notes) == 0 && !v.holdsSectors && 2*v.answered > v.own:
		return nil
	}
	return tooFew(v.failures, "only %d of %d hosts answered, so the newest catalogue may be with the others", v.answered, v.own)
}

// successor returns the note that should replace p, or nil. Where both have gone on from
// one version, p's number may be higher through changes that reached no host, so the hosts decide.
func (v survey) successor(p store.Publication) (other *heldNote) {
	lead := 0
	for i, held := range v.notes {
		foreign := !p.Includes(held.Writer, held.version)
		if foreign && other == nil {
			other = &v.notes[i]
		}
		if held.own && foreign {
			lead++
		} else if held.own && (other == nil || held.version == other.version) {
			lead--
		}
	}
	if other != nil && other.version <= p.Version && lead < 0 {
		return nil
	}
	return other
}

func (c *catalogue) recover(ctx context.Context, force bool) (Recovery, error) {
	v, p := c.r.survey(ctx), c.publication()
	answered := v.answered
	for _, held := range v.notes {
		if !held.own {
			answered++
		}
	}
	result := Recovery{Contracts: v.own + answered - v.answered, Answered: answered, Version: p.Version}
	if errors.Is(errors.Join(v.failures...), errNewerNote) {
		return result, errNewerNote
	} else if err := v.doubt(); err != nil && !force {
		return result, err
	}
	successor := v.successor(p)
	forked := slices.ContainsFunc(v.notes, func(held heldNote) bool { return !p.Includes(held.Writer, held.version) })
	p.Recovered, p.Unsure = true, v.answered < v.own
	var err error
	switch {
	case successor != nil:
		err = c.restore(ctx, p, *successor)
	case forked:
		// A higher version replaces the other side's on its hosts.
		p.Base = p.Version
		err = c.supersede(ctx, p)
	default:
		err = c.save(ctx, p)
	}
	if err != nil {
		return result, err
	}
	result.Version = c.publication().Version
	c.setSuperseded(false)
	return result, nil
}

// supersede saves p's note again under the next version.
func (c *catalogue) supersede(ctx context.Context, p store.Publication) error {
	n, err := c.r.openNote(p.Note, p.Version)
	if err != nil {
		return err
	}
	n.Writer, p.Version = p.Writer, p.Version+1
	if p.Note, err = c.r.sealNote(*n, p.Version); err != nil {
		return err
	}
	return c.save(ctx, p)
}

// restore replaces the local catalogue. If the newest cannot be read it fails: an older one would lose files unnoticed.
func (c *catalogue) restore(ctx context.Context, p store.Publication, held heldNote) (err error) {
	var contents [][]byte
	p.Pages, p.SnapshotBytes, p.Snapshots = nil, 0, p.Snapshots+1
	for ref := held.Head; ref != nil; {
		page, err := c.r.readPage(ctx, ref)
		if err != nil {
			return fmt.Errorf("read version %d of the catalogue: %w", held.version, err)
		}
		p.Pages, p.SnapshotBytes = append(p.Pages, store.Page{PageRef: *ref}), p.SnapshotBytes+int64(ref.Length)
		contents, ref = append(contents, page.Ops), page.Previous
	}
	slices.Reverse(p.Pages)
	slices.Reverse(contents)
	// The same note is sealed again for the hosts that lack it, above any that this folder gave them.
	n := *held.note
	n.Writer, p.Base, p.Version = p.Writer, held.version, max(held.version, p.Version+1)
	if p.Note, err = c.r.sealNote(n, p.Version); err != nil {
		return err
	}
	if err := c.r.grouping.enter(ctx); err != nil {
		return err
	}
	defer c.r.grouping.leave()
	if err := c.r.store.Restore(ctx, &p, contents, held.Tail); err != nil {
		return err
	}
	for _, l := range c.r.allLinks() {
		l.update(func(s *standing) { s.unchecked, s.noteSeen = true, false })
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
	if unseen := c.r.linksWhere(func(s linkState) bool { return s.lasting() && !s.noteSeen }); len(unseen) > 0 {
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
