package store

import (
	"errors"

	"github.com/usnode/usnode/internal/sqlite"
)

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
	return e.dropSlices(old, 0)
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

// dropSlices takes from a file the slices that start at from or later.
func (e *Editor) dropSlices(file, from int64) error {
	ids, err := sqlite.Collect(e.tx, sqlite.Column[uint64], "DELETE FROM file_slices WHERE file = ? AND start >= ? RETURNING slice", file, from)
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
		if err := e.exec("DELETE FROM slices WHERE id = ?", id); err != nil {
			return err
		}
		if err := e.vacate(slab, segments); err != nil {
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
	return e.dropSlices(id, 0)
}

func (t *Truncate) apply(e *Editor) error {
	var id int64
	if err := e.row([]any{&id}, "UPDATE files SET size = ? WHERE name = ? RETURNING id", t.Size, []byte(t.Name)); err != nil {
		return err
	}
	return e.dropSlices(id, int64(t.Size))
}

func (v *SetValue) apply(e *Editor) error {
	return e.exec("INSERT OR REPLACE INTO catalogue_values VALUES (?, coalesce(?, x''))", v.Key, v.Value)
}
