package client

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http/httptrace"
	"sync/atomic"
)

var errHungUp = errors.New("the connection to the daemon broke before it answered")

// A watchedConn tells when net/http has given it up.
type watchedConn struct {
	net.Conn
	closed     context.Context
	markClosed context.CancelFunc
}

func dialWatched(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	watched := &watchedConn{Conn: conn}
	watched.closed, watched.markClosed = context.WithCancel(context.Background())
	return watched, nil
}

func (c *watchedConn) Close() error {
	defer c.markClosed()
	return c.Conn.Close()
}

// ReadFrom sends a body of known length in larger writes than io.Copy's, which would take a tenth of an upload's time.
func (c *watchedConn) ReadFrom(r io.Reader) (int64, error) {
	return io.CopyBuffer(struct{ io.Writer }{c.Conn}, struct{ io.Reader }{r}, make([]byte, copySize))
}

// watchHangUp returns a context for one request, which ends with errHungUp if the connection
// closes before an answer begins. net/http reports that only once a Read of the body returns.
func watchHangUp(ctx context.Context) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	var answered atomic.Bool
	trace := &httptrace.ClientTrace{
		GotFirstResponseByte: func() { answered.Store(true) },
		GotConn: func(info httptrace.GotConnInfo) {
			conn := info.Conn
			if secure, ok := conn.(*tls.Conn); ok {
				conn = secure.NetConn()
			}
			if watched, ok := conn.(*watchedConn); ok {
				stop := context.AfterFunc(watched.closed, func() {
					if !answered.Load() {
						cancel(errHungUp)
					}
				})
				context.AfterFunc(ctx, func() { stop() })
			}
		},
	}
	return httptrace.WithClientTrace(ctx, trace), func() { cancel(nil) }
}
