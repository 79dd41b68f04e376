// Package alerts keeps the list of things that need a person's attention.
package alerts

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// Severity says how soon a person must act.
type Severity string

const (
	// Warning is for what can wait a while.
	Warning Severity = "warning"
	// Critical is for what puts money or data at risk now.
	Critical Severity = "critical"
)

// An Alert is a condition that lasts until it is cleared.
type Alert struct {
	ID       string    `json:"id"`
	Severity Severity  `json:"severity"`
	Message  string    `json:"message"` // what is wrong
	Action   string    `json:"action"`  // what to do about it
	Since    time.Time `json:"since"`
}

// A Change is an alert that was raised, reworded or cleared.
type Change struct {
	Alert
	Cleared bool `json:"cleared"`
}

// backlog is how many changes wait for a subscriber.
const backlog = 256

// A Board holds the active alerts. It is safe for concurrent use.
type Board struct {
	log *slog.Logger

	mu          sync.Mutex // guards both maps, and sending to a subscriber
	active      map[string]Alert
	subscribers map[chan Change]struct{}
}

// New returns an empty board that logs its changes to log, if that is not nil.
func New(log *slog.Logger) *Board {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &Board{log: log, active: map[string]Alert{}, subscribers: map[chan Change]struct{}{}}
}

// Raise adds a, or updates the alert with its ID, whose Since it keeps.
// An unset Since is now, and an unset Severity is Warning.
func (b *Board) Raise(a Alert) {
	a.Severity = cmp.Or(a.Severity, Warning)
	if !b.put(a) {
		return
	}
	level := slog.LevelWarn
	if a.Severity == Critical {
		level = slog.LevelError
	}
	b.log.Log(context.Background(), level, "alert raised", "id", a.ID, "message", a.Message, "action", a.Action)
}

func (b *Board) put(a Alert) (changed bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	old, known := b.active[a.ID]
	if known {
		a.Since = old.Since
	} else if a.Since.IsZero() {
		a.Since = time.Now()
	}
	if a == old {
		return false
	}
	b.active[a.ID] = a
	b.publish(Change{Alert: a})
	return true
}

// Clear removes the alert with this id, if there is one.
func (b *Board) Clear(id string) {
	b.mu.Lock()
	a, known := b.active[id]
	if known {
		delete(b.active, id)
		b.publish(Change{Alert: a, Cleared: true})
	}
	b.mu.Unlock()
	if known {
		b.log.Info("alert cleared", "id", id)
	}
}

// Set raises a if active, and clears it otherwise.
func (b *Board) Set(active bool, a Alert) {
	if active {
		b.Raise(a)
	} else {
		b.Clear(a.ID)
	}
}

// List returns the active alerts, never nil: critical ones first, then the oldest.
func (b *Board) List() []Alert {
	b.mu.Lock()
	defer b.mu.Unlock()
	list := make([]Alert, 0, len(b.active))
	for _, a := range b.active {
		list = append(list, a)
	}
	slices.SortFunc(list, func(x, y Alert) int {
		// "critical" sorts before "warning".
		return cmp.Or(cmp.Compare(x.Severity, y.Severity), x.Since.Compare(y.Since), cmp.Compare(x.ID, y.ID))
	})
	return list
}

// Subscribe delivers later changes, in order, until cancel closes the channel.
// A subscriber that falls far behind loses the oldest; List is always right.
func (b *Board) Subscribe() (changes <-chan Change, cancel func()) {
	ch := make(chan Change, backlog)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.subscribers[ch] = struct{}{}
	return ch, sync.OnceFunc(func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.subscribers, ch)
		close(ch)
	})
}

// publish never blocks: nobody else sends while b.mu is held, so the room it makes stays free.
func (b *Board) publish(c Change) {
	for ch := range b.subscribers {
		if len(ch) == cap(ch) {
			select {
			case <-ch:
			default:
			}
		}
		ch <- c
	}
}
