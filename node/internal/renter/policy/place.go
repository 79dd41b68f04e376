package policy

import (
	"cmp"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/market"
)

// A pool is the hosts that pass a test, the cheapest and steadiest of those that answer first.
type pool struct {
	hosts []*host
	has   func(*host) bool
}

func (p *planner) best(test func(*host) bool) pool {
	var hosts []*host
	scores := map[*host]float64{}
	for i := range p.hosts {
		h := &p.hosts[i]
		if !test(h) {
			continue
		}
		hosts = append(hosts, h)
		if h.Good {
			scores[h] = p.priceScore(h.Chain.StoragePrice) * h.Uptime() * h.Uptime()
		}
	}
	slices.SortStableFunc(hosts, func(a, b *host) int { return cmp.Compare(scores[b], scores[a]) })
	return pool{hosts, test}
}

// place gives each open place a candidate that has no other shard of the slab, and returns zero for the rest.
// Keeping to the preferred hosts keeps slabs alike, and so the placements few.
func (p *planner) place(holders []market.ContractID, open []bool, prefer []market.ContractID, candidates pool) []market.ContractID {
	taken := make(map[common.Address]bool, len(holders))
	for _, holder := range holders {
		if h := p.byLineage[holder]; h != nil && h.Running {
			taken[h.Host] = true
		}
	}
	targets := make([]market.ContractID, len(holders))
	for shard, lineage := range prefer[:min(len(prefer), len(holders))] {
		if h := p.byLineage[lineage]; open[shard] && h != nil && candidates.has(h) && !taken[h.Host] {
			targets[shard], taken[h.Host] = lineage, true
		}
	}
	for shard := range holders {
		if !open[shard] || targets[shard] != 0 {
			continue
		}
		i := slices.IndexFunc(candidates.hosts, func(h *host) bool { return !taken[h.Host] })
		if i >= 0 {
			targets[shard], taken[candidates.hosts[i].Host] = candidates.hosts[i].Lineage, true
		}
	}
	return targets
}

// Regroup returns the hosts that new slabs are meant for. A host that is only briefly away keeps its place.
func Regroup(s *Snapshot, group []market.ContractID) []market.ContractID {
	targets := refill(s, group, func(h *host) bool { return h.Roomy })
	for shard, target := range targets {
		targets[shard] = cmp.Or(target, group[shard])
	}
	return targets
}

// Targets returns who takes each shard of a slab that is sent to a group now: zero where nobody can.
func Targets(s *Snapshot, group []market.ContractID) []market.ContractID {
	return refill(s, group, func(h *host) bool { return h.Usable })
}

// Substitutes returns a usable host, or zero, for each shard that failed. tried has the hosts that each was sent to.
func Substitutes(s *Snapshot, tried []market.ContractID, failed []bool) []market.ContractID {
	p := newPlanner(s)
	return p.place(tried, failed, nil, p.best(func(h *host) bool { return h.Usable }))
}

// refill keeps the members of a group that pass a test, and gives the other places to hosts that do.
func refill(s *Snapshot, group []market.ContractID, test func(*host) bool) []market.ContractID {
	p := newPlanner(s)
	open := make([]bool, len(group))
	for shard, member := range group {
		h := p.byLineage[member]
		open[shard] = h == nil || !test(h)
	}
	targets := p.place(group, open, nil, p.best(test))
	for shard, member := range group {
		if !open[shard] {
			targets[shard] = member
		}
	}
	return targets
}
