package devnet

import (
	"errors"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
)

// Ports come from below the range that systems give to outgoing connections,
// one of which could otherwise take a node's port while the node is down.
const (
	loopback  = "127.0.0.1"
	firstPort = 10240
	portCount = 32768 - firstPort
)

// A portPicker hands out neighbouring ports, so that two devnets rarely want the same one.
type portPicker struct {
	mu   sync.Mutex
	next int
}

func newPortPicker() *portPicker { return &portPicker{next: rand.IntN(portCount)} }

// keep returns port if it is free, and else, or if it is zero, another that is.
func (p *portPicker) keep(port int) (int, error) {
	if port != 0 && isFree(port) {
		return port, nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for range portCount {
		p.next = (p.next + 1) % portCount
		if isFree(firstPort + p.next) {
			return firstPort + p.next, nil
		}
	}
	return 0, errors.New("no loopback port is free")
}

func isFree(port int) bool {
	listener, err := net.Listen("tcp", loopbackAddress(port))
	return err == nil && listener.Close() == nil
}

func loopbackAddress(port int) string { return net.JoinHostPort(loopback, strconv.Itoa(port)) }
