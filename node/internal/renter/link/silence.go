package link

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/usnode/usnode/node/internal/wire"
)

const (
	// A request that has made no progress for this long is reported, and after leastPatience it is given up.
	noticeSilence = 5 * time.Second
	leastPatience = 20 * time.Second
	// Patience doubles each time that it runs out, for this long, in case the renter's own line is that slow.
	patienceLife = time.Hour
)

var errSilent = errors.New("it has stopped answering")

// silence watches one host's requests, so that one which is stopped or hung holds up no transfer for minutes.
type silence struct {
	noticed atomic.Bool // the request under way is making no progress

	mu       sync.Mutex
	patience time.Duration
	raisedAt time.Time
}

// crawl is when a request of any host last made progress after having run for long. While that goes on the
// renter's own line is full, and one host's silence says nothing of that host.
type crawl struct{ at atomic.Pointer[time.Time] }

func (c *crawl) recent() bool {
	at := c.at.Load()
	return at != nil && time.Since(*at) < 2*noticeSilence
}

func (s *silence) currentPatience() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.raisedAt) > patienceLife {
		return leastPatience
	}
	return s.patience
}

func (s *silence) raisePatience() {
	doubled := min(2*s.currentPatience(), wire.StallTimeout)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.patience, s.raisedAt = doubled, time.Now()
}

// watch runs an exchange with the host, and calls abort if that falls silent. lastActive says when bytes last moved.
// Whatever error the exchange has is the host's failure.
func (s *silence) watch(line *crawl, lastActive func() time.Time, abort func(), exchange func() error) error {
	began, done := time.Now(), make(chan struct{})
	var gaveUp atomic.Bool
	watcher := time.AfterFunc(noticeSilence, func() {
		defer s.noticed.Store(false)
		for {
			active := lastActive()
			if active.Sub(began) > noticeSilence && time.Since(active) < noticeSilence {
				line.at.Store(&active)
			}
			idle := min(time.Since(active), time.Since(began))
			s.noticed.Store(idle >= noticeSilence)
			if idle >= s.currentPatience() && !line.recent() {
				gaveUp.Store(true)
				abort()
				return
			}
			select {
			case <-done:
				return
			case <-time.After(time.Second):
			}
		}
	})
	err := exchange()
	watcher.Stop()
	close(done)
	switch {
	case err == nil:
		return nil
	case gaveUp.Load():
		return failure{errSilent}
	}
	return failure{err}
}
