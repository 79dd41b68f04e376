// Package renter stores files with hosts and keeps them alive.
//
// A file is a list of slices, and a slice a run of stripes in a slab: n sectors, one
// with each host of a group. A link is the renter's side of one lineage, that is, of
// a contract and its renewals. Start with Batch for uploads and Download for reads.
// Everything that Run does is worked out afresh from the store and the ledger, so a
// restart loses nothing.
package renter

import (
	"context"
	"crypto/cipher"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/role"
)

// Errors that callers tell apart. A bad name is names.ErrInvalid, and an empty wallet chain.ErrInsufficientFunds.
var (
	ErrNotFound    = store.ErrNotFound
	ErrBadRequest  = errors.New("bad request")
	ErrTooFewHosts = errors.New("too few hosts")
	ErrBudget      = errors.New("over budget")
	ErrNotReady    = errors.New("the renter is not ready")
)

// A Renter is safe for concurrent use.
type Renter struct {
	role.Env
	cfg    config.Renter
	store  *store.Store
	domain market.Domain
	tasks  *tasks
	keys   *keyring
	sums   cipher.AEAD

	uploadMemory, downloadMemory *semaphore.Weighted
	downloads                    atomic.Int64
	uploaded, downloaded         atomic.Uint64 // sector bytes
	spooled                      atomic.Int64  // bytes; an upper bound between flushes
	changedAt                    atomic.Int64  // when a file last changed, in Unix milliseconds

	settledForFewerAt atomic.Int64 // when an upload last gave up waiting for all its hosts, likewise
	acknowledged      sync.Map     // the digests of promises that their hosts have signed too
	failedDuty        atomic.Value // the name of the duty that an alert is about

	catalogue  catalogue
	search     search
	budget     budget
	refreshing sync.Mutex // one refresh of the links at a time
	// Each gate admits one goroutine at a time to a kind of work.
	contracting, rearranging, flushing, grouping gate
	wakeContracts, wakeAudits, wakeUpkeep        signal
	wakeDuties, wakeSpool                        signal

	mu          sync.Mutex // guards the fields below
	links       map[market.ContractID]*link
	promises    []store.Promise
	operations  map[int64]int   // how many running transfers began at each Tick
	partials    map[string]bool // being written now
	demands     map[*demand]bool
	shortage    error  // why there are too few contracts; nil while more are on their way
	acquisition uint64 // counts the passes that have set shortage
	totals      totals

	failpoint func(step string) error // crashes a test's renter
}

// Open opens the renter's database. Transfers work at once; Run does the rest.
func Open(ctx context.Context, env role.Env) (*Renter, error) {
	db, err := store.Open(filepath.Join(env.Dir, "renter.db"))
	if err != nil {
		return nil, err
	}
	r := &Renter{
		Env: env, cfg: env.Config.Renter, store: db, domain: env.Ledger.Domain(), tasks: newTasks(),
		keys: newKeyring(env.Keys), sums: newSummer(env.Keys.Secret("resume checksum")),
		uploadMemory: semaphore.NewWeighted(uploadMemory), downloadMemory: semaphore.NewWeighted(downloadMemory),
		contracting: newGate(), rearranging: newGate(), flushing: newGate(), grouping: newGate(),
		wakeContracts: newSignal(), wakeAudits: newSignal(), wakeUpkeep: newSignal(), wakeDuties: newSignal(), wakeSpool: newSignal(),
		links: map[market.ContractID]*link{}, operations: map[int64]int{}, partials: map[string]bool{}, demands: map[*demand]bool{},
		failpoint: func(string) error { return nil },
	}
	if err := r.load(ctx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.Sender.SetAllowance(r.allowance)
	return r, nil
}

func (r *Renter) load(ctx context.Context) error {
	lineages, err := r.store.Lineages()
	if err != nil {
		return err
	}
	for _, record := range lineages {
		r.links[record.ID] = newLink(r, record)
	}
	if r.promises, err = r.store.Promises(); err != nil {
		return err
	}
	spool, err := r.store.Read().SpoolTotals()
	if err != nil {
		return err
	}
	r.spooled.Store(spool.Bytes)
	if err := r.catalogue.load(r); err != nil {
		return err
	}
	return r.refresh(ctx)
}

// Run keeps contracts, audits hosts and repairs files until ctx is cancelled.
func (r *Renter) Run(ctx context.Context) {
	watcher := &network.NotifyBundle{DisconnectedF: func(_ network.Network, c network.Conn) { r.disconnected(c.RemotePeer()) }}
	r.P2P.Network().Notify(watcher)
	defer r.P2P.Network().StopNotify(watcher)

	tick := r.cfg.Tick.Duration()
	var loops sync.WaitGroup
	loops.Go(func() { r.follow(ctx) })
	loops.Go(func() { r.every(ctx, "keep contracts", tick, r.wakeContracts, r.keepContracts) })
	loops.Go(func() { r.every(ctx, "settle contracts", tick, r.wakeDuties, r.startDuties) })
	loops.Go(func() { r.every(ctx, "audit hosts", tick, r.wakeAudits, r.auditDue) })
	loops.Go(func() { r.every(ctx, "keep files", tick, r.wakeUpkeep, r.keepFiles) })
	loops.Go(func() { r.every(ctx, "upload the spool", r.spoolPause(), r.wakeSpool, r.flushDue) })
	loops.Wait()
}

// Close ends what is still running and closes the database. Run must have returned.
func (r *Renter) Close() error {
	r.tasks.close()
	for _, l := range r.allLinks() {
		l.hangUp()
	}
	return r.store.Close()
}

// follow keeps the links in step with the ledger.
func (r *Renter) follow(ctx context.Context) {
	var seen uint64
	for first := true; ; first = false {
		changed := r.Ledger.Changed()
		if version := r.Ledger.Version(); first || version != seen || r.awaitsBlocks() {
			if err := r.refresh(ctx); err != nil && ctx.Err() == nil {
				r.Log.Warn("read contracts from the ledger", "err", err)
			} else {
				seen = version
			}
			r.wakeContracts.notify()
			r.wakeDuties.notify()
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
	}
}

// sync catches up with the chain.
func (r *Renter) sync(ctx context.Context) error {
	if err := r.Ledger.Sync(ctx); err != nil {
		return err
	}
	return r.refresh(ctx)
}

// every runs work at each interval and when woken, once the ledger can be believed.
func (r *Renter) every(ctx context.Context, what string, interval time.Duration, wake signal, work func(context.Context) error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var reported string
	for {
		if await(ctx, interval, r.Ledger.Ready) {
			err := work(ctx)
			// A lasting error is logged once.
			if message := fmt.Sprint(err); message != reported && ctx.Err() == nil {
				if reported = message; err != nil {
					r.Log.Warn(what, "err", err)
				}
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-wake:
		}
	}
}

// begin keeps every sector that is in use now, or is added from now on, until end is called.
func (r *Renter) begin() (end func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	tick := r.store.Tick()
	r.operations[tick]++
	return sync.OnceFunc(func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.operations[tick]--; r.operations[tick] == 0 {
			delete(r.operations, tick)
		}
	})
}

// oldestOperation is the Tick before which a loose sector is of no use to any transfer.
func (r *Renter) oldestOperation() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	oldest := r.store.Tick()
	for tick := range r.operations {
		oldest = min(oldest, tick)
	}
	return oldest
}

func seconds[D ~int64](d D) uint64 { return uint64(time.Duration(d) / time.Second) }
