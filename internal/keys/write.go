package keys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// writeNew puts data at path whole or not at all, and never replaces a file.
func writeNew(path string, data []byte) error {
	dir := filepath.Dir(path)
	temp, err := os.CreateTemp(dir, ".key-*") // owner-only
	if err != nil {
		return err
	}
	if err = fill(temp, data); err != nil {
		return err
	}
	// Unlike a rename, a link fails if path exists.
	err = os.Link(temp.Name(), path)
	_ = os.Remove(temp.Name()) // a leftover is as private as the key file
	if errors.Is(err, fs.ErrExist) {
		return fs.ErrExist
	}
	if err != nil { // the file system has no links
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		if err := fill(f, data); err != nil {
			return err
		}
	}
	return syncDir(dir)
}

// fill writes, syncs and closes a new file, or removes it.
func fill(f *os.File, data []byte) error {
	_, err := f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return nil
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // a folder cannot be synced there
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
