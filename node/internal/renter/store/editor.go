package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// An Editor changes the catalogue within one transaction, and sees its own changes.
type Editor struct {
	Reader
	tx       *sql.Tx
	tick     int64
	epoch    int64
	lastSlab *Slab
}

// Edit runs fn in one transaction.
func (s *Store) Edit(ctx context.Context, fn func(*Editor) error) error {
	tick, end := s.beginEdit()
	defer end()
	return s.db.Update(ctx, func(tx *sql.Tx) error {
		return fn(&Editor{Reader: Reader{tx}, tx: tx, tick: tick, epoch: s.Epoch()})
	})
}

// ApplyFrom is Apply for ops whose ids were drawn or read in an Epoch. A restored
// catalogue may use the same ids for other things, which the ops would overwrite.
func (e *Editor) ApplyFrom(epoch int64, ops ...Op) error {
	if epoch != e.epoch {
		return ErrRestored
	}
	return e.Apply(ops...)
}

// ApplyFrom is Editor.ApplyFrom in a transaction of its own.
func (s *Store) ApplyFrom(ctx context.Context, epoch int64, ops ...Op) error {
	return s.Edit(ctx, func(e *Editor) error { return e.ApplyFrom(epoch, ops...) })
}

// Apply applies and journals ops in one transaction.
func (s *Store) Apply(ctx context.Context, ops ...Op) error {
	return s.Edit(ctx, func(e *Editor) error { return e.Apply(ops...) })
}

// Apply applies ops and adds them to the journal.
func (e *Editor) Apply(ops ...Op) error {
	for _, op := range ops {
		encoded, err := encodeOp(op)
		if err != nil {
			return err
		}
		if err := op.apply(e); err != nil {
			return err
		}
		if err := e.exec("INSERT INTO journal (op) VALUES (?)", encoded); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) exec(query string, args ...any) error {
	_, err := e.tx.Exec(query, args...)
	return err
}

// row scans one row into the pointers in into, or returns ErrNotFound.
func (e *Editor) row(into []any, query string, args ...any) error {
	err := e.tx.QueryRow(query, args...).Scan(into...)
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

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
	if err := e.unplace(s.ID); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	var placement int64
	err := e.row([]any{&placement}, `INSERT INTO placements (grp, holders, slabs) VALUES (?, ?, 1)
		ON CONFLICT DO UPDATE SET slabs = slabs + 1 RETURNING id`, s.Group, encoded(s.Holders))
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

// unplace lets go of a slab's sectors and of its placement.
func (e *Editor) unplace(id uint64) error {
	old, err := e.Slab(id)
	if err != nil {
		return err
	}
	e.lastSlab = nil
	return errors.Join(
		e.release(id, old.Holders, old.Roots),
		e.exec("UPDATE placements SET slabs = slabs - 1 WHERE id = (SELECT placement FROM slabs WHERE id = ?)", id),
		e.exec("DELETE FROM placements WHERE grp = ? AND slabs = 0", old.Group),
	)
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
	return e.exec("INSERT OR REPLACE INTO loose VALUES (?, ?, ?)", lineage, root[:], e.tick)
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
	err = errors.Join(
		e.exec(`INSERT INTO slices VALUES (?1, ?2, ?3, ?4, 0, ?5) ON CONFLICT DO UPDATE SET slab = ?2, segments = ?3, data = ?5`,
			s.ID, s.Slab, s.Segments, s.Length, encoded(s)),
		e.exec("UPDATE slabs SET live = live + ? WHERE id = ?", s.Segments, s.Slab),
	)
	if err != nil || oldSegments == 0 {
		return err
	}
	return e.vacate(oldSlab, oldSegments)
}

// vacate notes that a slice has left a slab, and drops the slab if it was the last.
func (e *Editor) vacate(slab, segments uint64) error {
	var live int64
	if err := e.row([]any{&live}, "UPDATE slabs SET live = live - ? WHERE id = ? RETURNING live", segments, slab); err != nil || live > 0 {
		return err
	}
	return errors.Join(e.unplace(slab), e.exec("DELETE FROM slabs WHERE id = ?", slab))
}

func (f *SetFile) apply(e *Editor) error {
	// The old file goes last, since the new one may share its slices.
	var old, id int64
	if err := e.row([]any{&old}, "DELETE FROM files WHERE name = ? RETURNING id", []byte(f.Name)); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	if err := e.row([]any{&id}, "INSERT INTO files (name, size, meta) VALUES (?, 0, ?) RETURNING id", []byte(f.Name), encoded(f.Meta)); err != nil {
		return err
	}
	if err := e.extend(id, 0, f.Slices); err != nil || old == 0 {
		return err
	}
	return e.dropSlices(old)
}

func (x *Extend) apply(e *Editor) error {
	var id, size int64
	if err := e.row([]any{&id, &size}, "SELECT id, size FROM files WHERE name = ?", []byte(x.Name)); err != nil {
		return err
	}
	return e.extend(id, size, x.Slices)
}

func (e *Editor) extend(file, size int64, ids []uint64) error {
	if len(ids) == 0 {
		return nil
	}
	for _, id := range ids {
		var length int64
		if err := e.row([]any{&length}, "UPDATE slices SET refs = refs + 1 WHERE id = ? RETURNING length", id); err != nil {
			return err
		}
		if err := e.exec("INSERT INTO file_slices VALUES (?, ?, ?)", file, size, id); err != nil {
			return err
		}
		size += length
	}
	return e.exec("UPDATE files SET size = ? WHERE id = ?", size, file)
}

func (e *Editor) dropSlices(file int64) error {
	ids, err := sqlite.Collect(e.tx, sqlite.Column[uint64], "DELETE FROM file_slices WHERE file = ? RETURNING slice", file)
	if err != nil {
		return err
	}
	for _, id := range ids {
		var refs, slab, segments uint64
		if err := e.row([]any{&refs, &slab, &segments}, "UPDATE slices SET refs = refs - 1 WHERE id = ? RETURNING refs, slab, segments", id); err != nil {
			return err
		}
		if refs > 0 {
			continue
		}
		if err := errors.Join(e.exec("DELETE FROM slices WHERE id = ?", id), e.vacate(slab, segments)); err != nil {
			return err
		}
	}
	return nil
}

func (m *Move) apply(e *Editor) error {
	var id int64
	if err := e.row([]any{&id}, "SELECT id FROM files WHERE name = ?", []byte(m.From)); err != nil {
		return err
	}
	if m.From != m.To {
		if err := (&Delete{m.To}).apply(e); err != nil {
			return err
		}
	}
	return e.exec("UPDATE files SET name = ?, meta = ? WHERE id = ?", []byte(m.To), encoded(m.Meta), id)
}

func (d *Delete) apply(e *Editor) error {
	var id int64
	if err := e.row([]any{&id}, "DELETE FROM files WHERE name = ? RETURNING id", []byte(d.Name)); errors.Is(err, ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return e.dropSlices(id)
}

func (v *SetValue) apply(e *Editor) error {
	return e.exec("INSERT OR REPLACE INTO catalogue_values VALUES (?, coalesce(?, x''))", v.Key, v.Value)
}

// encoded is the RLP of one of this package's types, all of which have one.
func encoded(v any) []byte {
	data, err := rlp.EncodeToBytes(v)
	if err != nil {
		panic(err)
	}
	return data
}
