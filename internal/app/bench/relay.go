package bench

import (
	"context"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// relayQueue is how many reads can be on their way in one direction: far more than a window.
const relayQueue = 1024

// A relay stands in front of a host on loopback, and delays or slows what passes.
type relay struct {
	delay atomic.Int64 // each way, in nanoseconds
	rate  atomic.Int64 // bytes a second; zero for no limit
}

type packet struct {
	data *[block]byte
	size int
	due  time.Time
}

var packets = sync.Pool{New: func() any { return new([block]byte) }}

// serve relays connections to a port until ctx ends.
func (r *relay) serve(ctx context.Context, listener net.Listener, port int, running *sync.WaitGroup) {
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		near, err := listener.Accept()
		if err != nil {
			return
		}
		far, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
		if err != nil {
			_ = near.Close()
			continue
		}
		running.Go(func() { r.carry(ctx, near, far) })
		running.Go(func() { r.carry(ctx, far, near) })
	}
}

func (r *relay) carry(ctx context.Context, to, from net.Conn) {
	defer context.AfterFunc(ctx, func() { _ = from.Close() })()
	queue := make(chan packet, relayQueue)
	go func() {
		defer close(queue)
		for {
			data := packets.Get().(*[block]byte)
			most, rate := block, r.rate.Load()
			if rate > 0 {
				most = 4096
			}
			n, err := from.Read(data[:most])
			if err != nil {
				return
			}
			if rate > 0 {
				time.Sleep(time.Duration(int64(n) * int64(time.Second) / rate))
			}
			queue <- packet{data, n, time.Now().Add(time.Duration(r.delay.Load()))}
		}
	}()
	for p := range queue {
		time.Sleep(time.Until(p.due))
		if _, err := to.Write(p.data[:p.size]); err != nil {
			_ = from.Close()
		}
		packets.Put(p.data)
	}
	_ = to.Close()
}
