package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/internal/sqlite"
)

// An Editor changes the catalogue within one transaction, and sees its own changes.
type Editor struct {
	Reader
	tx       *sql.Tx
	number   int64
	epoch    int64
	pins     *pinned
	doomed   []int64 // the files that it has deleted
	dropped  int     // how many slices those had
	released int     // how many shards it has let go
	lastSlab *Slab
}

// Edit runs fn in one transaction.
func (s *Store) Edit(ctx context.Context, fn func(*Editor) error) error {
	e := &Editor{pins: s.pins}
	defer func() { s.pins.undoom(e.doomed) }()
	err := s.db.Update(ctx, func(tx *sql.Tx) error {
		e.Reader, e.tx, e.number, e.epoch = Reader{tx}, tx, s.edits.Add(1), s.Epoch()
		return fn(e)
	})
	if sqlite.DiskFailed(err) {
		s.failure.Store(&err)
	}
	return err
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

// Apply applies ops and adds them to the journal. A file that one of them would destroy goes to the trash instead if need be.
func (e *Editor) Apply(ops ...Op) error {
	for _, op := range ops {
		if err := e.spare(op); err != nil {
			return err
		}
		if err := e.journal(op); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) journal(op Op) error {
	encoded, err := encodeOp(op)
	if err != nil {
		return err
	}
	if err := op.apply(e); err != nil {
		return err
	}
	return e.exec("INSERT INTO journal (op) VALUES (?)", encoded)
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

// encoded is the RLP of one of this package's types, all of which have one.
func encoded(v any) []byte {
	data, err := rlp.EncodeToBytes(v)
	if err != nil {
		panic(err)
	}
	return data
}
