package faults

import (
	"testing"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/test/harness"
)

// A cable is a relay in front of every host, and can be pulled out.
type cable []*harness.Relay

func (c cable) pullOut() {
	for _, relay := range c {
		relay.Cut()
	}
}

func (c cable) plugIn() {
	for _, relay := range c {
		relay.Mend()
	}
}

// layCable has every host announce a relay. A connection that the renter
// has already bypasses the cable, so the caller must restart the renter.
func (n *network) layCable(t *testing.T) (c cable) {
	t.Helper()
	for _, host := range n.Hosts {
		relay := harness.NewRelay(t, n.multiaddrs(t, host)[0])
		host.Restart(t, "--set", "p2p.announce="+relay.Multiaddr())
		c = append(c, relay)
	}
	for i, host := range n.Hosts {
		host.AwaitAnnouncement(t, c[i], n.api)
	}
	return c
}

// multiaddrs returns where the renter would dial a host.
func (n *network) multiaddrs(t *testing.T, host *harness.Node) []string {
	t.Helper()
	var address client.Address
	harness.Check(t, address.UnmarshalText([]byte(host.Address)))
	entry, err := n.api.MarketHost(t.Context(), address)
	harness.Check(t, err)
	return entry.Multiaddrs
}
