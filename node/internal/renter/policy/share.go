package policy

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/usnode/usnode/market"
)

// fundDue shares the money out among the contracts that are near their end. It first keeps
// the hosts that k needs, then all the others, and only then buys whole terms and room.
func (p *planner) fundDue(due []*host) {
	if len(due) == 0 || p.Money == nil {
		return
	}
	core, rest := p.splitByNeed(due)
	all := append(core, rest...)
	deals, problems := map[*host]*Deal{}, map[*host]*Problem{}
	for _, t := range []tier{aWeekMore, aMonthMore, leanTerm, fullTerm} {
		round := all
		if t == aWeekMore {
			round = core
		}
		for _, h := range round {
			// A host that has refused may lack the collateral for more room.
			if t == fullTerm && (h.Offer == nil || h.stuck != nil && !h.Declined.Passing) {
				continue
			}
			deal := p.renewal(h, t, h.price())
			more := p.renewalCost(h, deal)
			if deals[h] != nil {
				more = more.less(p.renewalCost(h, deals[h]))
			}
			problem := p.funds.pay(more)
			if problem == nil {
				deals[h] = deal
			}
			if problems[h] == nil {
				problems[h] = problem
			}
		}
	}
	for _, h := range all {
		switch {
		case h.asking:
			h.funded = deals[h] != nil
		case deals[h] == nil:
			p.wait(h, problems[h])
		case problems[h] != nil:
			p.renew(h, deals[h], "its term is near its end; money is short, so it gets a smaller deposit or a shorter term")
		default:
			p.renew(h, deals[h], "its term is near its end")
		}
	}
}

// price is what a host last asked for storage.
func (h *host) price() *big.Int {
	if h.Offer == nil {
		return h.Chain.StoragePrice
	}
	return h.Offer.StoragePrice
}

// splitByNeed picks, from the contracts that are due, a few that leave everything k shards: each time
// the one that helps the most slabs. The rest come in order of how much they hold. A host that has refused
// may well do so again, and hold the money meanwhile, so it comes after all the others.
func (p *planner) splitByNeed(due []*host) (core, rest []*host) {
	rest = slices.Clone(due)
	slices.SortStableFunc(rest, func(a, b *host) int { return cmp.Or(a.refusals()-b.refusals(), cmp.Compare(b.slabs, a.slabs)) })
	if p.Blind {
		return rest, nil
	}
	picked := map[*host]bool{}
	kept := func(h *host) bool {
		return picked[h] || h.Renewal == BothSigned && h.Declined == nil || h.Good && h.Lasting && p.Now < p.renewalOpens(h.Chain)
	}
	for len(rest) > 0 {
		helps := p.helpers(kept)
		useful := slices.DeleteFunc(slices.Clone(rest), func(h *host) bool { return helps[h.Lineage] == 0 })
		if len(useful) == 0 {
			break
		}
		best := slices.MaxFunc(useful, func(a, b *host) int {
			return cmp.Or(b.refusals()-a.refusals(), cmp.Compare(helps[a.Lineage], helps[b.Lineage]))
		})
		picked[best] = true
		core, rest = append(core, best), slices.DeleteFunc(rest, func(h *host) bool { return h == best })
	}
	return core, rest
}

func (h *host) refusals() int {
	if h.stuck != nil {
		return 1
	}
	return 0
}

// helpers counts, for each lineage, the slabs that have a sound shard with it and fewer than k with hosts that are kept.
func (p *planner) helpers(kept func(*host) bool) map[market.ContractID]int64 {
	helps := map[market.ContractID]int64{}
	for i := range p.Needs {
		n := &p.Needs[i]
		if p.sound(n, kept) >= n.K {
			continue
		}
		for shard, holder := range n.Holders {
			if !n.IsDamaged(shard) {
				helps[holder] += n.Slabs
			}
		}
	}
	return helps
}

// fundEarly renews a contract before its time, from what the coming renewals leave.
func (p *planner) fundEarly(h *host) {
	h.funded = true // so that nothing is set aside for the renewal that this one replaces
	deal := p.renewal(h, fullTerm, h.Offer.StoragePrice)
	if h.Wants == WantsFunds && p.spare().lacks(p.renewalCost(h, deal)) != nil {
		deal = p.renewal(h, leanTerm, h.Offer.StoragePrice)
	}
	problem := p.spare().pay(p.renewalCost(h, deal))
	if problem != nil {
		p.add(h, Action{Kind: Wait, Problem: problem, Reason: "it cannot be renewed early: " + problem.Text})
		return
	}
	p.renew(h, deal, map[Want]string{
		WantsNothing: "its renewal was cut short",
		WantsRoom:    "an upload needs more room",
		WantsFunds:   "a transfer needs a larger deposit",
		OwnerAsked:   "the owner asked",
	}[h.Wants])
}

// renew sheds lost sectors at the last call: a host renews nothing while it lacks one, and the other files must not end for that.
func (p *planner) renew(h *host, deal *Deal, reason string) {
	h.funded = true
	if p.Now > h.Offer.At+offerLife {
		p.probe(h)
		return
	}
	p.add(h, Action{Kind: Renew, Deal: deal, Reason: reason, Shed: h.Damaged > 0 && p.Now >= p.lastCall(h.Chain)})
}
