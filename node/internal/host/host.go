// Package host is the role that stores other people's sectors for pay. It serves
// renters over libp2p, and does its duties on chain unattended.
//
// Start with Open and Run. Whatever is due is worked out from the ledger and the
// store on every pass, so a restart or a reorg needs no code of its own.
package host

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/host/store"
	"github.com/usnode/usnode/node/internal/role"
)

// A Host is safe for concurrent use.
type Host struct {
	env     role.Env
	cfg     config.Host
	ledger  *ledger.Ledger
	address common.Address
	store   *store.Store

	server server
	locks  locks
	book   atomic.Pointer[book]
	funds  atomic.Pointer[funds]
	offers offers

	// admitting is held from judging new terms until they count as a commitment.
	admitting sync.Mutex
	bidding   sync.Map // the auctions, by id, whose bid is on its way
	// shifting lets one write at a time work out a long shift, which takes memory.
	shifting sync.Mutex
	// reviewing keeps an older look at the disks from undoing the alerts of a newer one.
	reviewing sync.Mutex

	wakeDuties, wakeUpkeep signal
	raised                 alertSets
	received, sent         atomic.Uint64 // sector bytes

	failpoint func(step string) // tests stop the host here
}

// Open opens DIR/host.db and DIR/sectors/, and starts to serve renters.
func Open(ctx context.Context, env role.Env) (*Host, error) {
	return open(ctx, env, func(string) {})
}

func open(ctx context.Context, env role.Env, failpoint func(string)) (*Host, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	h := &Host{
		env: env, cfg: env.Config.Host, ledger: env.Ledger, address: env.Keys.Address(),
		wakeDuties: newSignal(), wakeUpkeep: newSignal(), failpoint: failpoint,
	}
	var err error
	h.store, err = store.Open(store.Config{
		Dir: env.Dir, Owner: h.address.Hex(), Space: int64(h.cfg.Space), DiskTimeout: h.cfg.DiskTimeout.Duration(),
	})
	if err != nil {
		return nil, err
	}
	if h.offers.list, err = h.store.Offers(); err != nil {
		_ = h.store.Close()
		return nil, err
	}
	h.listen()
	return h, nil
}

// Run does the host's duties on chain and on disk until ctx is cancelled.
func (h *Host) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, loop := range []func(context.Context){h.runDuties, h.runUpkeep, h.runRecovery, h.runScrubber, h.closeIdleConnections} {
		running.Go(func() { loop(ctx) })
	}
	running.Wait()
}

// Close ends every session and closes the store. Run must have returned.
func (h *Host) Close() error {
	h.stopListening()
	return h.store.Close()
}

func keyOf(c *ledger.Contract) store.Key {
	return store.Key{Contract: c.ID, Lineage: c.Lineage, Signer: c.Terms.Signer}
}

// latest is a contract's highest revision. One known only from the chain has no signatures, and needs none there.
func (h *Host) latest(c *ledger.Contract) (market.SignedRevision, error) {
	saved, err := h.store.Revision(keyOf(c))
	if saved == nil || saved.Number < c.Posted.Number {
		return market.SignedRevision{Revision: c.Posted}, err
	}
	return *saved, nil
}

// A signal wakes a loop. Raising it never blocks.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
