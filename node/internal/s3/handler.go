// Package s3 serves a renter's files over Amazon's S3 protocol. A bucket is a top-level folder.
//
// Start with the table in routes.go. It lists every operation with the parameters and headers
// that it honours, and whatever is not listed there is refused as NotImplemented.
package s3

import (
	"cmp"
	"context"
	"crypto/rand"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/usnode/usnode/node/internal/renter/files"
)

// Config is what the gateway needs beside its renter.
type Config struct {
	AccessKey, SecretKey string
	Domain               string // requests to BUCKET.Domain name their bucket in the host
	Log                  *slog.Logger
}

// Files is all that the gateway may do with a renter's files.
type Files interface {
	List(context.Context, files.Listing) ([]files.FileInfo, bool, error)
	Lookup(ctx context.Context, name string) (files.FileInfo, error)
	Read(ctx context.Context, name string, offset, length int64) (*files.Download, error)
	PutSpooled(context.Context, files.Upload) error
	Copy(ctx context.Context, from, to string, attrs func(files.FileInfo) (map[string]string, error)) (files.FileInfo, error)
	Remove(ctx context.Context, names ...string) (int, error)
}

// Multiparts is a renter's uploads that come in parts.
type Multiparts interface {
	StartMultipart(ctx context.Context, name string, attrs map[string]string) (string, error)
	Unfinished(context.Context) ([]files.Multipart, error)
	Multipart(ctx context.Context, id string) (files.Multipart, []files.Part, error)
	PutPart(ctx context.Context, id string, number int, u files.Upload) error
	CompleteMultipart(ctx context.Context, id string, choose func(files.Multipart, []files.Part, *files.FileInfo) ([]int, map[string]string, error)) error
	AbortMultipart(ctx context.Context, id string) error
}

type gateway struct {
	Config
	files      Files
	multiparts Multiparts
	stallLimit time.Duration
}

// NewHandler returns the gateway. Serve it with no ServeMux in front, which would clean paths,
// and with no ReadTimeout or WriteTimeout: it times out the clients that make no progress.
func NewHandler(objects Files, multiparts Multiparts, cfg Config) http.Handler {
	cfg.Log = cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))
	return &gateway{Config: cfg, files: objects, multiparts: multiparts, stallLimit: time.Minute}
}

// A call is one request and its answer.
type call struct {
	*gateway
	ctx    context.Context
	req    *http.Request
	client *client
	id     string

	query       url.Values
	header      http.Header // with the x-amz- parameters that a presigned URL carries in their place
	bucket, key string
	signed      *signature
}

func (g *gateway) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	c := &call{gateway: g, ctx: req.Context(), req: req, client: newClient(w, req, g.stallLimit), id: rand.Text()}
	w.Header().Set("X-Amz-Request-Id", c.id)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if err := c.serve(); err != nil {
		c.fail(err)
	}
}

func (c *call) serve() (err error) {
	if c.query, err = url.ParseQuery(c.req.URL.RawQuery); err != nil {
		return errInvalidURI.saying("The query cannot be parsed: %v.", err)
	}
	if c.signed, err = c.authenticate(c.req, c.query, time.Now()); err != nil {
		return err
	}
	if c.bucket, c.key, err = locate(c.req.Host, c.req.URL.Path, c.Domain); err != nil {
		return err
	}
	if c.header, err = hoistHeaders(c.req.Header, c.query); err != nil {
		return err
	}
	op, err := c.route()
	if err != nil {
		return err
	}
	if c.bucket != "" && !op.makesBucket {
		if err := c.requireBucket(c.bucket); err != nil {
			return err
		}
	}
	return op.run(c)
}

// locate finds the bucket and the key in a path-style or virtual-host address.
func locate(host, path, domain string) (bucket, key string, err error) {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	path = strings.TrimPrefix(path, "/")
	bucket, virtual := strings.CutSuffix(strings.ToLower(host), "."+strings.ToLower(domain))
	if key = path; !virtual || domain == "" {
		bucket, key, _ = strings.Cut(path, "/")
	}
	if bucket == "" && path != "" {
		return "", "", errInvalidBucketName.saying("The bucket's name is empty.")
	}
	return bucket, key, nil
}

// name is the renter's name for the object.
func (c *call) name() string { return c.bucket + "/" + c.key }

// set sets a header of the answer. Its name keeps its case, as some clients need.
func (c *call) set(name, value string) { c.client.Header()[name] = []string{value} }

func (c *call) done(status int) error {
	c.client.WriteHeader(status)
	return nil
}
