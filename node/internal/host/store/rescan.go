package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/usnode/usnode/node/internal/host/disk"
)

// A RescanReport counts the sector files of one pass.
type RescanReport struct {
	Files   int64
	Found   int64 // that the index lacked, or had as lost
	Corrupt int64 // that it lacked, and that do not match their names; they are left alone
}

// Rescan indexes the sector files that the index lacks or has as lost. Those that no
// contract turns out to hold are kept until the chain time keepUntil.
func (s *Store) Rescan(ctx context.Context, keepUntil uint64) (report RescanReport, err error) {
	for _, f := range s.allFolders() {
		err = errors.Join(err, s.scan(ctx, f, keepUntil, &report))
	}
	return report, err
}

// Recover clears away what a crash left in the folders, and scans those that the index has
// never read. It passes over a folder that is away, and so should be called now and then.
func (s *Store) Recover(ctx context.Context, keepUntil uint64) error {
	for _, f := range s.allFolders() {
		var scanned bool
		err := s.db.QueryRow("SELECT scanned FROM folders WHERE id = ?", f.id).Scan(&scanned)
		if err == nil {
			err = s.sweep(f, scanned)
		}
		if err == nil && !scanned {
			err = s.scan(ctx, f, keepUntil, new(RescanReport))
		}
		if err != nil && !errors.Is(err, disk.ErrUnavailable) && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
	}
	return nil
}

// sweep empties incoming/ of a dead process's files. If the index is new, its silence about a file means nothing.
func (s *Store) sweep(f *folder, trustIndex bool) error {
	leftovers, err := f.Leftovers(false)
	for i := 0; err == nil && i < len(leftovers); i++ {
		err = s.sweepOne(f, leftovers[i], trustIndex)
	}
	return err
}

func (s *Store) sweepOne(f *folder, found disk.Found, trustIndex bool) error {
	s.placing.Lock()
	defer s.placing.Unlock()
	known, err := entries(s.db, "root = ? AND folder = ?", found.Root[:], f.id)
	if err != nil {
		return err
	}
	if len(known) > 0 || !trustIndex {
		_, length, err := f.Verify(found)
		if err == nil && (len(known) == 0 || known[0].length == length) {
			return f.Place(found)
		} else if errors.Is(err, disk.ErrUnavailable) {
			return err
		}
	}
	return f.Remove(found.Path)
}

func (s *Store) scan(ctx context.Context, f *folder, keepUntil uint64, report *RescanReport) error {
	_, err := s.check(f)
	if err == nil {
		err = f.Walk(func(found disk.Found) error { return s.adopt(ctx, f, found, keepUntil, report) })
	}
	if err != nil {
		return fmt.Errorf("scan %s: %w", f.Path, err)
	}
	return s.exec(ctx, `UPDATE folders SET scanned = 1 WHERE id = ?;
		UPDATE sectors SET refs = held.n FROM (SELECT hash, count(*) AS n FROM nodes WHERE level = 0 GROUP BY hash) AS held
		WHERE root = held.hash AND refs != held.n`, f.id)
}

func (s *Store) adopt(ctx context.Context, f *folder, found disk.Found, keepUntil uint64, report *RescanReport) error {
	report.Files++
	if err := s.present(ctx, found.Root); !errors.Is(err, disk.ErrMissing) && !errors.Is(err, disk.ErrUnavailable) {
		return errors.Join(err, ctx.Err())
	}
	s.placing.Lock()
	defer s.placing.Unlock()
	var trashed bool
	err := s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM trash WHERE folder = ?1 AND root = ?2) AND NOT EXISTS (SELECT 1 FROM sectors WHERE root = ?2)",
		f.id, found.Root[:]).Scan(&trashed)
	if err != nil || trashed {
		return err
	}
	subtrees, length, err := f.Verify(found)
	switch {
	case errors.Is(err, disk.ErrCorrupt):
		report.Corrupt++
		return nil
	case errors.Is(err, disk.ErrMissing):
		return nil
	case err != nil:
		return err
	}
	if err := f.Place(found); err != nil {
		return err
	}
	report.Found++
	return s.db.Update(ctx, func(tx *sql.Tx) error {
		return index(tx, f, found.Root, length, disk.Pack(subtrees, length), keepUntil)
	})
}
