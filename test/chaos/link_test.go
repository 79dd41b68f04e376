package chaos

import (
	"net"
	"sync"
	"testing"
)

// A link is a TCP proxy in front of a host.
type link struct {
	listener net.Listener
	target   string
	running  sync.WaitGroup

	mu     sync.Mutex // guards the rest
	open   map[net.Conn]bool
	fuse   int // the bytes that may pass before the cut; zero if none is planned
	down   bool
	onFuse func()
}

// newLink calls onFuse for each cut, which is always in the midst of traffic.
func newLink(t *testing.T, target string, onFuse func()) *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	l := &link{listener: listener, target: target, open: map[net.Conn]bool{}, onFuse: onFuse}
	l.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			l.running.Go(func() { l.serve(conn) })
		}
	})
	t.Cleanup(func() {
		listener.Close()
		l.mu.Lock()
		l.cut()
		l.mu.Unlock()
		l.running.Wait()
	})
	return l
}

func (l *link) port() int { return l.listener.Addr().(*net.TCPAddr).Port }

// cutAfter breaks every connection once this many bytes have come, and refuses new ones until mend.
func (l *link) cutAfter(bytes int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fuse = bytes
}

func (l *link) mend() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fuse, l.down = 0, false
}

// The caller holds the lock.
func (l *link) cut() {
	l.fuse, l.down = 0, true
	for conn := range l.open {
		conn.Close()
	}
}

func (l *link) serve(renter net.Conn) {
	defer renter.Close()
	host, err := net.Dial("tcp", l.target)
	if err != nil {
		return
	}
	defer host.Close()
	if !l.track(renter, true) {
		return
	}
	defer l.track(renter, false)
	l.running.Go(func() { l.pump(renter, host) })
	l.pump(host, renter)
}

func (l *link) track(conn net.Conn, open bool) (up bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if open && !l.down {
		l.open[conn] = true
	} else {
		delete(l.open, conn)
	}
	return !l.down
}

func (l *link) pump(to, from net.Conn) {
	defer to.Close()
	defer from.Close()
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || !l.passes(n) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

func (l *link) passes(bytes int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.fuse > 0 {
		if l.fuse -= bytes; l.fuse <= 0 {
			l.cut()
			l.onFuse()
		}
	}
	return !l.down
}
