package faults

import (
	"fmt"
	"slices"
	"testing"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/test/harness"
)

// contracts returns the renter's contracts that have not ended, the newest with each host.
func (n *network) contracts(t *testing.T) map[*harness.Node]client.Contract {
	t.Helper()
	page, err := n.api.RenterContracts(t.Context(), client.Query{Open: true})
	harness.Check(t, err)
	contracts := map[*harness.Node]client.Contract{}
	for _, c := range page.Items {
		contracts[n.Host(t, c.Host.String())] = c
	}
	return contracts
}

// term returns when the first and the last of the renter's contracts end, in Unix seconds.
func (n *network) term(t *testing.T) (firstEnd, lastEnd int64) {
	t.Helper()
	var ends []int64
	for _, c := range n.contracts(t) {
		ends = append(ends, int64(c.End))
	}
	if len(ends) == 0 {
		t.Fatal("the renter has no contracts")
	}
	return slices.Min(ends), slices.Max(ends)
}

// allStand reports whether the renter gives each of the hosts this standing.
func (n *network) allStand(t *testing.T, hosts []*harness.Node, standing string) bool {
	t.Helper()
	contracts := n.contracts(t)
	return !slices.ContainsFunc(hosts, func(host *harness.Node) bool { return contracts[host].Standing != standing })
}

func (n *network) awaitStanding(t *testing.T, hosts []*harness.Node, standing string) {
	t.Helper()
	harness.Eventually(t, fmt.Sprintf("%d hosts to be %s", len(hosts), standing), func() bool {
		return n.allStand(t, hosts, standing)
	})
}

// awaitRenewals waits until at least so many of the renter's contracts are renewals, and running.
func (n *network) awaitRenewals(t *testing.T, want int) {
	t.Helper()
	harness.Eventually(t, fmt.Sprint(want, " renewals"), func() bool {
		renewed := 0
		for _, c := range n.contracts(t) {
			if c.Renews != 0 && c.State == "Active" {
				renewed++
			}
		}
		return renewed >= want
	})
}

// awaitFullHealth waits until every shard of a file is good, and returns their hosts.
func (n *network) awaitFullHealth(t *testing.T, name string) []*harness.Node {
	t.Helper()
	file, err := n.api.Stat(t.Context(), name)
	harness.Check(t, err)
	n.Renter.AwaitHealth(t, name, int(file.TotalShards))
	return n.Holders(t, n.api, name)
}

// hasMovedOff reports whether every shard of a file is good, and none of them is with the host.
func (n *network) hasMovedOff(t *testing.T, name string, host *harness.Node) bool {
	t.Helper()
	file := n.Renter.Files(t, name)[0]
	holders := n.Holders(t, n.api, name)
	return file.GoodShards == file.TotalShards && len(holders) == file.TotalShards && !slices.Contains(holders, host)
}

func (n *network) alerts(t *testing.T) []client.Alert {
	t.Helper()
	alerts, err := n.api.Alerts(t.Context())
	harness.Check(t, err)
	return alerts
}

// alert returns the renter's active alert with this id, or nil.
func (n *network) alert(t *testing.T, id string) *client.Alert {
	t.Helper()
	for _, alert := range n.alerts(t) {
		if alert.ID == id {
			return &alert
		}
	}
	return nil
}

func (n *network) awaitAlert(t *testing.T, id string) (alert *client.Alert) {
	t.Helper()
	harness.Eventually(t, "the alert "+id, func() bool {
		alert = n.alert(t, id)
		return alert != nil
	})
	return alert
}

func isCritical(alert client.Alert) bool { return alert.Severity == "critical" }
