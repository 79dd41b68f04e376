package store

import (
	"sync"

	"github.com/usnode/usnode/proof"
)

// pinned is what running transfers use, and so must not be freed.
type pinned struct {
	mu     sync.Mutex
	roots  map[proof.Hash]int
	files  map[int64]int
	doomed map[int64]bool // files that an edit is deleting
}

func newPinned() *pinned {
	return &pinned{roots: map[proof.Hash]int{}, files: map[int64]int{}, doomed: map[int64]bool{}}
}

// Pins keep the sectors that an upload has sent, until the catalogue names them. They are safe for concurrent use.
type Pins struct {
	all   *pinned
	roots []proof.Hash // guarded by all.mu
}

// NewPins returns an empty set, which the caller must release.
func (s *Store) NewPins() *Pins { return &Pins{all: s.pins} }

// Add pins a sector, with whichever host.
func (p *Pins) Add(root proof.Hash) {
	p.all.mu.Lock()
	defer p.all.mu.Unlock()
	p.all.roots[root]++
	p.roots = append(p.roots, root)
}

// Release unpins all that was added.
func (p *Pins) Release() {
	p.all.mu.Lock()
	defer p.all.mu.Unlock()
	for _, root := range p.roots {
		countDown(p.all.roots, root)
	}
	p.roots = nil
}

func countDown[K comparable](counts map[K]int, key K) {
	counts[key]--
	if counts[key] == 0 {
		delete(counts, key)
	}
}

func (p *pinned) hasRoot(root proof.Hash) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.roots[root] > 0
}

// PinFile keeps a catalogue file's slices until release is called, even if the file is removed or replaced.
// The error is ErrNotFound if that is happening already.
func (s *Store) PinFile(f File) (release func(), err error) {
	p := s.pins
	p.mu.Lock()
	p.files[f.ID]++
	doomed := p.doomed[f.ID]
	p.mu.Unlock()
	release = sync.OnceFunc(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		countDown(p.files, f.ID)
	})
	var there bool
	err = s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM files WHERE id = ? AND name = ?)", f.ID, []byte(f.Name)).Scan(&there)
	if err == nil && (doomed || !there) {
		err = ErrNotFound
	}
	if err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// doom reports whether an edit may take a file's slices. If so, nothing can pin the file until the edit has ended.
func (e *Editor) doom(file int64) bool {
	e.pins.mu.Lock()
	defer e.pins.mu.Unlock()
	if e.pins.files[file] > 0 {
		return false
	}
	e.pins.doomed[file] = true
	e.doomed = append(e.doomed, file)
	return true
}

func (p *pinned) undoom(files []int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, file := range files {
		delete(p.doomed, file)
	}
}
