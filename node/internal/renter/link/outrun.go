package link

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/task"
)

const (
	leastStragglerGrace = 15 * time.Second
	stragglerFactor     = 4
)

var errStraggler = errors.New("far slower than the other hosts")

// Outrun runs fn for every link at once; a nil link is skipped. Once enough have
// succeeded, the rest get a few times as long again, so a slow uplink, which slows
// them all, times nobody out, and one slow host holds up nothing for long.
func Outrun(ctx context.Context, links []*Link, enough int, fn func(context.Context, int, *Link) error) (failures []error, succeeded int) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	began := time.Now()
	var mu sync.Mutex
	var grace *time.Timer
	failures = task.InParallel(links, func(i int, l *Link) error {
		if l == nil {
			return errs.ErrTooFewHosts
		}
		err := fn(ctx, i, l)
		if err != nil && errors.Is(context.Cause(ctx), errStraggler) {
			l.straggled(err)
			return l.named(errStraggler)
		} else if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		succeeded++
		if succeeded == enough {
			grace = time.AfterFunc(max(leastStragglerGrace, stragglerFactor*time.Since(began)), func() { cancel(errStraggler) })
		}
		return nil
	})
	if grace != nil {
		grace.Stop()
	}
	return failures, succeeded
}

// straggled blames the host, unless its request was waiting for the chain or for its turn.
func (l *Link) straggled(err error) {
	s := l.State()
	_, queued := errors.AsType[neverAsked](err)
	if !queued && !l.Frozen() && s.Confirmed && s.Wants == policy.WantsNothing && !s.Failing {
		l.wrote(l.blame(failure{errStraggler}))
	}
}
