package api

import (
	"cmp"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/usnode/usnode/node/client"
)

const (
	progressInterval = 250 * time.Millisecond
	transferBacklog  = 1024 // a subscriber further behind loses the oldest
)

// transfers tracks the uploads and downloads that are running. Its zero value is ready.
type transfers struct {
	mu       sync.Mutex
	lastID   client.Quantity
	running  []client.Transfer // in order of id
	watchers []chan client.Transfer
}

// A transfer is for one goroutine.
type transfer struct {
	client.Transfer
	all      *transfers
	reported time.Time
}

func (all *transfers) start(direction, name string, size int64) *transfer {
	t := &transfer{all: all, Transfer: client.Transfer{Direction: direction, Name: name, State: "running", StartedAt: time.Now()}}
	if size >= 0 {
		t.Size = new(quantity(size))
	}
	all.mu.Lock()
	all.lastID++
	t.ID = all.lastID
	all.running = append(all.running, t.Transfer)
	all.mu.Unlock()
	t.report()
	return t
}

func (t *transfer) add(bytes int) {
	if t.Bytes += quantity(bytes); time.Since(t.reported) >= progressInterval {
		t.report()
	}
}

// end returns err.
func (t *transfer) end(err error) error {
	if t.State = "done"; err != nil {
		t.State, t.Error = "failed", err.Error()
	}
	t.report()
	return err
}

func (t *transfer) report() {
	t.reported = time.Now()
	all := t.all
	all.mu.Lock()
	defer all.mu.Unlock()
	at, _ := slices.BinarySearchFunc(all.running, t.ID, func(r client.Transfer, id client.Quantity) int { return cmp.Compare(r.ID, id) })
	if all.running[at] = t.Transfer; t.State != "running" {
		all.running = slices.Delete(all.running, at, at+1)
	}
	for _, watcher := range all.watchers {
		if len(watcher) == cap(watcher) {
			select {
			case <-watcher:
			default:
			}
		}
		watcher <- t.Transfer
	}
}

func (all *transfers) list() []client.Transfer {
	all.mu.Lock()
	defer all.mu.Unlock()
	return append([]client.Transfer{}, all.running...)
}

func (all *transfers) watch() (changes <-chan client.Transfer, cancel func()) {
	watcher := make(chan client.Transfer, transferBacklog)
	all.mu.Lock()
	defer all.mu.Unlock()
	all.watchers = append(all.watchers, watcher)
	return watcher, func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		all.watchers = slices.DeleteFunc(all.watchers, func(w chan client.Transfer) bool { return w == watcher })
	}
}

type countingReader struct {
	from io.Reader
	t    *transfer
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.from.Read(p)
	r.t.add(n)
	return n, err
}

type countingWriter struct {
	to io.Writer
	t  *transfer
}

func (w countingWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	w.t.add(n)
	return n, err
}
