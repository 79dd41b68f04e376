package store

import (
	"context"
	"database/sql"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// A Loose sector may be in a contract with nothing in the catalogue that needs it.
type Loose struct {
	Root   proof.Hash
	since  int64 // the number of the edit that loosened it
	needed bool
}

const needed = "EXISTS (SELECT 1 FROM shards WHERE shards.lineage = loose.lineage AND shards.root = loose.root)"

// Unneeded looks at up to limit of a lineage's loose sectors, and returns those that nothing needs or has pinned.
// more says that there may be others.
func (s *Store) Unneeded(ctx context.Context, lineage market.ContractID, limit int) (unneeded []Loose, more bool, err error) {
	loose, err := sqlite.Collect(s.db, func(rows *sql.Rows) (l Loose, err error) {
		var root []byte
		err = rows.Scan(&root, &l.since, &l.needed)
		copy(l.Root[:], root)
		return l, err
	}, "SELECT root, since, "+needed+" FROM loose WHERE lineage = ? LIMIT ?", lineage, limit)
	if err != nil {
		return nil, false, err
	}
	var inUse []Loose
	for _, l := range loose {
		if l.needed {
			inUse = append(inUse, l)
		} else if !s.pins.hasRoot(l.Root) {
			unneeded = append(unneeded, l)
		}
	}
	more = len(loose) == limit && len(inUse)+len(unneeded) > 0
	if len(inUse) == 0 {
		return unneeded, more, nil
	}
	return unneeded, more, s.Edit(ctx, func(e *Editor) error {
		for _, l := range inUse {
			if err := e.exec("DELETE FROM loose WHERE lineage = ? AND root = ? AND "+needed, lineage, l.Root[:]); err != nil {
				return err
			}
		}
		return nil
	})
}

// StillUnneeded reports whether nothing has touched a sector since Unneeded returned it.
func (s *Store) StillUnneeded(lineage market.ContractID, l Loose) (still bool, err error) {
	// An upload unpins a sector only once the catalogue names it, so the pin is looked at first.
	if s.pins.hasRoot(l.Root) {
		return false, nil
	}
	err = s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM loose WHERE lineage = ? AND root = ? AND since = ? AND NOT "+needed+")",
		lineage, l.Root[:], l.since).Scan(&still)
	return still, err
}

// ForgetSectors drops the tree of a lineage that has ended, in steps short enough to hold up no transfer.
func (s *Store) ForgetSectors(ctx context.Context, lineage market.ContractID) error {
	for {
		var some bool
		err := s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM nodes WHERE lineage = ?1) OR EXISTS (SELECT 1 FROM loose WHERE lineage = ?1)", lineage).Scan(&some)
		if err != nil || !some {
			return err
		}
		err = s.Edit(ctx, func(e *Editor) error {
			err := e.exec("DELETE FROM nodes WHERE lineage = ?1 AND (level, position) IN (SELECT level, position FROM nodes WHERE lineage = ?1 LIMIT 2048)", lineage)
			if err != nil {
				return err
			}
			return e.exec("DELETE FROM loose WHERE lineage = ?1 AND root IN (SELECT root FROM loose WHERE lineage = ?1 LIMIT 2048)", lineage)
		})
		if err != nil {
			return err
		}
	}
}
