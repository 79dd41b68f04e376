package store

import (
	"errors"
	"fmt"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

func (g *Group) apply(e *Editor) error {
	if g.K < 1 || int(g.K) > len(g.Targets) || len(g.Targets) > MaxShards {
		return errors.New("a group's shards do not add up")
	}
	return e.exec("INSERT OR REPLACE INTO host_groups VALUES (?, ?, ?)", g.ID, g.K, encoded(g.Targets))
}

func (s *Slab) apply(e *Editor) error {
	if err := s.Check(); err != nil {
		return err
	}
	if err := e.letGo(s.ID); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	placement, err := e.place(s)
	if err != nil {
		return err
	}
	if err := e.reference(s.ID, s.Holders, s.Roots); err != nil {
		return err
	}
	e.lastSlab = s
	return e.exec(`INSERT INTO slabs VALUES (?1, ?2, 0, ?3, ?4) ON CONFLICT DO UPDATE SET placement = ?2, pinned = ?3, data = ?4`,
		s.ID, placement, s.Pinned, encoded(s))
}

// place counts a slab in the placement that its holders and their damage make, and returns that.
func (e *Editor) place(s *Slab) (placement int64, err error) {
	holders, err := e.flagDamage(s)
	if err != nil {
		return 0, err
	}
	err = e.row([]any{&placement}, `INSERT INTO placements (grp, holders, slabs) VALUES (?, ?, 1)
		ON CONFLICT DO UPDATE SET slabs = slabs + 1 RETURNING id`, s.Group, encoded(holders))
	return placement, err
}

func (e *Editor) unplace(slab uint64) error {
	var placement, left int64
	err := e.row([]any{&placement, &left}, `UPDATE placements SET slabs = slabs - 1
		WHERE id = (SELECT placement FROM slabs WHERE id = ?) RETURNING id, slabs`, slab)
	if err != nil || left > 0 {
		return err
	}
	return e.exec("DELETE FROM placements WHERE id = ?", placement)
}

// letGo frees a slab's sectors and its placement.
func (e *Editor) letGo(id uint64) error {
	old, err := e.Slab(id)
	if err != nil {
		return err
	}
	e.lastSlab = nil
	if err := e.release(id, old.Holders, old.Roots); err != nil {
		return err
	}
	return e.unplace(id)
}

func (e *Editor) reference(slab uint64, holders []market.ContractID, roots []proof.Hash) error {
	for i, holder := range holders {
		if holder == 0 {
			continue
		}
		if err := e.exec("INSERT OR IGNORE INTO shards VALUES (?, ?, ?)", holder, roots[i][:], slab); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) release(slab uint64, holders []market.ContractID, roots []proof.Hash) error {
	e.released += len(holders)
	for i, holder := range holders {
		if holder == 0 {
			continue
		}
		if err := e.exec("DELETE FROM shards WHERE lineage = ? AND root = ? AND slab = ?", holder, roots[i][:], slab); err != nil {
			return err
		}
		if err := e.loosen(holder, roots[i]); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) loosen(lineage market.ContractID, root proof.Hash) error {
	return e.exec("INSERT OR REPLACE INTO loose VALUES (?, ?, ?)", lineage, root[:], e.number)
}

func (s *Slice) apply(e *Editor) (err error) {
	if e.lastSlab == nil || e.lastSlab.ID != s.Slab {
		if e.lastSlab, err = e.Slab(s.Slab); err != nil {
			return fmt.Errorf("slab %d: %w", s.Slab, err)
		}
	}
	if err := s.check(e.lastSlab); err != nil {
		return err
	}
	var oldSlab, oldSegments uint64
	if err := e.row([]any{&oldSlab, &oldSegments}, "SELECT slab, segments FROM slices WHERE id = ?", s.ID); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	err = e.exec(`INSERT INTO slices VALUES (?1, ?2, ?3, ?4, 0, ?5) ON CONFLICT DO UPDATE SET slab = ?2, segments = ?3, data = ?5`,
		s.ID, s.Slab, s.Segments, s.Length, encoded(s))
	if err != nil {
		return err
	}
	err = e.exec("UPDATE slabs SET live = live + ? WHERE id = ?", s.Segments, s.Slab)
	if err != nil || oldSegments == 0 {
		return err
	}
	return e.vacate(oldSlab, oldSegments)
}

// vacate notes that a slice has left a slab, and drops the slab if it was the last.
func (e *Editor) vacate(slab, segments uint64) error {
	var live int64
	err := e.row([]any{&live}, "UPDATE slabs SET live = live - ? WHERE id = ? RETURNING live", segments, slab)
	if err != nil || live > 0 {
		return err
	}
	if err := e.letGo(slab); err != nil {
		return err
	}
	return e.exec("DELETE FROM slabs WHERE id = ?", slab)
}
