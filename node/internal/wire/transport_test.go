package wire

import (
	"crypto/ed25519"
	"net"
	"testing"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

func TestDialsOnlyTheAnnouncedAddresses(t *testing.T) {
	start := func(listen ...string) host.Host {
		_, key, _ := ed25519.GenerateKey(nil)
		p, err := NewPeer(key, listen, true)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { p.Close() })
		return p
	}
	server, renter := start("/ip4/127.0.0.1/tcp/0"), start()
	server.SetStreamHandler(ProtocolSettings, func(s network.Stream) { s.Close() })
	if _, err := Dial(t.Context(), renter, peer.AddrInfo{ID: server.ID(), Addrs: server.Addrs()}, ProtocolSettings); err != nil {
		t.Fatal(err)
	}
	if err := renter.Network().ClosePeer(server.ID()); err != nil {
		t.Fatal(err)
	}

	// The host now announces a proxy that hangs up. The renter has been told where the host really listens.
	proxy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for conn, err := proxy.Accept(); err == nil; conn, err = proxy.Accept() {
			conn.Close()
		}
	}()
	defer func() { proxy.Close(); <-done }()
	announced, err := manet.FromNetAddr(proxy.Addr())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Dial(t.Context(), renter, peer.AddrInfo{ID: server.ID(), Addrs: []multiaddr.Multiaddr{announced}}, ProtocolSettings); err == nil {
		t.Error("the renter reached the host at an address that it does not announce")
	}
}
