package keys

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Every later release must open this file: never write it again.
func TestOpenVersion1(t *testing.T) {
	k, err := Open("testdata/keys-v1.json", "caf\u00e9 fixture")
	if err != nil || k.Words() != fixtureWords {
		t.Fatalf("got %v, %v", k, err)
	}
}

func TestCreateAndOpen(t *testing.T) {
	for _, c := range []struct {
		words, created, typed string
		cost                  Cost
	}{
		{hardhatWords, "", "", Light},
		{zeroLedEntropy, "caf\u00e9", "cafe\u0301", Light},
		{NewWords(), "secret", "secret", Strong},
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, "keys.json")
		if err := Create(path, c.words, c.created, c.cost); err != nil {
			t.Fatal(err)
		}
		if err := Create(path, fixtureWords, "", Light); !errors.Is(err, fs.ErrExist) {
			t.Errorf("a second Create: %v", err)
		}
		if k, err := Open(path, c.typed); err != nil || k.Words() != c.words {
			t.Errorf("got %v, %v", k, err)
		}
		if _, err := Open(path, c.typed+" "); !errors.Is(err, ErrWrongPassphrase) {
			t.Errorf("a wrong passphrase: %v", err)
		}
		if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("got %v, %v", info, err)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("left %v", entries)
		}
		data, _ := os.ReadFile(path)
		if f, err := parseFile(data); err != nil || (f.MemoryKiB == 64<<10) != (c.cost == Strong) {
			t.Errorf("cost %v wrote %s (%v)", c.cost, data, err)
		}
	}
}

func TestBadWordsCreateNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.json")
	if Create(path, "test junk", "", Light) == nil {
		t.Error("two words were accepted")
	}
	if _, err := Open(path, ""); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestSpoiltFile(t *testing.T) {
	good, err := seal(hardhatWords, "", Light)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		spoil func(*keyFile)
		want  error
	}{
		"nothing":      {func(*keyFile) {}, nil},
		"newer":        {func(f *keyFile) { f.Version = 2 }, ErrNewerVersion},
		"much memory":  {func(f *keyFile) { f.MemoryKiB = maxMemoryKiB + 1 }, errDamaged},
		"many passes":  {func(f *keyFile) { f.Passes = maxPasses + 1 }, errDamaged},
		"no passes":    {func(f *keyFile) { f.Passes = 0 }, errDamaged},
		"no lanes":     {func(f *keyFile) { f.Lanes = 0 }, errDamaged},
		"short nonce":  {func(f *keyFile) { f.Nonce = f.Nonce[1:] }, errDamaged},
		"other secret": {func(f *keyFile) { f.Sealed[0] ^= 1 }, ErrWrongPassphrase},
	} {
		f, _ := parseFile(good)
		c.spoil(f)
		f.Checksum = f.checksum()
		data, _ := json.Marshal(f)
		if _, err := unseal(data, ""); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	for i := range good {
		rotten := append([]byte(nil), good...)
		rotten[i] ^= 1
		if _, err := unseal(rotten, ""); errors.Is(err, ErrWrongPassphrase) {
			t.Errorf("damage at byte %d is blamed on the passphrase", i)
		}
	}
}

func FuzzParseFile(f *testing.F) {
	good, err := seal(hardhatWords, "", Light)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(good)
	f.Fuzz(func(t *testing.T, data []byte) {
		if k, err := unseal(data, ""); err == nil && k.Words() != hardhatWords {
			t.Errorf("%q opens as other words", data)
		}
	})
}
