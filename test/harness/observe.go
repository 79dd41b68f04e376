package harness

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/usnode/usnode/node/client"
)

// Connect returns a client of the node's daemon, for what the command line does not show. It is closed with the test.
func (n *Node) Connect(t testing.TB) *client.Client {
	t.Helper()
	api, err := client.Open(n.Dir)
	Check(t, err)
	t.Cleanup(api.Close)
	return api
}

// AwaitHealth waits until ls shows files under a prefix, and so many good shards for each.
func (n *Node) AwaitHealth(t testing.TB, prefix string, goodShards int) {
	t.Helper()
	Eventually(t, fmt.Sprintf("the files under %q to have %d good shards", prefix, goodShards), func() bool {
		files := n.Files(t, prefix)
		return len(files) > 0 && !slices.ContainsFunc(files, func(f File) bool { return f.GoodShards != goodShards })
	})
}

// SectorFiles returns a host's sector files by path.
func (n *Node) SectorFiles(t testing.TB) map[string]fs.FileInfo {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(n.Dir, "sectors", "*", "*.sector"))
	Check(t, err)
	files := map[string]fs.FileInfo{}
	for _, path := range paths {
		// The host may have freed it meanwhile.
		if info, err := os.Stat(path); !os.IsNotExist(err) {
			Check(t, err)
			files[path] = info
		}
	}
	return files
}

// Holders returns the hosts that have good shards of a renter's file, in the shards' order.
func (d *Devnet) Holders(t testing.TB, renter *client.Client, name string) (hosts []*Node) {
	t.Helper()
	shards, err := renter.Shards(t.Context(), name)
	Check(t, err)
	for _, shard := range shards {
		if shard.Good {
			hosts = append(hosts, d.Host(t, shard.Host.String()))
		}
	}
	return hosts
}

// AwaitAnnouncement waits until a daemon would dial the host through a relay alone.
func (n *Node) AwaitAnnouncement(t testing.TB, relay *Relay, seenBy *client.Client) {
	t.Helper()
	var address client.Address
	Check(t, address.UnmarshalText([]byte(n.Address)))
	Eventually(t, "a host to announce its relay", func() bool {
		entry, err := seenBy.MarketHost(t.Context(), address)
		return err == nil && slices.Equal(entry.Multiaddrs, []string{relay.Multiaddr()})
	})
}
