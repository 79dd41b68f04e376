package s3

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"strings"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/files"
)

const maxOpenAttempts = 10

var errReplaced = errUnavailable.saying("The object keeps being replaced. Try again.")

// getObject also serves HEAD.
func (c *call) getObject() error {
	if names.Check(c.name()) != nil {
		return errNoSuchKey
	}
	for range maxOpenAttempts {
		if err := c.sendObject(); !errors.Is(err, errReplaced) {
			return err
		}
	}
	return errReplaced
}

// sendObject settles the conditions and the range first, because a download costs money.
func (c *call) sendObject() error {
	f, err := c.files.Lookup(c.ctx, c.name())
	if err != nil {
		return err
	}
	if err := checkConditions(c.header, "", f); err != nil {
		c.setValidators(f)
		return err
	}
	s, err := spanOf(c.header, f)
	if err != nil {
		c.set("Content-Range", fmt.Sprintf("bytes */%d", f.Size))
		return err
	}
	if c.req.Method == http.MethodHead {
		c.writeObjectHeader(f, s)
		return nil
	}
	d, err := c.files.Read(c.ctx, f.Name, s.offset, s.length)
	if errors.Is(err, errs.ErrBadRequest) { // it has become shorter than the offset
		return errReplaced
	} else if err != nil {
		return err
	}
	defer d.Close()
	if d.File.Size != f.Size || !d.File.ModTime.Equal(f.ModTime) || !maps.Equal(d.File.Attrs, f.Attrs) {
		return errReplaced
	}
	if err := d.Wait(); err != nil {
		return err
	}
	c.writeObjectHeader(f, s)
	if _, err := d.WriteTo(c.client); err != nil {
		c.abort(err)
	}
	return nil
}

func (c *call) setValidators(f files.FileInfo) {
	c.set("ETag", quoted(etagOf(f)))
	c.set("Last-Modified", httpTime(f.ModTime))
}

func (c *call) writeObjectHeader(f files.FileInfo, s span) {
	c.setValidators(f)
	c.set("Accept-Ranges", "bytes")
	c.set("Content-Length", strconv.FormatInt(s.length, 10))
	c.set("Content-Type", "application/octet-stream")
	for name, value := range f.Attrs {
		if strings.HasPrefix(name, metaPrefix) {
			c.set(name, value)
		}
	}
	for _, name := range contentHeaders {
		if value := c.query.Get("response-" + name); value != "" {
			c.client.Header().Set(name, value)
		} else if value, ok := f.Attrs[name]; ok {
			c.client.Header().Set(name, value)
		}
	}
	// A client holds the checksum against the bytes that it gets, so a range has none.
	if s.length == f.Size && strings.EqualFold(c.header.Get("X-Amz-Checksum-Mode"), "ENABLED") {
		c.setChecksum(storedChecksum(f.Attrs))
	}
	status := http.StatusOK
	if s.partial {
		status = http.StatusPartialContent
		c.set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", s.offset, s.offset+s.length-1, f.Size))
	}
	c.client.WriteHeader(status)
}
