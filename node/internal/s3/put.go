package s3

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/files"
)

func checkName(name string) error {
	if len(name) > names.MaxLength {
		return errKeyTooLong
	}
	return names.Check(name)
}

// describeNew checks the name of an object to be written, and returns what describes it.
func (c *call) describeNew() (map[string]string, error) {
	if err := checkName(c.name()); err != nil {
		return nil, err
	}
	return description(c.header)
}

// current returns nil if there is no such file.
func (c *call) current(name string) (*files.FileInfo, error) {
	f, err := c.files.Lookup(c.ctx, name)
	if errors.Is(err, errs.ErrNotFound) {
		return nil, nil
	}
	return &f, err
}

func (c *call) putObject() error {
	attrs, err := c.describeNew()
	if err != nil {
		return err
	}
	u := files.Upload{Name: c.name()}
	if c.isConditional() {
		// The renter's check decides. This one only saves paying for an upload that is bound to fail.
		current, err := c.current(u.Name)
		if err != nil {
			return err
		}
		if err := c.mayReplace(current); err != nil {
			return err
		}
		u.Precondition = c.mayReplace
	}
	body, err := c.openBody(nil)
	if err != nil {
		return err
	}
	u.Size, u.Body, u.Attrs = body.size, body, func() map[string]string { return body.attrs(attrs) }
	return c.acknowledge(body, c.files.PutSpooled(c.ctx, u))
}

// acknowledge closes the body of an object or a part, and answers with how storing it ended.
func (c *call) acknowledge(body *payload, stored error) error {
	if err := body.close(stored); err != nil {
		return err
	}
	c.set("ETag", quoted(body.etag()))
	c.setChecksum(body.checksum)
	return c.done(http.StatusOK)
}

func (c *call) copyObject() error {
	replacement, err := c.describeNew()
	if err != nil {
		return err
	}
	bucket, key, err := parseCopySource(c.header.Get("X-Amz-Copy-Source"))
	if err != nil {
		return err
	}
	source, directive := bucket+"/"+key, c.header.Get("X-Amz-Metadata-Directive")
	replace := directive == "REPLACE"
	if !replace && directive != "COPY" && directive != "" {
		return errInvalidArgument.saying("x-amz-metadata-directive must be COPY or REPLACE.")
	} else if !replace && source == c.name() {
		return errInvalidRequest.saying("Copying an object to itself needs x-amz-metadata-directive: REPLACE.")
	}
	wanted, err := algorithmNamed(c.header.Get("X-Amz-Checksum-Algorithm"))
	if err != nil {
		return err
	}
	if err := c.requireBucket(bucket); err != nil {
		return err
	}
	f, err := c.files.Copy(c.ctx, source, c.name(), func(f files.FileInfo) (map[string]string, error) {
		sum := storedChecksum(f.Attrs)
		switch {
		case checkConditions(c.header, "X-Amz-Copy-Source-", f) != nil:
			return nil, errPreconditionFailed
		case wanted != nil && wanted != sum.algorithm:
			return nil, notImplemented("Giving a copy another checksum")
		case replace:
			return withSums(replacement, etagOf(f), sum), nil
		}
		return withSums(f.Attrs, etagOf(f), sum), nil
	})
	if err != nil {
		return err
	}
	return c.reply("CopyObjectResult", struct {
		ETag, LastModified string
		Checksum           []element
	}{quoted(etagOf(f)), xmlTime(f.ModTime), storedChecksum(f.Attrs).elements()})
}

func parseCopySource(text string) (bucket, key string, err error) {
	text, version, versioned := strings.Cut(text, "?versionId=")
	if versioned && version != "null" {
		return "", "", notImplemented("Copying a version")
	}
	name, err := url.PathUnescape(text)
	bucket, key, _ = strings.Cut(strings.TrimPrefix(name, "/"), "/")
	if err != nil || bucket == "" || key == "" {
		return "", "", errInvalidArgument.saying("x-amz-copy-source must be BUCKET/KEY, percent-encoded.")
	}
	return bucket, key, checkName(bucket + "/" + key)
}
