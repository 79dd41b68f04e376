// Package tree keeps the Merkle trees of contracts in SQLite, for both roles, so
// that appending and proving cost O(log n) whatever a contract's size. A tree
// belongs to a lineage: a renewal continues it untouched.
//
// The store that uses it creates this table:
//
//	CREATE TABLE nodes (lineage INTEGER NOT NULL, level INTEGER NOT NULL, position INTEGER NOT NULL,
//		hash BLOB NOT NULL, PRIMARY KEY (lineage, level, position)) WITHOUT ROWID
package tree

import (
	"database/sql"
	"fmt"
	"math/bits"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// Stored is a lineage's tree. It is a proof.Nodes.
type Stored struct {
	DB      sqlite.Querier
	Lineage market.ContractID
}

// Node implements proof.Nodes.
func (s Stored) Node(level int, index uint64) (proof.Hash, error) {
	var hash []byte
	err := s.DB.QueryRow("SELECT hash FROM nodes WHERE lineage = ? AND level = ? AND position = ?",
		int64(s.Lineage), level, int64(index)).Scan(&hash)
	if err != nil {
		return proof.Hash{}, fmt.Errorf("node %d at level %d of lineage %d: %w", index, level, s.Lineage, err)
	}
	return hashOf(hash)
}

// Roots returns the sector roots from start up to end, or to the last.
func (s Stored) Roots(start, end uint64) ([]proof.Hash, error) {
	return sqlite.Collect(s.DB, ScanHash,
		"SELECT hash FROM nodes WHERE lineage = ? AND level = 0 AND position >= ? AND position < ? ORDER BY position",
		int64(s.Lineage), int64(start), int64(end))
}

// Save writes an edit's changes to a tree that had before sectors and now has after.
func Save(tx *sql.Tx, lineage market.ContractID, changes []proof.Node, before, after uint64) error {
	insert, err := tx.Prepare("INSERT OR REPLACE INTO nodes VALUES (?, ?, ?, ?)")
	if err != nil {
		return err
	}
	defer insert.Close()
	for _, node := range changes {
		if _, err := insert.Exec(int64(lineage), node.Level, int64(node.Index), node.Hash[:]); err != nil {
			return err
		}
	}
	for level := 0; after < before && level < bits.Len64(before); level++ {
		_, err := tx.Exec("DELETE FROM nodes WHERE lineage = ? AND level = ? AND position >= ?", int64(lineage), level, int64(after>>level))
		if err != nil {
			return err
		}
	}
	return nil
}

// ScanHash is the scan function for a query of one hash.
func ScanHash(rows *sql.Rows) (proof.Hash, error) {
	hash, err := sqlite.Column[[]byte](rows)
	if err != nil {
		return proof.Hash{}, err
	}
	return hashOf(hash)
}

func hashOf(b []byte) (proof.Hash, error) {
	if len(b) != len(proof.Hash{}) {
		return proof.Hash{}, fmt.Errorf("a stored hash is %d bytes long", len(b))
	}
	return proof.Hash(b), nil
}
