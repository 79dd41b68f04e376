package sim

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/params"
)

var usualGasPrice = big.NewInt(params.GWei / 20)

// weather is all that happens whatever the renter does.
type weather struct {
	events []*event

	asleepUntil, cutOffUntil uint64
	spikeUntil               uint64
	spikePrice               *big.Int
}

// An event happens at its time, and again at random if it has a rate.
type event struct {
	at      uint64
	perYear float64
	happen  func()
}

func (w *weather) next() uint64 {
	next := ^uint64(0)
	for _, e := range w.events {
		next = min(next, e.at)
	}
	return next
}

func (w *world) scheduleEvents() {
	hosts := float64(w.Hosts)
	w.recur(hosts*w.Deaths, w.killHost)
	w.recur(hosts*w.Outages, func() { w.takeAway(w.anyHonestHost(), w.between(hour, 5*day)) })
	w.recur(hosts*w.Rot, w.rot)
	w.recur(hosts*w.Fills, w.fillHost)
	w.recur(hosts*w.Retires, w.retireHost)
	w.recur(w.MassOutages, w.massOutage)
	w.recur(w.GasSpikes, w.spikeGas)
	w.recur(w.Sleeps, func() { w.weather.asleepUntil = w.spell("the renter is off", w.between(hour, 25*day)) })
	w.recur(w.CutOffs, func() { w.weather.cutOffUntil = w.spell("the renter has no network", w.between(hour, 5*day)) })
	if w.ThinWallet {
		w.recur(5, w.topUp)
	}
}

func (w *world) recur(perYear float64, happen func()) {
	if perYear > 0 {
		w.weather.events = append(w.weather.events, &event{w.after(perYear), perYear, happen})
	}
}

func (w *world) after(perYear float64) uint64 {
	return w.now + 1 + uint64(min(w.random.ExpFloat64()/perYear, 100)*year)
}

func (w *world) once(at uint64, happen func()) {
	w.weather.events = append(w.weather.events, &event{at: at, happen: happen})
}

// spell logs something that lasts, and returns its end, at which the renter gets a turn.
func (w *world) spell(what string, length uint64) (until uint64) {
	w.log("%s for %.1f days", what, float64(length)/day)
	w.once(w.now+length, func() {})
	return w.now + length
}

func (w *world) happen() {
	for _, e := range slices.Clone(w.weather.events) {
		if e.at > w.now {
			continue
		}
		e.happen()
		if e.perYear > 0 {
			e.at = w.after(e.perYear)
		}
	}
	w.weather.events = slices.DeleteFunc(w.weather.events, func(e *event) bool { return e.at <= w.now })
}

func (w *world) killHost() {
	h := w.anyHonestHost()
	w.log("%v goes for good", h)
	h.dead = true
	w.addHost(honest, nil)
	w.countLosses()
}

func (w *world) retireHost() {
	h := w.anyHonestHost()
	w.log("%v takes no more contracts", h)
	h.retired = true
	w.addHost(honest, nil)
}

func (w *world) takeAway(h *host, length uint64) {
	h.awayUntil = max(h.awayUntil, w.spell(h.String()+" is away", length))
}

func (w *world) massOutage() {
	share, until := w.random.Float64()*1.2, w.spell("an outage of many hosts lasts", w.between(hour, 10*day))
	for _, h := range w.hosts {
		if w.random.Float64() < share {
			h.awayUntil = max(h.awayUntil, until)
		}
	}
}

func (w *world) fillHost() {
	h := w.anyHonestHost()
	h.fullUntil = w.spell(h.String()+" is full", w.between(day, 60*day))
}

func (w *world) spikeGas() {
	w.weather.spikePrice = big.NewInt(params.GWei * int64(1+w.random.IntN(50)))
	w.weather.spikeUntil = w.spell("gas is dear", w.between(hour, 7*day))
}

func (w *world) gasPrice() *big.Int {
	if w.now < w.weather.spikeUntil {
		return w.weather.spikePrice
	}
	return usualGasPrice
}

// rot takes one sector of a host's, if it holds any.
func (w *world) rot() {
	h := w.anyHonestHost()
	if len(w.slabs) == 0 {
		return
	}
	s := w.slabs[w.random.IntN(len(w.slabs))]
	shard := slices.IndexFunc(s.shards, func(sh shard) bool { return sh.holder != nil && sh.holder.host == h })
	if shard >= 0 {
		w.log("%v loses a sector of %v", h, s)
		s.shards[shard].gone = true
		w.countLosses()
	}
}
