package api

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"
)

const (
	maxWrite   = 1 << 20 // under one deadline
	lingerTime = 10 * time.Second
)

// An exchange is one request and its answer. Its deadlines measure lack of progress,
// and run only while the daemon waits for the client. Setting one fails only on a
// closed connection, which the next read or write reports.
type exchange struct {
	http.ResponseWriter
	control *http.ResponseController
	stall   time.Duration
	body    *body
}

func newExchange(w http.ResponseWriter, r *http.Request, stall time.Duration) *exchange {
	x := &exchange{ResponseWriter: w, control: http.NewResponseController(w), stall: stall}
	x.body = &body{ReadCloser: r.Body, x: x, ended: r.ContentLength == 0}
	if !x.body.ended {
		// For net/http's own reading of a body that the handler leaves.
		_ = x.control.SetReadDeadline(time.Now().Add(stall))
	}
	return x
}

func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

func (x *exchange) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		_ = x.control.SetWriteDeadline(time.Now().Add(x.stall))
		var n int
		n, err = x.ResponseWriter.Write(p[written:min(len(p), written+maxWrite)])
		written += n
	}
	return written, err
}

// abandonBody lets an answer go out before the request's body has been read.
func (x *exchange) abandonBody() {
	if !x.body.ended {
		_ = x.control.EnableFullDuplex()
		_ = x.control.SetReadDeadline(time.Now().Add(time.Second))
		x.Header().Set("Connection", "close")
	}
}

// linger sends the answer, and reads on for a while: closing under a client that
// is still sending resets the connection, and the answer would be lost.
func (x *exchange) linger(ctx context.Context) {
	if x.body.ended || x.control.Flush() != nil || ctx.Err() != nil {
		return
	}
	_ = x.control.SetReadDeadline(time.Now().Add(min(lingerTime, x.stall)))
	_, _ = io.Copy(io.Discard, x.body.ReadCloser)
}

type body struct {
	io.ReadCloser
	x     *exchange
	ended bool
}

func (b *body) Read(p []byte) (int, error) {
	if b.ended {
		// A deadline now would cancel the request while the daemon works on it.
		return 0, io.EOF
	}
	_ = b.x.control.SetReadDeadline(time.Now().Add(b.x.stall))
	n, err := b.ReadCloser.Read(p)
	if b.ended = errors.Is(err, io.EOF); err != nil && !b.ended {
		return n, invalid("the request's body broke off: %v", err)
	}
	return n, err
}
