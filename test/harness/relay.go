package harness

import (
	"fmt"
	"net"
	"path"
	"sync"
	"testing"
)

// A Relay is a TCP proxy on loopback, in front of a host, that a test can cut.
type Relay struct {
	listener net.Listener
	target   string
	running  sync.WaitGroup

	mu     sync.Mutex // guards the rest
	open   map[net.Conn]bool
	down   bool
	fuse   int // the bytes that may pass before the cut; zero if none is planned
	onFuse func()
}

// NewRelay starts a relay to the TCP port of a multiaddress, on loopback. It ends with the test.
func NewRelay(t testing.TB, multiaddr string) *Relay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Check(t, err)
	r := &Relay{listener: listener, target: "127.0.0.1:" + path.Base(multiaddr), open: map[net.Conn]bool{}}
	r.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			r.running.Go(func() { r.serve(conn) })
		}
	})
	t.Cleanup(func() {
		listener.Close()
		r.Cut()
		r.running.Wait()
	})
	return r
}

// Multiaddr is what the host should announce.
func (r *Relay) Multiaddr() string {
	return fmt.Sprint("/ip4/127.0.0.1/tcp/", r.listener.Addr().(*net.TCPAddr).Port)
}

// Cut breaks every connection, and drops new ones until Mend.
func (r *Relay) Cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut()
}

// CutAfter cuts once this many bytes have come, so in the midst of traffic, and then calls onCut, which must not use the relay.
func (r *Relay) CutAfter(bytes int, onCut func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fuse, r.onFuse = bytes, onCut
}

// Mend ends a cut, and calls off one that is planned.
func (r *Relay) Mend() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fuse, r.down = 0, false
}

// The caller holds the lock.
func (r *Relay) cut() {
	r.fuse, r.down = 0, true
	for conn := range r.open {
		conn.Close()
	}
}

func (r *Relay) serve(renter net.Conn) {
	defer renter.Close()
	host, err := net.Dial("tcp", r.target)
	if err != nil {
		return
	}
	defer host.Close()
	if !r.track(renter, true) {
		return
	}
	defer r.track(renter, false)
	r.running.Go(func() { r.pump(renter, host) })
	r.pump(host, renter)
}

func (r *Relay) track(conn net.Conn, open bool) (up bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if open && !r.down {
		r.open[conn] = true
	} else {
		delete(r.open, conn)
	}
	return !r.down
}

func (r *Relay) pump(to, from net.Conn) {
	defer to.Close()
	defer from.Close()
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || !r.passes(n) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

func (r *Relay) passes(bytes int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fuse > 0 {
		if r.fuse -= bytes; r.fuse <= 0 {
			r.cut()
			r.onFuse()
		}
	}
	return !r.down
}
