package catalogue

import (
	"cmp"
	"context"
	"slices"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/link"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/renter/task"
)

// A heldNote is a note as one host has it.
type heldNote struct {
	*note
	version uint64
	own     bool // the renter paid for the contract
}

// A survey is what the hosts say of the catalogue.
type survey struct {
	own, answered int // of the contracts that the renter paid for
	foreign       int // other contracts whose hosts showed a note
	holdsSectors  bool
	notes         []heldNote // newest first
	failures      []error
}

func (c *Catalogue) survey(ctx context.Context) (v survey) {
	links := c.Links.Where(func(s link.State) bool { return s.Running })
	held := make([]heldNote, len(links))
	v.failures = task.InParallel(links, func(i int, l *link.Link) error {
		held[i].own = l.State().Own
		return c.ask(ctx, l, &held[i])
	})
	for i, l := range links {
		answered := v.failures[i] == nil
		hasNote := answered && held[i].note != nil
		if hasNote {
			v.notes = append(v.notes, held[i])
		}
		// A stranger can name the signer for any number of hosts, and have each show an old note.
		switch {
		case held[i].own && answered:
			v.answered++
		case hasNote:
			v.foreign++
		}
		if held[i].own {
			v.own++
			v.holdsSectors = v.holdsSectors || l.State().Latest.Sectors > 0
		}
	}
	slices.SortStableFunc(v.notes, func(a, b heldNote) int { return cmp.Compare(b.version, a.version) })
	return v
}

func (c *Catalogue) ask(ctx context.Context, l *link.Link, held *heldNote) error {
	patience := link.ChainPatience
	if !held.own {
		patience = recoveryPatience // it may be a stranger's, made to hold the recovery up
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return l.ReadNote(ctx, func(version uint64, sealed []byte) error {
		n, err := c.notes.open(sealed, version)
		if err == nil {
			held.note, held.version = n, version
		} else if held.own {
			return err
		}
		return nil // a contract from a file has its owner's note
	})
}

// doubt says why the answers are too few to go on, or is nil. One file that any single
// host can serve does not make one host's word enough, so the configured k counts too.
func (v survey) doubt(configuredK int) error {
	switch {
	case v.answered >= v.own:
		return nil
	case len(v.notes) > 0 && v.answered >= max(int(v.notes[0].K), min(configuredK, v.own/2+1)):
		return nil
	case len(v.notes) == 0 && !v.holdsSectors && 2*v.answered > v.own:
		return nil
	}
	return errs.TooFew(v.failures, "only %d of %d hosts answered, so the newest catalogue may be with the others", v.answered, v.own)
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
