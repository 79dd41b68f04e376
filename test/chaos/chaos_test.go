// Package chaos runs a market of real processes while nodes are killed, links are cut and
// the chain's endpoint misbehaves, and then checks every file and every coin.
//
// The seed fixes the sequence of faults and each worker's choices, but not how they interleave.
package chaos

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/test/harness"
)

var (
	seed  = flag.Uint64("seed", 1, "fixes the faults and the work")
	kills = flag.Int("kills", 10, "the least number of nodes to kill")
	trace = flag.Bool("trace", false, "log each kill, and each operation that fails")
)

const (
	hostCount  = 6
	dataShards = 2
	workers    = 3
	// A run goes on for at most this many more kills, to get some of each kind of work done.
	extraKills = 40
)

// Short waits have the renter audit, challenge and repair by itself, on top of what it is asked to do.
var settings = []string{
	fmt.Sprint("renter.data_shards=", dataShards), "renter.parity_shards=3", "renter.spare_hosts=1",
	"renter.budget=1000 ETH", "renter.audit_interval=10s", "renter.away_grace=10s",
}

func TestChaos(t *testing.T) {
	began := time.Now()
	counts := new(tally)
	defer func() { t.Logf("seed %d, %v:\n%v", *seed, time.Since(began).Round(time.Second), counts) }()
	phase := func(name string) {
		if t.Failed() {
			t.FailNow()
		}
		t.Logf("%v: %s", time.Since(began).Round(time.Second), name)
	}

	net := harness.Start(t, harness.Options{Hosts: hostCount, Set: settings})
	defer keepIfFailed(t, net)
	faults := newSaboteur(t, net, counts)
	api := net.Renter.Connect(t)
	books := openBooks(t, net)

	phase("faults on")
	team := make([]*worker, workers)
	for i := range team {
		team[i] = newWorker(t, api, counts, i)
	}
	workUnder(t, faults, team, api, counts)

	phase("faults off")
	for _, kind := range counts.missing() {
		t.Errorf("the run has no %s", kind)
	}
	awaitHealth(t, net.Renter, api)
	// Acknowledging this also publishes whatever was left half done, and is read back below.
	harness.Eventually(t, "an upload", func() bool { return team[0].put(t.Context(), 0, team[0].newContent(smallSize)) == nil })
	readBack(t, api, team)
	books.check(t)

	phase("recovery from the words")
	net.Renter.Kill(t)
	var flags []string
	for _, setting := range settings {
		flags = append(flags, "--set", setting)
	}
	restored := net.NewRenter(t, net.Renter.Words, flags...)
	restored.Must(t, "recover")
	api = restored.Connect(t)
	readBack(t, api, team)
	awaitHealth(t, restored, api)
	restored.Stop(t)

	phase("settlement")
	books.settle(t)
	books.count(t, books.check(t), counts)
	for _, n := range append(net.Nodes(), restored) {
		checkLog(t, n)
	}
}

// workUnder keeps the workers busy until the last fault is mended.
func workUnder(t *testing.T, faults *saboteur, team []*worker, api *client.Client, counts *tally) {
	ctx, abandon := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer abandon() // only a failed run leaves an operation to cut short
	finish := make(chan struct{})
	jobs := []func(context.Context) error{
		onAnyContract(t, api, counts, challenges, random(1), challenge),
		onAnyContract(t, api, counts, renewals, random(2), renew),
	}
	for _, w := range team {
		jobs = append(jobs, w.step)
	}
	for _, job := range jobs {
		running.Go(func() { repeat(ctx, t, finish, job) })
	}
	for n := 0; !t.Failed() && (n < *kills || n < *kills+extraKills && len(counts.missing()) > 0); n++ {
		faults.step()
	}
	faults.mendAll()
	close(finish)
	running.Wait()
}

// repeat runs job until finish closes. Every fault is mended within seconds, so a job that outlasts the timeout has hung.
func repeat(ctx context.Context, t *testing.T, finish <-chan struct{}, job func(context.Context) error) {
	for {
		limited, cancel := context.WithTimeout(ctx, harness.Timeout)
		err := job(limited)
		if limited.Err() != nil && ctx.Err() == nil {
			t.Errorf("an operation hung for %v: %v", harness.Timeout, err)
		}
		cancel()
		pause := 50 * time.Millisecond
		if err != nil {
			tracef(t, "%v", err)
			pause *= 4
		}
		select {
		case <-finish:
			return
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

func tracef(t *testing.T, format string, args ...any) {
	if *trace {
		t.Logf("%s %s", time.Now().Format("15:04:05.000"), fmt.Sprintf(format, args...))
	}
}

// random returns one of the run's independent streams of choices.
func random(stream int) *rand.Rand { return rand.New(rand.NewPCG(*seed, uint64(stream))) }

// A deck deals all its cards, in a random order, before it deals any again.
type deck[T any] struct {
	cards []T
	left  int
}

func (d *deck[T]) deal(r *rand.Rand) T {
	if d.left == 0 {
		d.left = len(d.cards)
	}
	i := r.IntN(d.left)
	d.left--
	d.cards[i], d.cards[d.left] = d.cards[d.left], d.cards[i]
	return d.cards[d.left]
}

// What a run counts. It must have some of each.
const (
	newUploads    = "uploads to a new name"
	overwrites    = "uploads over a file"
	smallUploads  = "uploads of one chunk"
	largeUploads  = "uploads of several chunks"
	downloads     = "downloads"
	deletes       = "deletes"
	moves         = "moves"
	challenges    = "challenges asked for"
	renewals      = "renewals asked for"
	inDoubt       = "changes not acknowledged"
	hostKills     = "kills of a host"
	renterKills   = "kills of the renter"
	cutLinks      = "links cut"
	chainDrops    = "spells of dropped chain calls"
	chainDelays   = "spells of delayed chain calls"
	chainLimits   = "spells of limited chain calls"
	chainOutages  = "spells with no chain"
	acknowledged  = "file operations acknowledged"
	bytesUploaded = "bytes uploaded"
)

var required = []string{
	newUploads, overwrites, smallUploads, largeUploads, downloads, deletes, moves, challenges, renewals, inDoubt,
	hostKills, renterKills, cutLinks, chainDrops, chainDelays, chainLimits, chainOutages,
}

type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (c *tally) add(kind string, n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts = map[string]int{}
	}
	c.counts[kind] += n
}

func (c *tally) get(kind string) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.counts[kind]
}

func (c *tally) missing() []string {
	return slices.DeleteFunc(slices.Clone(required), func(kind string) bool { return c.get(kind) > 0 })
}

func (c *tally) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	var b strings.Builder
	for _, kind := range slices.Sorted(maps.Keys(c.counts)) {
		fmt.Fprintf(&b, "%12d %s\n", c.counts[kind], kind)
	}
	return b.String()
}
