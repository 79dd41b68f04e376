// Package cli_test runs the command line as a person or a script does.
package cli_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

// Tests that stop the shared devnet's nodes, or change its contracts, are not parallel, and put it right again.
var shared = harness.Shared{Options: harness.Options{Set: []string{"renter.away_grace=365d", "renter.audit_interval=365d"}}}

func TestMain(m *testing.M) {
	defer shared.Close()
	m.Run()
}

func write(t *testing.T, path string, data []byte) string {
	t.Helper()
	harness.Check(t, os.MkdirAll(filepath.Dir(path), 0o750))
	harness.Check(t, os.WriteFile(path, data, 0o600))
	return path
}

func tempFile(t *testing.T, data []byte) string {
	t.Helper()
	return write(t, filepath.Join(t.TempDir(), "file"), data)
}

func expectFile(t *testing.T, path string, want []byte) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s has %d bytes that are not the %d wanted (%v)", path, len(got), len(want), err)
	}
}

func expectText(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func expectEntries(t *testing.T, folder string, want int) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	if err != nil || len(entries) != want {
		t.Fatalf("%s holds %v, not %d entries (%v)", folder, entries, want, err)
	}
}
