package names

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	for _, name := range []string{"a", "a/b", "a/b/", " ", "...", "a..b/.c", "é + 100%", "tab\t\x1b\n", `a\b`, "C:", strings.Repeat("é", 512)} {
		if err := Check(name); err != nil {
			t.Errorf("%q: %v", name, err)
		}
	}
	for _, name := range []string{"", "/", "/a", "a//b", "a//", ".", "./", "./a", "..", "a/../b", "a/..", "a/../", "a\x00", "\xff\x1b", strings.Repeat("é", 512) + "/"} {
		if err := Check(name); !errors.Is(err, ErrInvalid) || strings.ContainsAny(err.Error(), "\x00\x1b") {
			t.Errorf("%q: got %v", name, err)
		}
	}
	if !IsFolder("a/") || IsFolder("a/b") {
		t.Error("only a final slash marks a folder")
	}
}

func TestLocalPath(t *testing.T) {
	root := t.TempDir()
	if got, err := LocalPath(root, "a/b c/"); err != nil || got != filepath.Join(root, "a", "b c") {
		t.Errorf("got %q, %v", got, err)
	}
	if err := os.Symlink(t.TempDir(), filepath.Join(root, "link")); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	for _, name := range []string{"../a", "/a", "link", "link/a"} {
		if got, err := LocalPath(root, name); !errors.Is(err, ErrInvalid) {
			t.Errorf("%q: got %q, %v", name, got, err)
		}
	}
}

func TestUnfitForWindows(t *testing.T) {
	for element, want := range map[string]bool{
		`..\a`: true, "C:": true, "a:stream": true, "NUL": true, "con.txt": true, "Com1 .tar.gz": true, "a.": true, ".. ": true, "a?": true, "a\n": true,
		"console": false, "com10": false, "a.nul": false, ".a b": false, "é+%": false,
	} {
		if got := unfitForWindows.MatchString(element); got != want {
			t.Errorf("%q: got %v", element, got)
		}
	}
}

func FuzzLocalPath(f *testing.F) {
	f.Add("a/b/")
	f.Add("a/../../b")
	root := f.TempDir()
	f.Fuzz(func(t *testing.T, name string) {
		path, err := LocalPath(root, name)
		if err == nil && filepath.ToSlash(path) != filepath.ToSlash(root)+"/"+strings.TrimSuffix(name, "/") {
			t.Errorf("%q leads to %q", name, path)
		}
	})
}
