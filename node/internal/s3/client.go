package s3

import (
	"io"
	"net/http"
	"os"
	"sync"
	"time"
)

// lingerTime is how long the rest of a body is read after its request has been answered.
const lingerTime = 3 * time.Second

// A client is both directions of a request's connection, with a deadline on each read and
// write. Time spent waiting for hosts never counts against it.
//
// Errors from setting deadlines are dropped: either the connection is gone, which the next
// read or write reports, or the server has no deadlines to offer.
type client struct {
	http.ResponseWriter
	body       io.Reader
	control    *http.ResponseController
	stallLimit time.Duration

	mu                      sync.Mutex // guards the rest
	reading, ended, stopped bool
	broken                  error // why the body did not arrive, if that is the client's doing
}

func newClient(w http.ResponseWriter, req *http.Request, stallLimit time.Duration) *client {
	return &client{ResponseWriter: w, body: req.Body, control: http.NewResponseController(w), stallLimit: stallLimit, ended: req.ContentLength == 0}
}

func (c *client) Read(p []byte) (int, error) {
	if err := c.beginRead(); err != nil {
		return 0, err
	}
	n, err := c.body.Read(p)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reading, c.ended = false, isEnd(err)
	if err != nil && !c.ended {
		if err = brokenBody(err); !c.stopped {
			c.broken = err
		}
	}
	return n, err
}

func (c *client) beginRead() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		return os.ErrClosed
	} else if c.ended {
		// net/http is watching the connection by now, and would take a deadline for a hang-up.
		return io.EOF
	}
	c.reading = true
	_ = c.control.SetReadDeadline(time.Now().Add(c.stallLimit))
	return nil
}

// stopReading interrupts a Read on another goroutine, and fails all later ones.
func (c *client) stopReading() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped = c.stopped || !c.ended; c.reading {
		_ = c.control.SetReadDeadline(time.Now())
	}
}

func (c *client) WriteHeader(status int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.ended || c.stopped {
		c.Header().Set("Connection", "close")
		_ = c.control.SetReadDeadline(time.Now().Add(lingerTime))
	}
	_ = c.control.SetWriteDeadline(time.Now().Add(c.stallLimit))
	c.ResponseWriter.WriteHeader(status)
}

func (c *client) Write(p []byte) (int, error) {
	_ = c.control.SetWriteDeadline(time.Now().Add(c.stallLimit))
	return c.ResponseWriter.Write(p)
}

// linger sends a refusal, and drops what is left of the body. Closing with bytes unread would
// reset the connection, and a client that is still sending would never see why.
func (c *client) linger() {
	if !c.ended && c.control.Flush() == nil {
		_, _ = io.Copy(io.Discard, c.body) // until the deadline that WriteHeader set
	}
}

// isEnd tells a stream's proper end from a break, which may wrap io.EOF.
func isEnd(err error) bool { return err == io.EOF } //nolint:errorlint // as said

func brokenBody(err error) error {
	if os.IsTimeout(err) {
		return errRequestTimeout
	}
	return errIncompleteBody
}
