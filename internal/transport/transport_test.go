package transport

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	libp2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
)

func start(t *testing.T, options ...libp2p.Option) host.Host {
	t.Helper()
	h, err := libp2p.New(append(options, libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"))...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Close() })
	return h
}

func TestBytesPassWholeBothWaysWithAnyPeer(t *testing.T) {
	ours := start(t, Options(time.Minute, ListenerWindow))
	ours.SetStreamHandler("/echo", func(s network.Stream) {
		defer s.Close()
		_, _ = io.CopyBuffer(struct{ io.Writer }{s}, struct{ io.Reader }{s}, make([]byte, 2*MaxFrame))
	})
	data := make([]byte, 6<<20+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	stock := libp2p.ChainOptions(libp2p.Transport(tcp.NewTCPTransport), libp2p.DisableRelay())
	for name, c := range map[string]struct {
		stack    libp2p.Option
		security string
	}{
		"ours":        {Options(time.Minute, DialerWindow), libp2ptls.ID},
		"stock TLS":   {libp2p.ChainOptions(stock, libp2p.Security(libp2ptls.ID, libp2ptls.New)), libp2ptls.ID},
		"stock Noise": {libp2p.ChainOptions(stock, libp2p.Security(noise.ID, noise.New)), noise.ID},
	} {
		t.Run(name, func(t *testing.T) {
			other := start(t, c.stack)
			if err := other.Connect(t.Context(), peer.AddrInfo{ID: ours.ID(), Addrs: ours.Addrs()}); err != nil {
				t.Fatal(err)
			}
			s, err := other.NewStream(t.Context(), ours.ID(), "/echo")
			if err != nil {
				t.Fatal(err)
			}
			go func() {
				defer func() { _ = s.CloseWrite() }()
				for rest, size := data, 1; len(rest) > 0; size *= 3 {
					n, err := s.Write(rest[:min(size, len(rest))])
					if rest = rest[n:]; err != nil {
						return
					}
				}
			}()
			if echo, err := io.ReadAll(s); err != nil || !bytes.Equal(echo, data) {
				t.Errorf("%d of %d bytes came back, %v", len(echo), len(data), err)
			}
			if got := s.Conn().ConnState().Security; string(got) != c.security {
				t.Errorf("secured by %s", got)
			}
		})
	}
}
