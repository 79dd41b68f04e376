// Package sim runs the renter's real policy against a model of the market, through years in
// milliseconds. A seed fixes everything, so a failure can be replayed. Start with Run.
//
// The model knows what the renter cannot: which hosts will come back, and what they really hold.
// The checks in checks.go judge the renter's actions by that.
package sim

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/policy"
)

// Times are in seconds.
const (
	hour = 3600
	day  = 24 * hour
	year = 365 * day

	beginning = 1_800_000_000
	// The renter acts until its plan has nothing new, which takes a few rounds: audit, probe, renew, repair.
	maxRounds = 12
	// While nothing is wrong, the audits in between would all pass, and are left out.
	longestStep = 10 * day
	// What waits for money or hosts gets a turn whenever anything happens, and else this often.
	waitStep = 2 * day
)

// Decide is policy.Decide, or a spoiled one with which to test the checks.
type Decide func(*policy.Snapshot) policy.Plan

// A Result is what one run came to.
type Result struct {
	Failure string // the promise that was broken, if any
	History string // of a failure

	Played           float64 // years; a run ends early once every file is lost
	Files, FilesLost int
	// In sectors: the files' own size, and what repairs read and wrote.
	Stored, RepairRead, RepairWritten uint64
	Spent                             *big.Int
	Actions                           map[policy.Kind]int
}

// A world is one renter and its market.
type world struct {
	Scenario
	Result
	random   *rand.Rand
	decide   Decide
	settings *policy.Settings
	now, end uint64
	history  []string

	weather   weather
	hosts     []*host
	operators []*operator // those that cheat
	chain     chain
	wallet    wallet
	slabs     []*slab // the first is the catalogue's page
	group     []market.ContractID
	surveyed  survey
}

// Run plays a scenario to its end, or to the first broken promise.
func Run(s Scenario, decide Decide) Result {
	cfg := config.Default().Renter
	cfg.DataShards, cfg.ParityShards, cfg.SpareHosts = s.Coding.Data, s.Coding.Parity, s.SpareHosts
	w := &world{
		Scenario: s, random: rand.New(rand.NewPCG(s.Seed, 1)), decide: decide, now: beginning, end: beginning + uint64(s.Years)*year,
		settings: policy.SettingsOf(cfg, common.Address{0xff}, ledger.DefaultWindows), group: make([]market.ContractID, s.Coding.Total()),
	}
	w.Actions = map[policy.Kind]int{}
	w.chain.byLineage = map[market.ContractID]*contract{}
	w.openWallet()
	w.populate()
	w.scheduleEvents()
	for w.now < w.end && w.Failure == "" && w.FilesLost < w.FileCount {
		w.happen()
		w.settleDue()
		next := min(w.weather.next(), w.chain.nextDeadline(w.now), w.now+longestStep)
		if w.now >= w.weather.asleepUntil {
			next = min(next, w.act())
		}
		w.now = max(next, w.now+1)
	}
	w.Played = float64(min(w.now, w.end)-beginning) / year
	w.checkEarnings()
	w.Spent = w.wallet.spent(w.refundable())
	if w.Failure != "" {
		w.History = fmt.Sprintf("%+v\n%s", s, strings.Join(w.history, "\n"))
	}
	return w.Result
}

// act has the renter do all that its plan asks for now, and returns when it next has something to do.
func (w *world) act() (next uint64) {
	w.noteWhatCouldBeKept()
	done := map[deed]bool{}
	for range maxRounds {
		progress := w.upload()
		plan := w.decide(w.snapshot())
		next = w.now + longestStep
		for _, a := range plan.Actions {
			d := deed{a.Kind, a.Contract, a.Need}
			switch {
			case a.At > w.now:
				next = min(next, a.At)
			case a.Kind == policy.Wait:
				w.carryOut(a)
				next = min(next, w.now+waitStep)
			case !done[d]:
				done[d] = !w.carryOut(a)
				progress = progress || a.Kind != policy.Audit || w.chain.byLineage[a.Lineage].changed
			}
		}
		if !progress {
			break
		}
	}
	for _, c := range w.chain.contracts {
		w.tidy(c)
	}
	if w.unsettled() {
		return min(next, w.now+w.settings.AuditInterval)
	}
	return next
}

// A deed names an action, so that one which has had its effect is not repeated at the same moment.
type deed struct {
	kind     policy.Kind
	contract market.ContractID
	need     int64
}

// unsettled reports whether the next audit could change anything.
func (w *world) unsettled() bool {
	for _, c := range w.chain.contracts {
		if !c.Chain.State.Running() {
			continue
		}
		// A host that is lost gives the renter a turn when it comes back.
		if c.Failing && !w.settings.Standing(&c.Contract, w.now).Lost || c.host.cheat == flapper && c.host.turned(w.now) {
			return true
		}
	}
	return false
}

func (w *world) snapshot() *policy.Snapshot {
	s := &policy.Snapshot{Settings: w.settings, Now: w.now, PageK: w.Coding.Data, Market: w.market(), Unrated: w.chain.unrated}
	s.Contracts = make([]policy.Contract, len(w.chain.contracts))
	for i, c := range w.chain.contracts {
		s.Contracts[i] = c.Contract
	}
	for i, slab := range w.slabs {
		s.Needs = append(s.Needs, slab.need(i, w.group))
	}
	if w.online() {
		s.Money = w.money()
	}
	return s
}

// online reports whether the renter's own network works.
func (w *world) online() bool { return w.now >= w.weather.cutOffUntil }

func (w *world) log(format string, args ...any) {
	w.history = append(w.history, fmt.Sprintf("day %6.2f  ", float64(w.now-beginning)/day)+fmt.Sprintf(format, args...))
}

func (w *world) fail(format string, args ...any) {
	w.log("BROKEN: "+format, args...)
	if w.Failure == "" {
		w.Failure = fmt.Sprintf(format, args...)
	}
}

// between draws a time from low up to high.
func (w *world) between(low, high uint64) uint64 { return low + w.random.Uint64N(high-low) }
