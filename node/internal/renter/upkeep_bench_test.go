package renter

import (
	"bytes"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/proof"
)

func codingSettings(c policy.Coding, more ...string) []string {
	return append(more, fmt.Sprint("renter.data_shards=", c.Data), fmt.Sprint("renter.parity_shards=", c.Parity))
}

// BenchmarkUpkeepOfImports has four times the imports on one side, so a ratio of 4 is linear and 16 quadratic.
func BenchmarkUpkeepOfImports(b *testing.B) {
	const few = 250
	w, settings := newWorld(b, 8, "chain.poll=1s"), codingSettings(policy.Coding{Data: 1, Parity: 7}, "renter.tick=30s")
	owner, small, large := w.renter(settings...), w.renter(settings...), w.renter(settings...)
	owner.put("f", content(1, proof.SectorSize))
	var exported bytes.Buffer
	w.ok(owner.Sharing.Export(b.Context(), "f", &exported))
	m := must(metafile.Read(&exported))
	small.importShuffled(m, few)
	large.importShuffled(m, 4*few)
	pass := func(r *testRenter) func(int) {
		return func(int) { must(r.keeper.Pass(b.Context(), true)) }
	}
	for b.Loop() {
		b.ReportMetric(ratio(101, pass(small), pass(large)), "x-pass")
	}
}

// importShuffled imports a metafile again and again with its hosts in a new order, so that nearly each has a placement of its own.
func (r *testRenter) importShuffled(m *metafile.File, count int) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range count {
		random.Shuffle(len(m.Hosts), func(a, b int) {
			m.Hosts[a], m.Hosts[b] = m.Hosts[b], m.Hosts[a]
			m.Shards[a], m.Shards[b] = m.Shards[b], m.Shards[a]
		})
		var file bytes.Buffer
		r.w.ok(metafile.Write(&file, m))
		must(r.Sharing.Import(r.w.Context(), fmt.Sprint(i), &file))
	}
	must(r.keeper.Finish(r.w.Context()))
}

// BenchmarkPlanForImports is the part of a pass that grows with lineages. Each import has hosts of its own, and the ratio is again for four times as many.
func BenchmarkPlanForImports(b *testing.B) {
	const few = 100
	r := newWorld(b, 3).renter()
	r.put("f", content(1, chunk))
	r.passes()
	model := must(r.view.Snapshot())
	r.stop()
	for _, state := range []struct {
		name   string
		change func(*policy.Snapshot)
	}{
		{"healthy", func(*policy.Snapshot) {}},
		{"renewals-due", func(s *policy.Snapshot) { s.Now += uint64(25 * day / time.Second) }},
		{"a-host-of-each-lost", func(s *policy.Snapshot) {
			for i := 0; i < len(s.Contracts); i += len(model.Contracts) {
				s.Contracts[i].Failing, s.Contracts[i].AwayFor = true, s.AwayGrace
			}
		}},
	} {
		decide := func(imports int) func(int) {
			s := multiplied(model, imports)
			state.change(s)
			return func(int) { policy.Decide(s) }
		}
		b.Run(state.name, func(b *testing.B) {
			small, large := decide(few), decide(4*few)
			for b.Loop() {
				b.ReportMetric(ratio(21, small, large), "x-plan")
				began := time.Now()
				large(0)
				b.ReportMetric(time.Since(began).Seconds()*1000, "ms-large")
			}
		})
	}
}

// multiplied repeats a snapshot's contracts with other hosts, and its first placement on each such set.
func multiplied(model *policy.Snapshot, times int) *policy.Snapshot {
	s := *model
	s.Contracts, s.Needs = nil, nil
	for i := range times {
		need := policy.Need{ID: int64(i), K: model.Needs[0].K, Slabs: 1}
		for _, c := range model.Contracts {
			c.Lineage = market.ContractID(len(s.Contracts) + 1)
			c.Host = common.BigToAddress(big.NewInt(int64(c.Lineage)))
			s.Contracts, need.Holders = append(s.Contracts, c), append(need.Holders, c.Lineage)
		}
		s.Needs = append(s.Needs, need)
	}
	return &s
}

// BenchmarkRepairAgainstPut loses the fewest hosts that set off a repair, which is the most work for each new shard.
func BenchmarkRepairAgainstPut(b *testing.B) {
	b.Run("3-of-6", func(b *testing.B) { repairAgainstPut(b, policy.Coding{Data: 3, Parity: 3}, 1) })
	b.Run("10-of-30", func(b *testing.B) { repairAgainstPut(b, policy.Coding{Data: 10, Parity: 20}, 5) })
}

func repairAgainstPut(b *testing.B, c policy.Coding, lost int) {
	w := newWorld(b, c.Total()+lost, "chain.poll=2s")
	r := w.renter(codingSettings(c, "renter.tick=5s", fmt.Sprint("renter.spare_hosts=", lost))...)
	data := content(1, 120*proof.SectorSize)
	for b.Loop() {
		put := r.measure(func() { r.put("f", data) })
		var gone []*testHost
		for shard := range lost {
			h, _ := r.holder("f", shard)
			h.stop()
			gone = append(gone, h)
		}
		repair := r.measure(func() { must(r.Repair(b.Context())) })
		speedup := put.seconds / repair.seconds
		b.ReportMetric(speedup*(repair.sent+repair.fetched)/put.sent, "x-shards-moved")
		b.ReportMetric(speedup*repair.sent/put.sent, "x-shards-written")
		b.ReportMetric(speedup, "x-file-bytes")
		b.ReportMetric(float64(len(data))/1e6/put.seconds, "put-MB/s")

		must(r.Files.Remove(b.Context(), "f"))
		for _, h := range gone {
			h.restart()
		}
		must(r.Duties.Audit(b.Context(), 0))
		must(r.keeper.Finish(b.Context()))
	}
}

// A transfer is the shard bytes that some work moved, and how long it took.
type transfer struct{ sent, fetched, seconds float64 }

func (r *testRenter) measure(work func()) transfer {
	sentBefore, fetchedBefore := r.links.Traffic()
	began := time.Now()
	work()
	sent, fetched := r.links.Traffic()
	return transfer{float64(sent - sentBefore), float64(fetched - fetchedBefore), time.Since(began).Seconds()}
}
