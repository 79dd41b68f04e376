package transfer

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/client"
)

const (
	// The daemon joins small reads that wait together, so many must be in flight.
	// A file takes one slot for each slotSize bytes, up to maxSlots.
	slots, slotSize, maxSlots = 64, 1 << 20, 16
	// A file that cannot be had does not stop the others, until this many have failed.
	maxFailures = 100
	// The journal lists the files that an unfinished download has completed.
	journalName = ".usnode-get-v1"
)

// A tree is one download of a folder.
type tree struct {
	Get
	prefix, root string
	rootMode     os.FileMode     // zero unless root was there before
	earlier      map[string]bool // the fingerprints in the journal

	mu       sync.Mutex // guards the rest
	summary  Summary
	failures []error
	links    map[string]string // destinations by name
	journal  *os.File
}

func (g Get) folder(ctx context.Context, files []client.File, prefix, root string) (Summary, error) {
	existing, err := os.Stat(root)
	if err == nil && !existing.IsDir() {
		return Summary{}, fmt.Errorf("%q is a folder, and %s is not", prefix, root)
	}
	t := &tree{Get: g, prefix: prefix, root: root, earlier: map[string]bool{}, links: map[string]string{}, summary: Summary{Path: root}}
	journal, _ := os.ReadFile(filepath.Join(root, journalName)) // without one, everything is fetched
	for _, fingerprint := range strings.Fields(string(journal)) {
		t.earlier[fingerprint] = true
	}
	if existing != nil {
		t.rootMode = existing.Mode() // a download into the home folder, say, must not open it to others
	}
	var folders, others []client.File
	for _, file := range files {
		if file.Kind == client.KindFolder {
			folders = append(folders, file)
			t.unlock(file)
		} else {
			others = append(others, file)
			t.summary.Bytes += int64(file.Size)
		}
	}
	g.Progress.Start(t.summary.Bytes)
	t.fetchAll(ctx, others)
	if i := slices.IndexFunc(folders, func(f client.File) bool { return f.Name == prefix }); i >= 0 && existing == nil {
		// The next try would take root for the user's own. There is none if nothing has arrived.
		_ = os.Chmod(root, folders[i].FileMode().Perm()|0o700)
	}
	if t.journal != nil {
		_ = t.journal.Close() // it only saves time
	}
	if err := ctx.Err(); err != nil {
		return t.summary, err
	}
	// Links come after all files, and one at a time, so that nothing is written through one.
	for name, destination := range t.links {
		t.record(name, t.link(name, destination))
	}
	if len(t.failures) > 0 {
		return t.summary, fmt.Errorf("%d of %d files are downloaded; the first that is not: %w", t.summary.Files, len(others), t.failures[0])
	}
	_ = os.Remove(filepath.Join(root, journalName)) // there may be none
	return t.summary, t.finishFolders(folders)
}

func (t *tree) fetchAll(ctx context.Context, files []client.File) {
	free := semaphore.NewWeighted(slots)
	var running sync.WaitGroup
	defer running.Wait()
	for _, file := range files {
		weight := int64(min(1+file.Size/slotSize, maxSlots))
		if free.Acquire(ctx, weight) != nil || t.hopeless() {
			return
		}
		running.Go(func() {
			defer free.Release(weight)
			if file.Kind != client.KindSymlink {
				t.record(file.Name, t.fetchFile(ctx, file))
			} else if err := t.fetchLink(ctx, file); err != nil {
				t.record(file.Name, err)
			}
		})
	}
}

func (t *tree) fetchFile(ctx context.Context, file client.File) error {
	target, err := t.localPath(file.Name)
	if err != nil {
		return err
	}
	s := whole(file)
	resumed := s.length
	// File systems round times, some to two seconds.
	if info, statErr := os.Lstat(target); statErr == nil && t.earlier[s.fingerprint()] &&
		info.Size() == s.length && info.ModTime().Sub(file.ModTime).Abs().Seconds() < 2 {
		t.Progress.Skip(resumed)
	} else if resumed, err = t.file(ctx, s, target); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.summary.Resumed += resumed
	if s.length == 0 {
		return nil
	}
	if t.journal == nil {
		path, err := names.LocalPath(t.root, journalName)
		if err != nil {
			return err
		}
		if t.journal, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(t.journal, s.fingerprint())
	return err
}

func (t *tree) fetchLink(ctx context.Context, link client.File) error {
	destination, err := t.readLink(ctx, link)
	if err == nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.links[link.Name] = destination
	}
	return err
}

func (t *tree) link(name, destination string) error {
	target, err := t.localPath(name)
	if err != nil {
		// An earlier download may have left this very link, which is replaced and not followed.
		parent, base := path.Split(name)
		folder, folderErr := t.localPath(parent)
		if folderErr != nil || base != filepath.Base(base) {
			return err
		}
		target = filepath.Join(folder, base)
		if _, linkErr := os.Readlink(target); linkErr != nil {
			return err
		}
	}
	return placeLink(destination, target)
}

// unlock lets a download write again into a read-only folder that an earlier one made.
func (t *tree) unlock(folder client.File) {
	if target, err := t.localPath(folder.Name); err == nil {
		if info, err := os.Stat(target); err == nil && info.IsDir() && info.Mode()&0o700 != 0o700 {
			_ = os.Chmod(target, info.Mode()|0o700) // if it is not ours, the writes will say so
		}
	}
}

// finishFolders makes the empty folders, and then sets modes and times from the inside out.
func (t *tree) finishFolders(folders []client.File) error {
	targets := make([]string, len(folders))
	for i, folder := range folders {
		var err error
		if targets[i], err = t.localPath(folder.Name); err != nil {
			return err
		}
		if err := os.MkdirAll(targets[i], 0o777); err != nil {
			return err
		}
	}
	var err error
	for i, folder := range slices.Backward(folders) {
		mode := folder.FileMode().Perm()
		if folder.Name == t.prefix && t.rootMode != 0 {
			mode = t.rootMode
		}
		err = errors.Join(err, setAttributes(targets[i], mode, folder.ModTime))
	}
	return err
}

func (t *tree) localPath(name string) (string, error) {
	if name == t.prefix {
		return t.root, nil
	}
	return names.LocalPath(t.root, strings.TrimPrefix(name, t.prefix))
}

func (t *tree) record(name string, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err != nil {
		t.failures = append(t.failures, fmt.Errorf("%q: %w", name, err))
	} else {
		t.summary.Files++
	}
}

func (t *tree) hopeless() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.failures) >= maxFailures
}
