// Package e2e tells the product's main stories with the real binary, on devnets.
package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

// What a devnet's renter is set to.
const (
	dataShards  = 3
	totalShards = 6
	chunkSize   = dataShards * proof.SectorSize
	day         = 24 * time.Hour
	term        = 30 * day
	proofWindow = day
	awayGrace   = time.Minute
)

func startDevnet(t *testing.T, hosts int) *harness.Devnet {
	t.Helper()
	harness.TakeTurn(t)
	return harness.Start(t, harness.Options{Hosts: hosts})
}

// contractsIn returns, as the chain has them, everybody's contracts that are in a state.
func contractsIn(t *testing.T, observer *client.Client, state string) []client.Contract {
	t.Helper()
	all, err := client.All(func(page client.Paging) (client.Page[client.Contract], error) {
		return observer.MarketContracts(t.Context(), client.Query{Paging: page})
	})
	harness.Check(t, err)
	return slices.DeleteFunc(all, func(c client.Contract) bool { return c.State != state })
}

// allHolders is holders for a file that must be in full health.
func allHolders(t *testing.T, net *harness.Devnet, renter *client.Client, name string) []*harness.Node {
	t.Helper()
	hosts := net.Holders(t, renter, name)
	if len(hosts) != totalShards {
		t.Fatalf("%s has %d good shards, want %d", name, len(hosts), totalShards)
	}
	return hosts
}

// bytesReceived is what the hosts were sent since they started, by their own count.
func bytesReceived(t *testing.T, hosts []*harness.Node) (total int64) {
	t.Helper()
	for _, host := range hosts {
		status, err := host.Connect(t).HostStatus(t.Context())
		harness.Check(t, err)
		total += int64(status.BytesReceived)
	}
	return total
}

// A shelf is files by name, small enough to hold in memory.
type shelf map[string][]byte

func (s shelf) put(t *testing.T, renter *harness.Node) {
	t.Helper()
	for name, data := range s {
		renter.Put(t, name, data)
	}
}

func (s shelf) expect(t *testing.T, renter *harness.Node) {
	t.Helper()
	for name, data := range s {
		renter.Expect(t, name, data)
	}
}

// A receipt is what "put --json" prints.
type receipt struct{ Files, Bytes, Resumed int64 }

func wantContains(t *testing.T, output, part string) {
	t.Helper()
	if !strings.Contains(output, part) {
		t.Errorf("want %q in:\n%s", part, output)
	}
}
