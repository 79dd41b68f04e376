package host

import (
	"sync"

	"golang.org/x/time/rate"

	"github.com/usnode/usnode/market"
)

// What one lineage may ask for no pay, in units a second: a note is one, and so is a leaf or 64 roots.
const unpaidRate = 500

// locks holds a lock for each lineage that has been used since the start.
type locks struct{ byLineage sync.Map }

type lock struct {
	unpaid *rate.Limiter
	// committing is held to change the lineage or its holder, and never while waiting for a peer.
	committing sync.Mutex
	holder     *session
}

func (l *locks) of(lineage market.ContractID) *lock {
	found, ok := l.byLineage.Load(lineage)
	if !ok {
		found, _ = l.byLineage.LoadOrStore(lineage, &lock{unpaid: rate.NewLimiter(unpaidRate, 2*unpaidRate)})
	}
	return found.(*lock)
}

// commit waits for a lineage's commit in progress, and keeps off others until release.
func (l *locks) commit(lineage market.ContractID) (release func()) {
	k := l.of(lineage)
	k.committing.Lock()
	return k.committing.Unlock
}

// take makes s the holder, and ends the session that was.
func (k *lock) take(s *session) {
	k.committing.Lock()
	defer k.committing.Unlock()
	if k.holder != nil {
		k.holder.end()
	}
	k.holder = s
}

func (k *lock) release(s *session) {
	k.committing.Lock()
	defer k.committing.Unlock()
	if k.holder == s {
		k.holder = nil
	}
}
