package sqlite

import (
	"database/sql"
	"path/filepath"
	"slices"
	"testing"
)

func TestAKeptStatementCanRunInsideItselfAndAfterAFailure(t *testing.T) {
	db, err := Open(filepath.Join(t.TempDir(), "db"), []string{"CREATE TABLE t (n INTEGER PRIMARY KEY)"})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	const insert, above = "INSERT INTO t VALUES (?)", "SELECT n FROM t WHERE n > ? ORDER BY n"
	var counts []int
	err = db.Update(t.Context(), func(tx *sql.Tx) (err error) {
		for i, n := range []int{1, 2, 2, 3} {
			if _, err := tx.Exec(insert, n); (err != nil) != (i == 2) {
				t.Errorf("insert %d: %v", i, err)
			}
		}
		counts, err = Collect(tx, func(rows *sql.Rows) (int, error) {
			n, err := Column[int](rows)
			if err != nil {
				return 0, err
			}
			inner, err := Collect(tx, Column[int], above, n)
			return len(inner), err
		}, above, 0)
		return err
	})
	if err != nil || !slices.Equal(counts, []int{2, 1, 0}) {
		t.Errorf("counted %v, %v", counts, err)
	}
}
