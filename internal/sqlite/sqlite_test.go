package sqlite

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const (
	createNotes = "CREATE TABLE notes (body TEXT); INSERT INTO notes VALUES ('first')"
	addSecond   = "INSERT INTO notes VALUES ('second'); -- a final comment must not hide the version"
)

func mustOpen(t *testing.T, path string, migrations ...string) *DB {
	t.Helper()
	db, err := Open(path, migrations)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func wantRows(t *testing.T, q Querier, query string, want ...string) {
	t.Helper()
	if got, err := Collect(q, Column[string], query); err != nil || !slices.Equal(got, want) {
		t.Errorf("%s: got %q, %v; want %q", query, got, err, want)
	}
}

func exec(statement string) func(*sql.Tx) error {
	return func(tx *sql.Tx) error {
		_, err := tx.Exec(statement)
		return err
	}
}

func TestEachMigrationRunsOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	must(t, mustOpen(t, path, createNotes).Close())
	must(t, mustOpen(t, path, createNotes, addSecond).Close())
	db := mustOpen(t, path, createNotes, addSecond)
	wantRows(t, db, "SELECT body FROM notes", "first", "second")
	wantRows(t, db, "PRAGMA user_version", "2")
}

func TestFailedMigrationChangesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	must(t, mustOpen(t, path, createNotes).Close())
	_, err := Open(path, []string{createNotes, addSecond, "CREATE TABLE more (x); DELETE FROM missing"})
	if err == nil || !strings.Contains(err.Error(), "version 3") {
		t.Fatalf("got %v", err)
	}
	db := mustOpen(t, path, createNotes)
	wantRows(t, db, "SELECT body FROM notes", "first")
	wantRows(t, db, "SELECT name FROM sqlite_schema", "notes")
	wantRows(t, db, "PRAGMA user_version", "1")
}

func TestNewerDatabaseIsLeftUntouched(t *testing.T) {
	dir := t.TempDir()
	closed, crashed := filepath.Join(dir, "closed"), filepath.Join(dir, "crashed")
	db := mustOpen(t, closed, createNotes, addSecond)
	// A copy of an open database is what a crash leaves: the new version is only in the log.
	for _, suffix := range []string{"", "-wal"} {
		must(t, os.WriteFile(crashed+suffix, read(t, closed+suffix), 0o600))
	}
	must(t, db.Close())
	for _, files := range [][]string{{closed}, {crashed, crashed + "-wal"}} {
		var before [][]byte
		for _, file := range files {
			before = append(before, read(t, file))
		}
		if _, err := Open(files[0], []string{createNotes}); !errors.Is(err, ErrNewerVersion) {
			t.Errorf("%s: got %v", files[0], err)
		}
		for i, file := range files {
			if !bytes.Equal(read(t, file), before[i]) {
				t.Errorf("%s changed", file)
			}
		}
		wantRows(t, mustOpen(t, files[0], createNotes, addSecond), "SELECT body FROM notes", "first", "second")
	}
}

func TestOtherFileIsLeftUntouched(t *testing.T) {
	path, letter := filepath.Join(t.TempDir(), "db"), bytes.Repeat([]byte("not a database\n"), 100)
	must(t, os.WriteFile(path, letter, 0o600))
	if _, err := Open(path, []string{createNotes}); err == nil || !bytes.Equal(read(t, path), letter) {
		t.Errorf("got %v", err)
	}
}

func TestOddPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	paths := []string{"with space", "100%25 #1 & é+日本", "it's;=", ".hidden"}
	if runtime.GOOS != "windows" {
		paths = append(paths, "what?mode=memory", ":memory:", "file:x", `back\slash`, "new\nline")
	}
	for _, path := range paths {
		must(t, mustOpen(t, path, createNotes).Close())
		if !bytes.Contains(read(t, path), []byte("first")) {
			t.Errorf("the data of %q went elsewhere", path)
		}
		db := mustOpen(t, path, createNotes)
		wantRows(t, db, "SELECT body FROM notes", "first")
		must(t, db.Close())
	}
	if entries, _ := os.ReadDir("."); len(entries) != len(paths) {
		t.Errorf("left %v", entries)
	}
	if _, err := Open(filepath.Join("missing", "db"), nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("in a missing folder: %v", err)
	}
}

func TestFilesAreOwnerOnly(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	path := filepath.Join(t.TempDir(), "db")
	mustOpen(t, path, createNotes)
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if info, err := os.Stat(path + suffix); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("db%s: got %v, %v", suffix, info, err)
		}
	}
}

func TestTransactions(t *testing.T) {
	db := mustOpen(t, filepath.Join(t.TempDir(), "db"), createNotes)
	if _, err := db.Exec(addSecond); err == nil {
		t.Error("a reader wrote")
	}
	refusal := errors.New("refusal")
	err := db.Update(t.Context(), func(tx *sql.Tx) error {
		wantRows(t, tx, "PRAGMA synchronous", "2") // FULL
		wantRows(t, tx, "PRAGMA foreign_keys", "1")
		must(t, exec(addSecond)(tx))
		return refusal
	})
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	must(t, db.View(ctx, func(snapshot *sql.Tx) error {
		wantRows(t, snapshot, "SELECT body FROM notes", "first")
		must(t, db.Update(ctx, func(tx *sql.Tx) error {
			cancel() // too late to interrupt
			return exec(addSecond)(tx)
		}))
		wantRows(t, snapshot, "SELECT body FROM notes", "first")
		return nil
	}))
	if err := db.Update(ctx, exec(addSecond)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	wantRows(t, db, "SELECT body FROM notes", "first", "second")
}
