package renter

import (
	"context"
	"errors"
	"sync"
	"time"
)

var errClosed = errors.New("the renter is shutting down")

// tasks owns the renter's background goroutines.
type tasks struct {
	ctx     context.Context
	cancel  context.CancelFunc
	group   sync.WaitGroup
	mu      sync.Mutex
	running map[string]bool
}

func newTasks() *tasks {
	ctx, cancel := context.WithCancel(context.Background())
	return &tasks{ctx: ctx, cancel: cancel, running: map[string]bool{}}
}

// start runs fn, unless the renter is closing or a task with this key, if it has one, is running.
func (t *tasks) start(key string, fn func(context.Context)) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ctx.Err() != nil || key != "" && t.running[key] {
		return false
	}
	t.running[key] = true
	t.group.Go(func() {
		fn(t.ctx)
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.running, key)
	})
	return true
}

func (t *tasks) close() {
	t.mu.Lock()
	t.cancel()
	t.mu.Unlock()
	t.group.Wait()
}

// A gate is a mutex whose wait can be cancelled.
type gate chan struct{}

func newGate() gate { return make(gate, 1) }

func (g gate) enter(ctx context.Context) error {
	select {
	case g <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (g gate) leave() { <-g }

// A signal wakes one waiter, and remembers that it should if none is waiting.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) notify() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// await reports whether holds came true within limit.
func await(ctx context.Context, limit time.Duration, holds func() bool) bool {
	deadline := time.Now().Add(limit)
	for pause := 2 * time.Millisecond; !holds(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pause):
		}
	}
	return true
}

// inParallel runs fn for every item at once, and returns the errors in the items' order.
func inParallel[T any](items []T, fn func(int, T) error) []error {
	errs := make([]error, len(items))
	var group sync.WaitGroup
	for i, item := range items {
		group.Go(func() { errs[i] = fn(i, item) })
	}
	group.Wait()
	return errs
}

const (
	leastStragglerGrace = 15 * time.Second
	stragglerFactor     = 4
)

var errStraggler = errors.New("far slower than the other hosts")

// outrun runs fn for every link at once; a nil link is skipped. Once enough have
// succeeded, the rest get a few times as long again, so a slow uplink, which slows
// them all, times nobody out, and one slow host holds up nothing for long.
func outrun(ctx context.Context, links []*link, enough int, fn func(context.Context, int, *link) error) (errs []error, succeeded int) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	began := time.Now()
	var mu sync.Mutex
	var grace *time.Timer
	errs = inParallel(links, func(i int, l *link) error {
		if l == nil {
			return ErrTooFewHosts
		}
		if err := fn(ctx, i, l); err != nil {
			if errors.Is(context.Cause(ctx), errStraggler) {
				l.straggled()
				return errStraggler
			}
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if succeeded++; succeeded == enough {
			grace = time.AfterFunc(max(leastStragglerGrace, stragglerFactor*time.Since(began)), func() { cancel(errStraggler) })
		}
		return nil
	})
	if grace != nil {
		grace.Stop()
	}
	return errs, succeeded
}
