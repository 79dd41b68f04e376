package store

import (
	"context"
	"errors"
	"slices"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/tree"
	"github.com/usnode/usnode/proof"
)

// Damage is what this folder has found, and no part of the hosts' copy of the catalogue.

// In a placement, this bit of a holder says that its shard is damaged. Contract ids have 48 bits.
const damagedBit = market.ContractID(1) << 62

// Damaged returns the sectors that a lineage's host has lost or spoiled.
func (s *Store) Damaged(lineage market.ContractID) ([]proof.Hash, error) {
	return sqlite.Collect(s.db, tree.ScanHash, "SELECT root FROM damage WHERE lineage = ?", lineage)
}

// DamagedShards returns those of them that a slab names.
func (s *Store) DamagedShards(lineage market.ContractID) ([]proof.Hash, error) {
	return sqlite.Collect(s.db, tree.ScanHash, "SELECT DISTINCT root FROM damage JOIN shards USING (lineage, root) WHERE lineage = ?", lineage)
}

// Lacking returns the sectors that the catalogue has with a lineage, and that its contract does not hold.
func (s *Store) Lacking(lineage market.ContractID) ([]proof.Hash, error) {
	return sqlite.Collect(s.db, tree.ScanHash, `SELECT DISTINCT root FROM shards WHERE lineage = ?1 AND NOT EXISTS
		(SELECT 1 FROM nodes INDEXED BY sectors_by_root WHERE lineage = ?1 AND hash = root AND level = 0)`, lineage)
}

// MarkDamage notes that a lineage's host has lost or spoiled sectors.
func (s *Store) MarkDamage(ctx context.Context, lineage market.ContractID, roots []proof.Hash) error {
	return s.inSteps(ctx, roots, func(e *Editor, some []proof.Hash) error {
		return e.changeDamage("INSERT OR IGNORE INTO damage VALUES (?, ?)", lineage, some)
	})
}

// ClearDamage takes that back.
func (s *Store) ClearDamage(ctx context.Context, lineage market.ContractID, roots []proof.Hash) error {
	return s.inSteps(ctx, roots, func(e *Editor, some []proof.Hash) error { return e.clearDamage(lineage, some) })
}

func (s *Store) inSteps(ctx context.Context, roots []proof.Hash, step func(*Editor, []proof.Hash) error) error {
	for some := range slices.Chunk(roots, slicesPerEdit) {
		if err := s.Edit(ctx, func(e *Editor) error { return step(e, some) }); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) clearDamage(lineage market.ContractID, roots []proof.Hash) error {
	return e.changeDamage("DELETE FROM damage WHERE lineage = ? AND root = ?", lineage, roots)
}

// changeDamage runs a statement for each sector, and moves the slabs that it concerns to their new placements.
func (e *Editor) changeDamage(statement string, lineage market.ContractID, roots []proof.Hash) error {
	for _, root := range roots {
		err := e.row([]any{new(bool)}, statement+" RETURNING true", lineage, root[:])
		if errors.Is(err, ErrNotFound) {
			continue // nothing has changed
		} else if err != nil {
			return err
		}
		slabs, err := sqlite.Collect(e.tx, scanRLP[*Slab], "SELECT data FROM shards JOIN slabs ON slabs.id = slab WHERE lineage = ? AND root = ?", lineage, root[:])
		if err != nil {
			return err
		}
		for _, slab := range slabs {
			if err := e.placeAgain(slab); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *Editor) placeAgain(slab *Slab) error {
	if err := e.unplace(slab.ID); err != nil {
		return err
	}
	placement, err := e.place(slab)
	if err != nil {
		return err
	}
	return e.exec("UPDATE slabs SET placement = ? WHERE id = ?", placement, slab.ID)
}

// flagDamage returns a slab's holders, with damagedBit set where it applies.
func (e *Editor) flagDamage(s *Slab) ([]market.ContractID, error) {
	var some bool
	err := e.row([]any{&some}, "SELECT EXISTS (SELECT 1 FROM damage)")
	if err != nil || !some {
		return s.Holders, err
	}
	holders := slices.Clone(s.Holders)
	for i, holder := range s.Holders {
		var damaged bool
		if err := e.row([]any{&damaged}, "SELECT EXISTS (SELECT 1 FROM damage WHERE lineage = ? AND root = ?)", holder, s.Roots[i][:]); err != nil {
			return nil, err
		}
		if damaged {
			holders[i] |= damagedBit
		}
	}
	return holders, nil
}

// unflagDamage clears the bits, and returns where they were; nil if there were none.
func unflagDamage(holders []market.ContractID) (damaged []bool) {
	for i, holder := range holders {
		if holder&damagedBit == 0 {
			continue
		}
		if damaged == nil {
			damaged = make([]bool, len(holders))
		}
		holders[i], damaged[i] = holder&^damagedBit, true
	}
	return damaged
}
