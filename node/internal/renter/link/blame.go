package link

import (
	"context"
	"errors"
	"fmt"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/proof"
)

// Only what a host did, or left undone, counts against it: a failure or a lie. Any other error is the renter's own.

// A failure is a request that the host refused, whatever its excuse, or did not answer.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// excused is a failure that is not to count against the host.
func excused(err error) error { return errors.Unwrap(err) }

// neverAsked ends a request that was still waiting behind the renter's earlier ones.
type neverAsked struct{ error }

func (n neverAsked) Unwrap() error { return n.error }

// A lie is proof, good enough for the renter, that a host has broken the protocol.
type lie struct{ error }

// Lie is an error that says how a host has broken the protocol.
func Lie(format string, args ...any) error { return lie{fmt.Errorf(format, args...)} }

// IsLie reports whether err came from Lie.
func IsLie(err error) bool {
	_, found := errors.AsType[lie](err)
	return found
}

func isFailure(err error) bool {
	_, found := errors.AsType[failure](err)
	return found
}

// blame records what an error says about the host, and returns it with the host's name.
func (l *Link) blame(err error) error {
	if !isFailure(err) && !IsLie(err) {
		return err
	}
	before := l.State()
	l.update(func(f *facts) {
		f.saved.Failed(errs.OneLine(err).Error())
		if IsLie(err) {
			f.saved.Lied(before.Now, err.Error())
		}
	})
	if !before.Failing || IsLie(err) && !before.Dropped {
		l.env.Log.Warn("a host failed", "host", l.Host, "lineage", l.ID, "caught", IsLie(err), "err", err)
		_ = l.save(context.Background()) // the store reports its own failures, and the next save has this too
		l.env.Changed()
	}
	return l.named(err)
}

func (l *Link) named(err error) error { return fmt.Errorf("host %v: %w", l.Host, err) }

// IsDamaged reports whether the host has lost or spoiled a sector. l may be nil.
func (l *Link) IsDamaged(root proof.Hash) bool {
	if l == nil {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.damaged[root]
}

// markDamage records sectors as damaged, and has weigh mark the host for those that are news.
func (l *Link) markDamage(ctx context.Context, roots []proof.Hash, weigh func(r *policy.Record, s State, news int)) error {
	var news []proof.Hash
	l.update(func(f *facts) {
		if f.damaged == nil {
			f.damaged = map[proof.Hash]bool{}
		}
		for _, root := range roots {
			if !f.damaged[root] {
				f.damaged[root], news = true, append(news, root)
			}
		}
	})
	if len(news) == 0 {
		return nil
	}
	ctx = context.WithoutCancel(ctx)
	if err := l.env.Store.MarkDamage(ctx, l.ID, news); err != nil {
		l.forgetDamage(news)
		return err
	}
	l.env.Log.Warn("a host has lost or spoiled sectors", "host", l.Host, "lineage", l.ID, "sectors", len(news))
	s := l.State()
	return l.Record(ctx, func(r *policy.Record) { weigh(r, s, len(news)) })
}

// The two ways to weigh damage.
func asFound(r *policy.Record, s State, news int) { r.Spoiled(s.Now, news, s.Latest.Sectors) }
func asDrawn(r *policy.Record, s State, _ int)    { r.FailedSample(s.Now) }

func (l *Link) forgetDamage(lists ...[]proof.Hash) {
	l.update(func(f *facts) {
		for _, roots := range lists {
			for _, root := range roots {
				delete(f.damaged, root)
			}
		}
	})
}

// Pardon forgets the host's faults, and its damage, which the next audits find again if it is still there.
// Sectors that no slab needs stay on record until they are deleted, or they would earn it new marks at once.
func (l *Link) Pardon(ctx context.Context) error {
	roots, err := l.env.Store.DamagedShards(l.ID)
	if err != nil {
		return err
	}
	if err := l.env.Store.ClearDamage(ctx, l.ID, roots); err != nil {
		return err
	}
	l.forgetDamage(roots)
	l.update(func(f *facts) { f.declined, f.unchecked = nil, true })
	l.env.Log.Info("pardoned a host", "host", l.Host, "lineage", l.ID)
	return l.Record(ctx, (*policy.Record).Pardon)
}
