package renter

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/wire"
)

// Status is the renter at a glance.
type Status struct {
	Recovered bool // its catalogue can be believed
	Ready     bool // it can store files now
	Coding    Coding
	// Hosts that new shards can go to now, and how many it means to have.
	UsableHosts, WantedHosts int
	Files, Bytes             int64 // folders count as files
	DegradedSlabs, LostSlabs int64
	// What is still only on this machine: small files in the spool, and changes to the catalogue.
	LocalFiles, LocalBytes int64
	LocalSince             time.Time
	CatalogueUnpublished   bool
	CatalogueVersion       uint64
	Spending               Spending
	Uploaded, Downloaded   uint64 // sector bytes since the daemon started
}

// totals caches the count of all files, which takes a scan.
type totals struct {
	journal, spooled int64
	files, bytes     int64
	staleAt          time.Time
}

// Status describes the renter without asking any host.
func (r *Renter) Status(ctx context.Context) (s Status, err error) {
	p := r.catalogue.publication()
	s = Status{
		Recovered: p.Recovered, Coding: r.Coding(), UsableHosts: r.distinctHosts(func(s linkState) bool { return s.usable() && s.confirmed }),
		CatalogueVersion: p.Version, Uploaded: r.uploaded.Load(), Downloaded: r.downloaded.Load(),
	}
	s.Ready = s.Recovered && s.UsableHosts >= s.Coding.minimum() && r.catalogue.writable() == nil
	if s.WantedHosts, err = r.wanted(); err != nil {
		return s, err
	}
	if s.DegradedSlabs, s.LostSlabs, err = r.slabHealth(); err != nil {
		return s, err
	}
	spool, err := r.store.Read().SpoolTotals()
	if err != nil {
		return s, err
	}
	s.LocalFiles, s.LocalBytes, s.LocalSince = spool.Files, spool.Bytes, spool.Oldest
	if s.CatalogueUnpublished, err = r.catalogue.unpublished(); err != nil {
		return s, err
	}
	if s.Files, s.Bytes, err = r.countFiles(spool.Files + spool.Bytes); err != nil {
		return s, err
	}
	s.Spending, err = r.Spending(ctx)
	return s, err
}

// countFiles counts again after a change, but never spends more than a small share of the time on it.
func (r *Renter) countFiles(spooled int64) (files, bytes int64, err error) {
	journal, err := r.store.Read().JournalHead()
	r.mu.Lock()
	t := r.totals
	r.mu.Unlock()
	if err != nil || !t.staleAt.IsZero() && t.journal == journal && t.spooled == spooled || time.Now().Before(t.staleAt) {
		return t.files, t.bytes, err
	}
	began := time.Now()
	if files, bytes, err = r.store.Read().Totals(firstVisible); err != nil {
		return 0, 0, err
	}
	t = totals{journal, spooled, files, bytes, began}
	if took := time.Since(began); took > 100*time.Millisecond {
		t.staleAt = time.Now().Add(20 * took)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.totals = t
	return files, bytes, nil
}

// ContractInfo is a contract with what the renter knows beyond the chain.
type ContractInfo struct {
	*ledger.Contract
	Latest market.Revision
	// Standing is "good", "away", "lost", "faulty", "retiring", "full" or "read-only"; empty unless it is running.
	Standing string
	Problem  string // why it is not good; may hold a host's text
}

func (r *Renter) contractInfo(c *ledger.Contract) ContractInfo {
	info := ContractInfo{Contract: c, Latest: c.Posted}
	s := r.link(c.Lineage).state()
	if s.Latest.Contract == c.ID && s.Latest.Number > c.Posted.Number {
		info.Latest = s.Latest.Revision
	}
	if c.State.Running() && s.running() {
		info.Standing, info.Problem = s.describe()
	}
	return info
}

func (s linkState) describe() (standing, problem string) {
	if err := cmp.Or(s.lastError, s.renewError); err != nil {
		problem = oneLine{err}.Error()
	}
	switch {
	case s.Fault != "":
		return "faulty", s.Fault
	case s.lost:
		return "lost", problem
	case s.failures > 0:
		return "away", problem
	case !s.own:
		return "read-only", problem
	case s.retiring:
		return "retiring", problem
	case !s.roomy():
		return "full", problem
	}
	return "good", problem
}

// Contracts returns every contract, ended ones too, whose key the renter has, in order of id.
func (r *Renter) Contracts() (all []ContractInfo, err error) {
	signers, err := r.keys.signers(r.Ledger)
	if err != nil {
		return nil, err
	}
	byID := map[market.ContractID]*ledger.Contract{}
	for _, signer := range signers {
		contracts, err := r.Ledger.ListContracts(ledger.Filter{Signer: signer})
		if err != nil {
			return nil, err
		}
		for _, c := range contracts {
			byID[c.ID] = c
		}
	}
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		all = append(all, r.contractInfo(byID[id]))
	}
	return all, nil
}

// HostInfo is a registered host as the renter sees it.
type HostInfo struct {
	*ledger.Host
	Settings *wire.Settings    // nil if it did not answer
	Contract market.ContractID // the renter's running one, or zero
	Standing string            // as in ContractInfo
	Problem  string            // why it does not answer or would not do; may hold a host's text
	Score    float64           // from 0 to 1: price, record and speed, and under a contract audits and uptime
	Subnet   string
}

// Hosts probes a page of the registry: up to limit hosts whose address is above after.
func (r *Renter) Hosts(ctx context.Context, after common.Address, limit int) ([]HostInfo, error) {
	hosts, err := r.Ledger.ListHosts(after, min(max(limit, 1), maxProbes))
	if err != nil {
		return nil, err
	}
	infos := make([]HostInfo, len(hosts))
	inParallel(hosts, func(i int, host *ledger.Host) error {
		info := HostInfo{Host: host}
		o, err := r.probe(ctx, host.Address)
		if err == nil {
			info.Settings, info.Subnet, info.Score = &o.Settings, o.subnet, r.offerScore(o)
			err = r.objection(o, r.contractSectors(), r.contractSectors())
		}
		if err != nil {
			info.Problem = err.Error()
		}
		for _, l := range r.linksWhere(func(s linkState) bool { return s.Host == host.Address && (s.running() || s.Fault != "") }) {
			s := l.state()
			if info.Standing, info.Problem = s.describe(); s.running() {
				info.Contract = s.contract.ID
			}
			info.Score = l.score()
		}
		infos[i] = info
		return nil
	})
	return infos, nil
}
