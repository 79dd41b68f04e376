package transfer

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/usnode/usnode/node/client"
)

const (
	// Less than this is quicker to fetch again than to look for in a large folder.
	leastResumable = 1 << 20
	maxLinkLength  = 4096
)

// fingerprint names the bytes of s, so that a partial file of other bytes is never continued.
func (s source) fingerprint() string {
	return digest(fmt.Sprintf("%q %q %d %d %d", s.Name, s.ETag, s.Size, s.offset, s.length))
}

func digest(s string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(s))) }

// file downloads s to a partial file beside target, and renames that when it is whole.
func (g Get) file(ctx context.Context, s source, target string) (resumed int64, err error) {
	folder, stem := filepath.Dir(target), ".usnode-"+digest(filepath.Base(target))
	part := &partial{path: filepath.Join(folder, stem+"-"+s.fingerprint()+".part")}
	if info, err := os.Lstat(part.path); err == nil && info.Mode().IsRegular() && info.Size() <= s.length {
		part.kept = info.Size()
	}
	if s.length >= leastResumable && part.kept == 0 {
		removeAll(folder, stem)
	}
	g.Progress.Skip(part.kept)
	if err = g.fetch(ctx, s, part.kept, part); err == nil {
		modTime := s.ModTime
		if s.length != int64(s.Size) {
			modTime = time.Time{} // a part of a file is not that file
		}
		err = part.finish(target, s.FileMode().Perm(), modTime)
	}
	if err != nil {
		if part.file != nil {
			_ = part.file.Close()
		}
		if s.length < leastResumable || client.HasCode(err, client.CodeChanged) {
			_ = os.Remove(part.path)
		}
	}
	return part.kept, err
}

// removeAll deletes the partial files of other versions. One that stays is only in the way.
func removeAll(folder, stem string) {
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), stem) {
			_ = os.Remove(filepath.Join(folder, e.Name()))
		}
	}
}

// A partial is a file on its way. Nothing is made on disk until there is something to write.
type partial struct {
	path string
	kept int64 // bytes from an earlier try
	file *os.File
}

func (p *partial) open() (err error) {
	if p.file != nil {
		return nil
	}
	if p.kept > 0 {
		if p.file, err = os.OpenFile(p.path, os.O_WRONLY, 0); err == nil {
			// Not O_APPEND: two downloads of the same bytes then cannot spoil each other.
			_, err = p.file.Seek(p.kept, io.SeekStart)
		}
		return err
	}
	if err := os.MkdirAll(filepath.Dir(p.path), 0o777); err != nil {
		return err
	}
	_ = os.Remove(p.path) // if this fails, so does the next
	p.file, err = os.OpenFile(p.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	return err
}

func (p *partial) Write(data []byte) (int, error) {
	if err := p.open(); err != nil {
		return 0, err
	}
	return p.file.Write(data)
}

func (p *partial) finish(target string, mode os.FileMode, modTime time.Time) error {
	if err := p.open(); err != nil {
		return err
	}
	if _, err := os.Lstat(target); err == nil {
		// A power cut must not lose both the old file and the new.
		if err := p.file.Sync(); err != nil {
			return err
		}
	}
	ours, err := p.file.Stat()
	if err = errors.Join(err, p.file.Close()); err != nil {
		return err
	}
	if there, err := os.Lstat(p.path); err != nil || !os.SameFile(ours, there) {
		return fmt.Errorf("another download is writing to %s", target)
	}
	if err := setAttributes(p.path, mode, modTime); err != nil {
		return err
	}
	return os.Rename(p.path, target)
}

func setAttributes(path string, mode os.FileMode, modTime time.Time) error {
	err := errors.Join(os.Chtimes(path, time.Time{}, modTime), os.Chmod(path, mode))
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, os.ErrPermission) {
		return nil // some file systems, such as FAT, have no modes
	}
	return err
}

func (g Get) readLink(ctx context.Context, link client.File) (string, error) {
	if link.Size > maxLinkLength {
		return "", fmt.Errorf("%q is a link to a path of %d bytes; the limit is %d", link.Name, link.Size, maxLinkLength)
	}
	var destination strings.Builder
	err := g.fetch(ctx, whole(link), 0, &destination)
	return destination.String(), err
}

func placeLink(destination, target string) error {
	folder := filepath.Dir(target)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(folder, ".usnode-"+rand.Text()+".part")
	if err := os.Symlink(destination, temporary); err != nil {
		return err
	}
	if err := os.Rename(temporary, target); err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	return nil
}
