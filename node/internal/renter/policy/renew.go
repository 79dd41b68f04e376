package policy

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// An offer speaks for the present this long.
const offerLife = 10 * minute

func (s *Settings) renewalWindow(c *market.Contract) uint64 {
	return min(max(s.RenewBefore, 2*(c.End-c.SigningEnd())), (c.End-c.Start)*3/4)
}

// renewalOpens is when a contract is due for renewal.
func (s *Settings) renewalOpens(c *market.Contract) uint64 { return c.End - s.renewalWindow(c) }

// lastCall is when the renter stops waiting for better, with half the time left to act.
func (s *Settings) lastCall(c *market.Contract) uint64 { return c.End - s.renewalWindow(c)/2 }

// Refusal is what a host's no to a renewal means. Before the contract is due it moves no shard.
func (s *Settings) Refusal(c *market.Contract, now uint64, reason string) *Declined {
	d := &Declined{At: now, Reason: reason}
	if now >= s.renewalOpens(c) {
		d.MoveAt = s.lastCall(c)
	}
	return d
}

// Renewable reports whether the chain would take a renewal.
func (c *Contract) Renewable(now uint64) bool {
	return c.Own && c.Confirmed && c.Chain.State == market.Active && c.Chain.Draw.Block == 0 && !c.Chain.Lapsed(now)
}

func (p *planner) planRenewals() {
	var due, early []*host
	surplus := p.countHosts(p.counts) - p.WantedHosts()
	for i := range p.hosts {
		h := &p.hosts[i]
		p.renewing = p.renewing || h.Renewal != NotRenewing
		if !h.Renewable(p.Now) || h.Renewal == BothSigned {
			continue
		}
		// A renewal that was cut short is finished, since the contract is frozen until then.
		asked := h.Wants != WantsNothing || h.Renewal == RenterSigned
		opens := p.renewalOpens(h.Chain)
		reason := p.whyLapse(h, &surplus)
		switch {
		case reason != "" && !asked:
			p.add(h, Action{Kind: Lapse, At: h.Chain.End, Reason: reason})
		case p.Now < opens && !asked:
			p.add(h, Action{Kind: Renew, At: opens, Reason: "its term is then near its end"})
		case !p.agreeable(h):
		case p.Now < opens:
			early = append(early, h)
		default:
			due = append(due, h)
		}
	}
	p.fundDue(due)
	for _, h := range early {
		p.fundEarly(h)
	}
}

// counts reports whether a host is one of those that the renter means to have.
func (p *planner) counts(h *host) bool {
	return h.Own && h.Running && !h.Lost && !h.Dropped && !h.Leaving && p.Now >= h.FullUntil
}

// whyLapse says why a contract is not worth renewing, or is empty. What a slab needs is always renewed.
func (p *planner) whyLapse(h *host, surplus *int) string {
	switch {
	case h.Dropped && p.canSpare(h, needsNoRepair):
		return "no file needs it any more, and " + h.Fault
	case p.Blind || h.slabs > 0:
		return ""
	case !p.counts(h) || h.FullUntil != 0:
		return "it holds no shard, and its host takes none"
	case *surplus > 0:
		*surplus--
		return "it holds no shard, and there are enough other hosts"
	}
	return ""
}

// agreeable reports whether a host's terms are known and will do. If not, it plans what comes instead.
func (p *planner) agreeable(h *host) bool {
	p.renewing = true
	// A no from before the contract was due says nothing of its renewal now.
	refused := h.Declined != nil && !h.Declined.Dear && (h.Declined.MoveAt != 0 || p.Now < p.renewalOpens(h.Chain))
	if refused {
		h.stuck = &Problem{Text: h.Declined.Reason}
	}
	switch {
	case h.Failing:
		p.wait(h, &Problem{Text: "its host is failing: " + h.Problem})
		return false
	case refused && !h.Declined.Passing && h.Wants != OwnerAsked && p.Now < h.Declined.At+max(minute, p.AuctionTime):
		p.wait(h, h.stuck)
		return false
	case h.Offer == nil:
		p.probe(h)
		return false
	}
	objection := p.renewalObjection(h)
	switch {
	case objection == "":
		return p.Money != nil && !p.leavesForPrice(h)
	case p.Now > h.Offer.At+offerLife:
		p.probe(h)
	default:
		h.stuck = &Problem{Text: objection}
		p.add(h, Action{Kind: Leave, Declined: p.Refusal(h.Chain, p.Now, objection), Reason: objection})
	}
	return false
}

func (p *planner) probe(h *host) {
	p.add(h, Action{Kind: Probe, Reason: "a renewal pays its host with no proof on chain, so an audit comes first"})
}

