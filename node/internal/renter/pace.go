package renter

import (
	"cmp"
	"time"
)

const (
	// An old measure is forgotten, so that a host that was slow gets another chance.
	paceLifetime = 10 * time.Minute
	// Fewer bytes than this say more about latency than about speed.
	leastPaceSample = 256 << 10
)

// assumedPace stands in while no host has been measured.
var assumedPace = pace{latency: 20 * time.Millisecond, nsPerByte: 50}

// A pace is how fast a host has answered reads. A zero field is unknown.
type pace struct {
	latency   time.Duration
	nsPerByte float64
	at        time.Time // when nsPerByte was measured
}

// or fills in what p does not know.
func (p pace) or(other pace) pace {
	return pace{latency: cmp.Or(p.latency, other.latency), nsPerByte: cmp.Or(p.nsPerByte, other.nsPerByte)}
}

// faster is the better of each known measure.
func (p pace) faster(other pace) pace {
	a, b := p.or(other), other.or(p)
	return pace{latency: min(a.latency, b.latency), nsPerByte: min(a.nsPerByte, b.nsPerByte)}
}

func (p pace) timeFor(bytes int64) time.Duration {
	return p.latency + time.Duration(p.nsPerByte*float64(bytes))
}

func (l *link) currentPace() pace {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.pace.at) > paceLifetime {
		l.pace.nsPerByte = 0
	}
	return l.pace
}

func (l *link) measured(latency, transfer time.Duration, bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pace.latency = (cmp.Or(l.pace.latency, latency) + latency) / 2
	if bytes >= leastPaceSample {
		sample := float64(transfer) / float64(bytes)
		l.pace.nsPerByte, l.pace.at = (cmp.Or(l.pace.nsPerByte, sample)+sample)/2, time.Now()
	}
}

// lagged notes a read that is still far from done, which measured would never hear of.
func (l *link) lagged(elapsed time.Duration, bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pace.nsPerByte, l.pace.at = max(l.pace.nsPerByte, float64(elapsed)/float64(bytes)), time.Now()
}
