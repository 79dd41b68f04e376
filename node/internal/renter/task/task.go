// Package task has the few tools with which the renter's goroutines work together.
package task

import (
	"context"
	"errors"
	"sync"
	"time"
)

// ErrClosed means that no more work is started.
var ErrClosed = errors.New("the renter is shutting down")

// A Group owns background goroutines.
type Group struct {
	ctx     context.Context
	cancel  context.CancelFunc
	group   sync.WaitGroup
	mu      sync.Mutex
	running map[string]bool
}

// NewGroup returns a group, which the caller must close.
func NewGroup() *Group {
	ctx, cancel := context.WithCancel(context.Background())
	return &Group{ctx: ctx, cancel: cancel, running: map[string]bool{}}
}

// Start runs fn, unless the group is closing or a task with this key, if it has one, is running.
func (g *Group) Start(key string, fn func(context.Context)) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.ctx.Err() != nil || key != "" && g.running[key] {
		return false
	}
	g.running[key] = true
	g.group.Go(func() {
		fn(g.ctx)
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.running, key)
	})
	return true
}

// Close cancels the tasks and waits for them.
func (g *Group) Close() {
	g.mu.Lock()
	g.cancel()
	g.mu.Unlock()
	g.group.Wait()
}

// A Gate is a mutex whose wait can be cancelled.
type Gate chan struct{}

// NewGate returns an open gate.
func NewGate() Gate { return make(Gate, 1) }

// Enter waits for the gate. Unless it fails, the caller must leave.
func (g Gate) Enter(ctx context.Context) error {
	select {
	case g <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// TryEnter enters the gate if that takes no wait.
func (g Gate) TryEnter() bool {
	select {
	case g <- struct{}{}:
		return true
	default:
		return false
	}
}

// Leave opens the gate.
func (g Gate) Leave() { <-g }

// A Signal wakes one waiter, and remembers that it should if none is waiting.
type Signal chan struct{}

// NewSignal returns a signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Notify raises the signal.
func (s Signal) Notify() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Pause waits for a while, and reports whether ctx is still live.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Await reports whether holds came true within limit.
func Await(ctx context.Context, limit time.Duration, holds func() bool) bool {
	deadline := time.Now().Add(limit)
	for pause := 2 * time.Millisecond; !holds(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) || !Pause(ctx, pause) {
			return false
		}
	}
	return true
}

// InParallel runs fn for every item at once, and returns the errors in the items' order.
func InParallel[T any](items []T, fn func(int, T) error) []error {
	errs := make([]error, len(items))
	var group sync.WaitGroup
	for i, item := range items {
		group.Go(func() { errs[i] = fn(i, item) })
	}
	group.Wait()
	return errs
}
