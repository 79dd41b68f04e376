package faults

import (
	"context"
	"fmt"
	"io"
	"net"
	"path"
	"slices"
	"sync"
	"testing"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/test/harness"
)

// A cable carries TCP connections through loopback relays, and can be pulled out.
type cable struct {
	running sync.WaitGroup

	mu      sync.Mutex      // guards the rest
	plugged context.Context // connections last until it ends
	unplug  context.CancelFunc
}

func newCable(t *testing.T) *cable {
	c := new(cable)
	c.plugIn()
	t.Cleanup(func() {
		c.pullOut()
		c.running.Wait()
	})
	return c
}

func (c *cable) plugIn() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.plugged, c.unplug = context.WithCancel(context.Background())
}

// pullOut breaks every connection, and drops new ones until plugIn.
func (c *cable) pullOut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unplug()
}

// relay returns a multiaddress that leads through the cable to the one given.
func (c *cable) relay(t *testing.T, multiaddr string) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	target := "127.0.0.1:" + path.Base(multiaddr)
	c.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			c.running.Go(func() { c.carry(conn, target) })
		}
	})
	return fmt.Sprint("/ip4/127.0.0.1/tcp/", listener.Addr().(*net.TCPAddr).Port)
}

func (c *cable) carry(caller net.Conn, target string) {
	defer caller.Close()
	c.mu.Lock()
	ctx, hangUp := context.WithCancel(c.plugged)
	c.mu.Unlock()
	defer hangUp()

	callee, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	defer callee.Close()
	pump := func(to, from net.Conn) {
		_, _ = io.Copy(to, from) // however it ends, the connection is over
		hangUp()
	}
	c.running.Go(func() { pump(caller, callee) })
	c.running.Go(func() { pump(callee, caller) })
	<-ctx.Done()
}

// routeHostsThrough has every host announce a relay on the cable. A connection that the
// renter has already bypasses the cable, so the caller must restart the renter.
func (n *network) routeHostsThrough(t *testing.T, c *cable) {
	t.Helper()
	relays := map[*harness.Node]string{}
	for _, host := range n.Hosts {
		relays[host] = c.relay(t, n.multiaddrs(t, host)[0])
		host.Restart(t, "--set", "p2p.announce="+relays[host])
	}
	for host, relay := range relays {
		harness.Eventually(t, "a host to announce its relay", func() bool {
			return slices.Equal(n.multiaddrs(t, host), []string{relay})
		})
	}
}

// multiaddrs returns where the renter would dial a host.
func (n *network) multiaddrs(t *testing.T, host *harness.Node) []string {
	t.Helper()
	var address client.Address
	check(t, address.UnmarshalText([]byte(host.Address)))
	entry, err := n.api.MarketHost(t.Context(), address)
	check(t, err)
	return entry.Multiaddrs
}
