package renter

import (
	"cmp"
	"math/big"
	"slices"
	"time"

	"github.com/usnode/usnode/market"
)

// A score is a product of factors between 0 and 1. It only ranks hosts: no amount is derived from one.

// A host whose record scores below this is passed over: it has failed about half its contracts.
const poorRecord = 0.2

// recordScore starts a newcomer in the upper middle, and lets its history move it.
func recordScore(record market.HostRecord) float64 {
	kept := (float64(record.Completed) + 3) / (float64(record.Completed) + float64(record.Invalidated) + float64(record.NoShows)/2 + 4)
	stars := (float64(record.RatingSum) + 8) / (float64(record.Ratings) + 2)
	return kept * kept * (0.5 + stars/10)
}

// priceScore is 1 for a free host, and a half at the highest price that the renter takes.
func (r *Renter) priceScore(price *big.Int) float64 {
	const steps = 1000
	highest := r.cfg.MaxStoragePrice.Wei()
	share := new(big.Int).Mul(price, big.NewInt(steps))
	if share.Quo(share, highest.Add(highest, big.NewInt(1))); !share.IsInt64() {
		return 0
	}
	return steps / (steps + float64(share.Int64()))
}

// speedScore is a half for a host that takes ten seconds over a sector.
func speedScore(p pace) float64 {
	return 1 / (1 + p.or(assumedPace).timeFor(4<<20).Seconds()/10)
}

func (r *Renter) offerScore(o *offer) float64 {
	// A probe takes a few round trips, and a transfer a few dozen.
	return recordScore(o.host.Record) * r.priceScore(o.StoragePrice) * speedScore(pace{latency: min(10*o.latency, time.Minute)})
}

// uptime is the share of audits passed. Each absence fails one.
func (s linkState) uptime() float64 {
	return float64(s.AuditsPassed+1) / float64(s.AuditsPassed+s.AuditsFailed+1)
}

func (l *link) score() float64 {
	s := l.state()
	host, err := l.r.Ledger.Host(l.host)
	if err != nil || !s.good() {
		return 0
	}
	return recordScore(host.Record) * l.r.priceScore(s.contract.StoragePrice) * speedScore(l.currentPace()) * s.uptime() * s.uptime()
}

// bestLinks returns the links that new shards may go to, one for each host, the best first.
func (r *Renter) bestLinks() []*link {
	links := r.linksWhere(linkState.roomy)
	scores := make(map[*link]float64, len(links))
	for _, l := range links {
		scores[l] = l.score()
	}
	slices.SortStableFunc(links, func(a, b *link) int { return cmp.Compare(scores[b], scores[a]) })
	var best []*link
	for _, l := range links {
		if !slices.ContainsFunc(best, func(o *link) bool { return o.host == l.host }) {
			best = append(best, l)
		}
	}
	return best
}

// stars is the rating for the host of an ended contract.
func (s linkState) stars(ended market.State) uint8 {
	switch uptime := s.uptime(); {
	case ended == market.Invalidated || s.Fault != "":
		return 1
	case uptime >= 0.98:
		return 5
	case uptime >= 0.9:
		return 4
	case uptime >= 0.7:
		return 3
	}
	return 2
}
