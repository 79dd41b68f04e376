package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/node/internal/host/disk"
	"github.com/usnode/usnode/proof"
)

// An entry is a sector's row in the index.
type entry struct {
	id, folder, length int64
	root               proof.Hash
	lost               bool
}

func entries(q sqlite.Querier, where string, args ...any) ([]entry, error) {
	return sqlite.Collect(q, func(rows *sql.Rows) (e entry, err error) {
		err = rows.Scan(&e.id, &e.folder, &e.length, (*common.Hash)(&e.root), &e.lost)
		return e, err
	}, "SELECT id, folder, length, root, lost FROM sectors WHERE "+where, args...)
}

// A Sector is an open sector, and what its proofs need.
type Sector struct {
	*disk.File
	Subtrees proof.Subtrees
	entry    entry
}

func (s *Store) lookUp(root proof.Hash) (*Sector, error) {
	sector := &Sector{entry: entry{root: root}}
	var hashes []byte
	e := &sector.entry
	err := s.db.QueryRow("SELECT id, folder, length, lost, hashes FROM sectors JOIN subtrees ON sector = id WHERE root = ?", root[:]).
		Scan(&e.id, &e.folder, &e.length, &e.lost, &hashes)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, disk.ErrMissing
	}
	disk.Unpack(&sector.Subtrees, hashes)
	return sector, err
}

// OpenSector opens a sector without checking its bytes. The error is disk.ErrMissing only
// if it is really gone, which is then recorded. With sparse, nothing is read ahead.
func (s *Store) OpenSector(ctx context.Context, root proof.Hash, sparse bool) (*Sector, error) {
	sector, err := s.open(root, sparse)
	if sector == nil || !errors.Is(err, disk.ErrMissing) {
		return sector, err
	}
	// It may be on its way into place, or to another folder, or have been left in incoming/ by a crash.
	s.placing.Lock()
	defer s.placing.Unlock()
	if err := s.finishPlacing(sector.entry); err != nil {
		return nil, err
	}
	if sector, err = s.open(root, sparse); sector != nil && errors.Is(err, disk.ErrMissing) {
		return nil, errors.Join(err, s.record(ctx, sector.entry, true))
	}
	return sector, err
}

// open returns a sector that the index has even with an error.
func (s *Store) open(root proof.Hash, sparse bool) (*Sector, error) {
	sector, err := s.lookUp(root)
	if err != nil {
		return nil, err
	}
	f := s.folder(sector.entry.folder)
	if f == nil {
		return sector, disk.ErrMissing // drained since the look-up
	}
	if sector.File, err = f.Open(root, sparse); err == nil && sector.Size < sector.entry.length {
		sector.Close()
		err = disk.ErrMissing
	}
	return sector, err
}

func (s *Store) finishPlacing(e entry) error {
	f := s.folder(e.folder)
	if f == nil {
		return nil
	}
	leftovers, err := f.Leftovers(true)
	for _, found := range leftovers {
		if found.Root != e.root {
			continue
		}
		if _, _, err := f.Verify(found); err == nil {
			return f.Place(found)
		} else if errors.Is(err, disk.ErrUnavailable) {
			return err
		}
	}
	return err
}

// present checks that the host can sign for a sector that it is not sent.
func (s *Store) present(ctx context.Context, root proof.Hash) error {
	sector, err := s.OpenSector(ctx, root, true)
	if err != nil {
		return err
	}
	if sector.Close(); sector.entry.lost {
		return disk.ErrMissing
	}
	return nil
}

// record notes whether a sector is lost, unless it has moved since e was read.
func (s *Store) record(ctx context.Context, e entry, lost bool) error {
	if e.lost == lost {
		return nil
	}
	return s.exec(ctx, "UPDATE sectors SET lost = ? WHERE root = ? AND folder = ?", lost, e.root[:], e.folder)
}

// index records that a folder holds a good copy of a sector. Any other copy goes to the trash.
func index(tx *sql.Tx, f *folder, root proof.Hash, length int64, subtrees []byte, keepUntil uint64) error {
	var id int64
	err := tx.QueryRow(`INSERT INTO sectors (root, folder, length, keep_until, checked) VALUES (?1, ?2, ?3, ?4, ?5)
		ON CONFLICT (root) DO UPDATE SET folder = ?2, length = ?3, checked = ?5, lost = 0 RETURNING id`,
		root[:], f.id, length, int64(keepUntil), time.Now().UnixMilli()).Scan(&id)
	if err != nil {
		return err
	}
	_, err = tx.Exec("INSERT OR REPLACE INTO subtrees VALUES (?, coalesce(?, x''))", id, subtrees)
	return err
}

// Collect deletes the sectors that nothing refers to, except those that a rescan found
// and that are to be kept past now. A folder that is away keeps its share for later.
func (s *Store) Collect(ctx context.Context, now uint64) error {
	const unused = "SELECT id FROM sectors WHERE refs = 0 AND keep_until <= ?1 ORDER BY keep_until LIMIT 512"
	for {
		var due bool
		if err := s.db.QueryRow("SELECT EXISTS ("+unused+")", int64(now)).Scan(&due); err != nil {
			return err
		} else if !due {
			break
		}
		err := s.exec(ctx, `INSERT OR IGNORE INTO trash SELECT folder, root FROM sectors WHERE id IN (`+unused+`);
			DELETE FROM sectors WHERE id IN (`+unused+`)`, int64(now))
		if err != nil {
			return err
		}
	}
	for _, f := range s.allFolders() {
		if err := s.emptyTrash(ctx, f); err != nil && !errors.Is(err, disk.ErrUnavailable) {
			return err
		}
	}
	return nil
}

func (s *Store) emptyTrash(ctx context.Context, f *folder) error {
	var some bool
	if err := s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM trash WHERE folder = ?)", f.id).Scan(&some); err != nil || !some {
		return err
	}
	// Finding out here that the disk hangs holds up no commit.
	if _, err := f.Check(); err != nil {
		return err
	}
	for {
		if n, err := s.removeSome(ctx, f); err != nil || n == 0 {
			return err
		}
	}
}

func (s *Store) removeSome(ctx context.Context, f *folder) (int, error) {
	s.placing.Lock()
	defer s.placing.Unlock()
	roots, err := sqlite.Collect(s.db, sqlite.Column[common.Hash], "SELECT root FROM trash WHERE folder = ? ORDER BY root LIMIT 32", f.id)
	if len(roots) == 0 {
		return 0, err
	}
	for _, root := range roots {
		if err := f.Remove(f.SectorPath(proof.Hash(root))); err != nil {
			return 0, err
		}
	}
	// Only what was removed: Collect may have added more meanwhile.
	return len(roots), s.db.Update(ctx, func(tx *sql.Tx) error {
		for _, root := range roots {
			if _, err := tx.Exec("DELETE FROM trash WHERE folder = ? AND root = ?", f.id, root[:]); err != nil {
				return err
			}
		}
		return nil
	})
}