func (p *planner) wait(h *host, problem *Problem) {
	h.stuck = problem
	p.add(h, Action{Kind: Wait, Problem: problem, Reason: "it cannot be renewed now: " + problem.Text})
}

func (p *planner) renewalObjection(h *host) string {
	objection := p.objection(h.Offer, h.Latest.Sectors)
	// A few more sectors are not worth a contract fee.
	if objection == "" && h.Wants == WantsRoom && p.grownSize(h) <= h.Chain.Size+h.Chain.Size/8 {
		return "its host has no room or collateral for more"
	}
	return objection
}

// leavesForPrice reports whether a renewal is put off because other hosts would keep the data for much less.
func (p *planner) leavesForPrice(h *host) bool {
	due := p.Now >= p.renewalOpens(h.Chain)
	// An early renewal would put the new price on time that was won at the old one.
	repriced := h.Wants == WantsRoom && wei.Less(h.Chain.StoragePrice, h.Offer.StoragePrice)
	movable := due && p.Now < p.lastCall(h.Chain) && h.Wants == WantsNothing && h.Renewal == NotRenewing
	if !movable && !repriced || p.trusts(h.Host) || !p.worthMoving(h, new(big.Int)) || !p.canSpare(h, asSafeAsNew) {
		return false
	}
	if p.Market.Stale {
		p.add(nil, Action{Kind: Survey, Count: p.WantedHosts(), Reason: "a host's price is to be compared with the market's"})
		return true
	}
	going := p.goingRate()
	if going == nil || !wei.Less(wei.Share(going, 5, 4), h.Offer.StoragePrice) || !p.worthMoving(h, going) {
		return false
	}
	reason := fmt.Sprintf("its host asks %v, and others %v", units.StoragePriceOf(h.Offer.StoragePrice), units.StoragePriceOf(going))
	declined := &Declined{At: p.Now, Reason: reason, Dear: true}
	if due {
		declined.MoveAt = p.Now
		h.Lasting = false // so that no other is let go on the strength of this one
	}
	p.add(h, Action{Kind: Leave, Declined: declined, Reason: reason})
	return true
}

// worthMoving reports whether a year at another price would repay the auction and the traffic.
func (p *planner) worthMoving(h *host, price *big.Int) bool {
	const year = 365 * day
	saving := wei.Sub(market.StorageCost(h.Offer.StoragePrice, h.Latest.Sectors, year), market.StorageCost(price, h.Latest.Sectors, year))
	traffic := market.BandwidthCost(wei.Sum(p.Terms.UploadPrice, h.Offer.DownloadPrice), uint64(h.Latest.Sectors)*proof.SectorSize)
	return wei.Less(wei.Sum(traffic, GasCost(p.Money.GasPrice, AuctionGas(1))), saving)
}

// fundDue shares the money out among the contracts that are near their end. It first keeps
// the hosts that k needs, then all the others, and only then buys whole terms and room.
func (p *planner) fundDue(due []*host) {
	if len(due) == 0 {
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
			if t == fullTerm && h.stuck != nil && !h.Declined.Passing {
				continue
			}
			deal := p.renewal(h, t, h.Offer.StoragePrice)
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
		case deals[h] == nil:
			p.wait(h, problems[h])
		case problems[h] != nil:
			p.renew(h, deals[h], "its term is near its end; money is short, so it gets a smaller deposit or a shorter term")
		default:
			p.renew(h, deals[h], "its term is near its end")
		}
	}
}

// splitByNeed picks, from the contracts that are due, enough to leave everything k shards.
// The rest come in order of how much they hold.
func (p *planner) splitByNeed(due []*host) (core, rest []*host) {
	rest = slices.Clone(due)
	slices.SortStableFunc(rest, func(a, b *host) int { return int(b.slabs - a.slabs) })
	if p.Blind {
		return rest, nil
	}
	kept := func(h *host) bool {
		return slices.Contains(core, h) || h.Renewal == BothSigned || h.Good && h.Lasting && p.Now < p.renewalOpens(h.Chain)
	}
	for i := range p.Needs {
		n := &p.Needs[i]
		for lacking := n.K - p.sound(n, kept); lacking > 0; lacking-- {
			next := slices.IndexFunc(rest, func(h *host) bool {
				shard := slices.Index(n.Holders, h.Lineage)
				return shard >= 0 && !n.IsDamaged(shard)
			})
			if next < 0 {
				break
			}
			core = append(core, rest[next])
			rest = slices.Delete(rest, next, next+1)
		}
	}
	return core, rest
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
