// Package client talks to a running usnode daemon. Start with Open, or with New
// for a daemon whose folder is out of reach. docs/api.md describes the API.
//
// Money is in wei. A time given as a Quantity is in Unix seconds of the chain; a
// time.Time is by the daemon's clock. Names, and the fields marked as a stranger's
// text, may hold control characters.
package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/rpc"

	"github.com/usnode/usnode/node/internal/folder"
)

// ErrNoDaemon means that no daemon answers for the folder or at the URL.
var ErrNoDaemon = errors.New("no daemon is running")

// A Client is safe for concurrent use.
type Client struct {
	url, token string
	http       *http.Client
	rpc        *rpc.Client
}

// Open connects, with the full token, to the daemon that runs in a node's folder.
func Open(dir string) (*Client, error) {
	running, err := folder.ReadRunning(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Join(dir, folder.KeyFile)); err != nil {
			return nil, fmt.Errorf(`%w: %s is not a node's folder: name one with --dir, or make it with "usnode init"`, ErrNoDaemon, dir)
		}
		return nil, fmt.Errorf(`%w in %s: start "usnode renter" or "usnode host" there`, ErrNoDaemon, dir)
	} else if err != nil {
		return nil, err
	}
	token, err := folder.ReadToken(dir, folder.TokenFile)
	if err != nil {
		return nil, err
	}
	c, err := New(running.URL, token)
	if err != nil {
		return nil, err
	}
	// Another program may have the port by now, and must not be sent the token.
	ctx, cancel := context.WithTimeout(context.Background(), 15*time.Second)
	defer cancel()
	health, err := c.Health(ctx)
	if err == nil && health.Instance == running.Instance {
		return c, nil
	}
	c.Close()
	if ctx.Err() != nil {
		return nil, fmt.Errorf("%w in %s, or process %d hangs: %s does not answer", ErrNoDaemon, dir, running.PID, running.URL)
	}
	return nil, fmt.Errorf(`%w in %s (the last one did not shut down cleanly): start "usnode %s" there`, ErrNoDaemon, dir, running.Role)
}

// New returns a client of the API at an http or https URL. It makes no request.
func New(apiURL, token string) (*Client, error) {
	u, err := url.Parse(apiURL)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, errors.New(`the API's URL must look like "http://127.0.0.1:8640"`)
	}
	c := &Client{url: strings.TrimSuffix(apiURL, "/"), token: token, http: &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DialContext: dialWatched, DisableCompression: true, MaxIdleConnsPerHost: 64,
			IdleConnTimeout: 30 * time.Second, WriteBufferSize: 64 << 10, ReadBufferSize: 64 << 10,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	c.rpc, err = rpc.DialOptions(context.Background(), c.url+"/", rpc.WithHTTPClient(c.http), c.bearer())
	return c, err
}

func (c *Client) bearer() rpc.ClientOption { return rpc.WithHeader("Authorization", "Bearer "+c.token) }

// URL returns the API's URL.
func (c *Client) URL() string { return c.url }

// Close drops idle connections. Downloads and subscriptions end by their own means.
func (c *Client) Close() {
	c.rpc.Close()
	c.http.CloseIdleConnections()
}

// Call calls any method, and decodes its result into result unless that is nil.
func (c *Client) Call(ctx context.Context, result any, method string, params ...any) error {
	return c.explain(ctx, c.rpc.CallContext(ctx, result, method, params...))
}

func call[T any](ctx context.Context, c *Client, method string, params ...any) (result T, err error) {
	err = c.Call(ctx, &result, method, params...)
	return result, err
}

// Health asks how the daemon is, without sending the token.
func (c *Client) Health(ctx context.Context) (health Health, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.url+"/health", nil)
	if err != nil {
		return health, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return health, c.explain(ctx, err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK && response.StatusCode != http.StatusServiceUnavailable {
		return health, responseError(response)
	}
	err = json.NewDecoder(io.LimitReader(response.Body, maxErrorSize)).Decode(&health)
	return health, err
}
