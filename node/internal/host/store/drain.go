package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/usnode/usnode/node/internal/host/disk"
)

// DrainFolder moves a folder's sectors to the others while they are served, and forgets it.
// The built-in folder stays listed, and takes no sectors until the next start. After an
// error the folder is in use again, and what has moved stays moved.
func (s *Store) DrainFolder(ctx context.Context, path string) (err error) {
	s.arranging.Lock()
	defer s.arranging.Unlock()
	f, err := s.folderAt(path)
	if err != nil {
		return err
	}
	s.setDraining(f, true)
	defer func() { s.setDraining(f, err == nil) }()
	if err := s.moveAll(ctx, f); err != nil {
		return fmt.Errorf("drain %s: %w", f.Path, err)
	}
	// A dead disk can be forgotten once no contract holds a sector on it.
	if err := s.emptyTrash(ctx, f); f.id == builtIn || err != nil && !errors.Is(err, disk.ErrUnavailable) {
		return err
	}
	// Lost sectors stay in the index, so that their contracts are not renewed and a rescan can restore them.
	err = s.exec(ctx, `UPDATE sectors SET folder = ?2, length = 0 WHERE folder = ?1 AND lost = 1;
		DELETE FROM trash WHERE folder = ?1; DELETE FROM folders WHERE id = ?1`, f.id, builtIn)
	if err != nil {
		return err
	}
	s.mu.Lock()
	s.folders = slices.DeleteFunc(s.folders, func(other *folder) bool { return other == f })
	s.mu.Unlock()
	_ = f.Release() // a marker left behind does no harm
	return nil
}

func (s *Store) setDraining(f *folder, draining bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f.draining = draining
}

func (s *Store) moveAll(ctx context.Context, f *folder) error {
	// The first round also tries those that were lost, as they may have come back.
	for after, busy, first := int64(0), true, true; ; {
		if after == 0 {
			s.mu.Lock()
			busy = f.reserved > 0
			s.mu.Unlock()
		}
		next, err := entries(s.db, "id > ? AND folder = ? AND (lost = 0 OR ?) ORDER BY id LIMIT 1", after, f.id, first)
		switch {
		case err != nil:
			return err
		case len(next) > 0:
			after = next[0].id
			if err := s.move(ctx, next[0]); err != nil {
				return err
			}
		case after == 0 && !busy:
			return nil
		default: // a write that began before the drain may still land here
			after, first = 0, false
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(50 * time.Millisecond):
			}
		}
	}
}

func (s *Store) move(ctx context.Context, e entry) error {
	sector, err := s.OpenSector(ctx, e.root, false)
	if errors.Is(err, disk.ErrMissing) {
		return ctx.Err()
	} else if err != nil {
		return err
	}
	defer sector.Close()
	length := sector.entry.length
	batch, err := s.Begin([]int64{length})
	if err != nil {
		return fmt.Errorf("the other folders: %w", err)
	}
	defer batch.Close()
	if err := batch.Receive(io.NewSectionReader(sector, 0, length), e.root); errors.Is(err, disk.ErrCorrupt) {
		return s.record(ctx, sector.entry, true)
	} else if err != nil {
		return err
	}
	if err := batch.Sync(); err != nil {
		return err
	}
	return batch.commit(ctx, func(*sql.Tx) error { return nil })
}
