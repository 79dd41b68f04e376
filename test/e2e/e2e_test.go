// Package e2e tells the product's main stories with the real binary, on devnets.
package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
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

// networks bounds how many run at once, however many cores there are: each is about ten processes.
var networks = make(chan struct{}, 2)

func takeTurn(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a network of processes")
	}
	t.Parallel()
	networks <- struct{}{}
	t.Cleanup(func() { <-networks })
}

func startDevnet(t *testing.T, hosts int) *harness.Devnet {
	t.Helper()
	takeTurn(t)
	return harness.Start(t, harness.Options{Hosts: hosts})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// api connects to a node's daemon, for what the command line does not show.
func api(t *testing.T, n *harness.Node) *client.Client {
	t.Helper()
	c, err := client.Open(n.Dir)
	check(t, err)
	t.Cleanup(c.Close)
	return c
}

// contractsIn returns, as the chain has them, everybody's contracts that are in a state.
func contractsIn(t *testing.T, observer *client.Client, state string) []client.Contract {
	t.Helper()
	all, err := client.All(func(page client.Paging) (client.Page[client.Contract], error) {
		return observer.MarketContracts(t.Context(), client.Query{Paging: page})
	})
	check(t, err)
	return slices.DeleteFunc(all, func(c client.Contract) bool { return c.State != state })
}

// holders returns the hosts that have good shards of a file, in the shards' order.
func holders(t *testing.T, net *harness.Devnet, renter *client.Client, name string) (hosts []*harness.Node) {
	t.Helper()
	shards, err := renter.Shards(t.Context(), name)
	check(t, err)
	for _, shard := range shards {
		if shard.Good {
			hosts = append(hosts, net.Host(t, shard.Host.String()))
		}
	}
	return hosts
}

// allHolders is holders for a file that must be in full health.
func allHolders(t *testing.T, net *harness.Devnet, renter *client.Client, name string) []*harness.Node {
	t.Helper()
	hosts := holders(t, net, renter, name)
	if len(hosts) != totalShards {
		t.Fatalf("%s has %d good shards, want %d", name, len(hosts), totalShards)
	}
	return hosts
}

// awaitHealth waits until ls shows so many good shards for every file.
func awaitHealth(t *testing.T, renter *harness.Node, goodShards int) {
	t.Helper()
	harness.Eventually(t, "the files' health to change", func() bool {
		files := renter.Files(t, "")
		return len(files) > 0 && !slices.ContainsFunc(files, func(f harness.File) bool { return f.GoodShards != goodShards })
	})
}

// sectorFiles returns a host's sector files by path.
func sectorFiles(t *testing.T, host *harness.Node) map[string]fs.FileInfo {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(host.Dir, "sectors", "*", "*.sector"))
	check(t, err)
	files := map[string]fs.FileInfo{}
	for _, path := range paths {
		// The host may have freed it meanwhile.
		if info, err := os.Stat(path); !os.IsNotExist(err) {
			check(t, err)
			files[path] = info
		}
	}
	return files
}

// bytesReceived is what the hosts were sent since they started, by their own count.
func bytesReceived(t *testing.T, hosts []*harness.Node) (total int64) {
	t.Helper()
	for _, host := range hosts {
		status, err := api(t, host).HostStatus(t.Context())
		check(t, err)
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
