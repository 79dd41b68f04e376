package link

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

// AssumedPace stands in while no host has been measured.
var AssumedPace = Pace{latency: 20 * time.Millisecond, nsPerByte: 50}

// A Pace is how fast a host has answered reads. A zero field is unknown.
type Pace struct {
	latency   time.Duration
	nsPerByte float64
	at        time.Time // when nsPerByte was measured
}

// Or fills in what p does not know.
func (p Pace) Or(other Pace) Pace {
	return Pace{latency: cmp.Or(p.latency, other.latency), nsPerByte: cmp.Or(p.nsPerByte, other.nsPerByte)}
}

// Faster is the better of each known measure.
func (p Pace) Faster(other Pace) Pace {
	a, b := p.Or(other), other.Or(p)
	return Pace{latency: min(a.latency, b.latency), nsPerByte: min(a.nsPerByte, b.nsPerByte)}
}

// TimeFor is how long a read of this many bytes should take.
func (p Pace) TimeFor(bytes int64) time.Duration {
	return p.latency + time.Duration(p.nsPerByte*float64(bytes))
}

// Pace is how fast the host has been of late.
func (l *Link) Pace() Pace {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.pace.at) > paceLifetime {
		l.pace.nsPerByte = 0
	}
	return l.pace
}

func (l *Link) measured(latency, transfer time.Duration, bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pace.latency = (cmp.Or(l.pace.latency, latency) + latency) / 2
	if bytes >= leastPaceSample {
		sample := float64(transfer) / float64(bytes)
		l.pace.nsPerByte, l.pace.at = (cmp.Or(l.pace.nsPerByte, sample)+sample)/2, time.Now()
	}
}

// Lagged notes a read that is still far from done, which measured would never hear of.
func (l *Link) Lagged(elapsed time.Duration, bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pace.nsPerByte, l.pace.at = max(l.pace.nsPerByte, float64(elapsed)/float64(bytes)), time.Now()
}

// Arrived counts the bytes read from the host, ever.
func (l *Link) Arrived() int64 { return l.arrived.Load() }
