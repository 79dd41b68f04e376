package store

import (
	"context"
	"crypto/rand"
	"errors"
)

const (
	// A file that is large, or is being read, is not deleted at once but moved here, to be swept away.
	trashPrefix = "\x00trash/"
	// One edit drops at most this many slices, since every paid request waits for it.
	slicesPerEdit = 64
	// One step of a sweep frees about this many shards at most: in a large catalogue each costs the write of a page or two.
	shardsPerSweep = 128
)

// spare moves to the trash the file that op would destroy, unless its slices can be dropped now.
func (e *Editor) spare(op Op) error {
	name, destroys := destroyedBy(op)
	if !destroys {
		return nil
	}
	var id int64
	var slices int
	err := e.row([]any{&id, &slices}, `SELECT id, (SELECT count(*) FROM (SELECT 1 FROM file_slices WHERE file = files.id LIMIT ?2 + 1))
		FROM files WHERE name = ?1`, []byte(name), slicesPerEdit)
	switch {
	case errors.Is(err, ErrNotFound):
		return nil
	case err != nil:
		return err
	case slices == 0 || e.dropped+slices <= slicesPerEdit && e.doom(id):
		e.dropped += slices
		return nil
	}
	return e.journal(&Move{From: name, To: trashPrefix + rand.Text()})
}

func destroyedBy(op Op) (name string, destroys bool) {
	switch op := op.(type) {
	case *SetFile:
		return op.Name, true
	case *Delete:
		return op.Name, true
	case *Move:
		return op.To, op.From != op.To
	}
	return "", false
}

// Sweep drops a few of the slices in the trash that nobody is reading, and reports whether it found any.
func (s *Store) Sweep(ctx context.Context) (swept bool, err error) {
	// Far more than are read at once.
	trash, err := s.Read().Under(trashPrefix, 16*slicesPerEdit)
	if err != nil || len(trash) == 0 {
		return false, err
	}
	err = s.Edit(ctx, func(e *Editor) error {
		for _, f := range trash {
			if e.dropped >= slicesPerEdit || e.released >= shardsPerSweep || !e.doom(f.ID) {
				continue
			}
			if err := e.shorten(f); err != nil {
				return err
			}
			swept = true
		}
		return nil
	})
	return swept && err == nil, err
}

// shorten takes slices off the end of a file, and deletes it with the last.
func (e *Editor) shorten(f File) error {
	last, err := e.Extents(f.ID, f.Size-1, f.Size, 1)
	if err != nil {
		return err
	}
	step := slicesPerEdit
	if len(last) > 0 {
		step = min(step, max(1, shardsPerSweep/len(last[0].Slab.Holders)))
	}
	var slices int
	var size uint64
	err = e.row([]any{&slices, &size}, `SELECT count(*), coalesce(min(start), 0)
		FROM (SELECT start FROM file_slices WHERE file = ? ORDER BY start DESC LIMIT ?)`, f.ID, step)
	if err != nil {
		return err
	}
	e.dropped += slices
	if size == 0 {
		return e.journal(&Delete{Name: f.Name})
	}
	return e.journal(&Truncate{Name: f.Name, Size: size})
}
