package faults

import (
	"slices"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

// jumpTo moves chain time to an offset from a moment in Unix seconds.
func (n *network) jumpTo(t *testing.T, moment int64, offset time.Duration) {
	t.Helper()
	n.IncreaseTime(t, time.Duration(moment-n.Now(t))*time.Second+offset)
}

// awaitClocks waits until the nodes have seen the chain's present time.
func (n *network) awaitClocks(t *testing.T, nodes ...*harness.Node) {
	t.Helper()
	now := n.Now(t)
	for _, node := range nodes {
		api := node.Connect(t)
		harness.Eventually(t, node.Dir+" to catch up with the chain", func() bool {
			status, err := api.Status(t.Context())
			harness.Check(t, err)
			return int64(status.Chain.Time) >= now
		})
	}
}

// passAudit makes audits fall due, and waits for those of some hosts that hold data and answer.
// An audit buys a read, so it shows as a new revision.
func (n *network) passAudit(t *testing.T, answering []*harness.Node) {
	t.Helper()
	before := n.contracts(t)
	n.IncreaseTime(t, auditInterval)
	harness.Eventually(t, "the renter to audit its hosts", func() bool {
		after := n.contracts(t)
		return !slices.ContainsFunc(answering, func(host *harness.Node) bool {
			return after[host].Revision.Number == before[host].Revision.Number
		})
	})
}

// passAuditsUntil lets time pass one audit at a time, since absence is counted between audits.
func (n *network) passAuditsUntil(t *testing.T, answering []*harness.Node, what string, done func() bool) {
	t.Helper()
	harness.Eventually(t, what, func() bool {
		n.passAudit(t, answering)
		return done()
	})
}

// letRenterAct returns once the renter has been through enough passes to do whatever it finds due.
// After it, a test may assert that something did not happen.
func (n *network) letRenterAct(t *testing.T, answering []*harness.Node) {
	t.Helper()
	for range 4 {
		n.passAudit(t, answering)
	}
}
