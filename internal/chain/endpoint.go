package chain

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

const maxResponseBytes = 64 << 20

// A request is one JSON-RPC call.
type request struct {
	method string
	args   []any
	result any
	// refusable says that an error can be the true answer (a revert, a range
	// too wide). For other requests an error is the endpoint's failure.
	refusable bool
	err       *nodeError
}

func newRequest(result any, method string, args ...any) *request {
	return &request{method: method, args: args, result: result}
}

func newRefusable(result any, method string, args ...any) *request {
	return &request{method: method, args: args, result: result, refusable: true}
}

// An endpoint is one URL. Every error that leaves it is free of the URL's secrets.
type endpoint struct {
	url       string
	name      string // scheme and host
	secrets   *strings.Replacer
	timeout   time.Duration
	transport *http.Transport

	dialing   lock
	conn      atomic.Pointer[rpc.Client]
	verified  atomic.Bool
	noBatches atomic.Bool

	standing // guarded by the Client
}

func newEndpoint(rawURL string, timeout time.Duration) (*endpoint, error) {
	u, err := url.Parse(rawURL)
	if err != nil || u.Host == "" || !slices.Contains([]string{"http", "https", "ws", "wss"}, u.Scheme) {
		// The parser's own error would quote the URL.
		return nil, errors.New("want a URL that starts with http://, https://, ws:// or wss://")
	}
	return &endpoint{
		url:     rawURL,
		name:    u.Scheme + "://" + u.Host,
		secrets: secretsOf(u),
		timeout: timeout,
		dialing: newLock(),
		transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			MaxIdleConnsPerHost: 8,
			IdleConnTimeout:     time.Minute,
			TLSHandshakeTimeout: timeout,
		},
	}, nil
}

// secretsOf hides each part of u that could be a key, since servers echo them in errors.
func secretsOf(u *url.URL) *strings.Replacer {
	const shortestKey = 6
	password, _ := u.User.Password()
	parts := []string{u.User.Username(), password, u.RequestURI(), u.RawQuery}
	parts = append(parts, strings.Split(u.Path, "/")...)
	parts = append(parts, strings.Split(u.EscapedPath(), "/")...)
	for _, values := range u.Query() {
		parts = append(parts, values...)
	}
	slices.SortFunc(parts, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var pairs []string
	for _, part := range parts {
		if len(part) >= shortestKey {
			pairs = append(pairs, part, "***")
		}
	}
	return strings.NewReplacer(pairs...)
}

// RoundTrip bounds the size of replies.
func (e *endpoint) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := e.transport.RoundTrip(req)
	if err == nil {
		resp.Body = http.MaxBytesReader(nil, resp.Body, maxResponseBytes)
	}
	return resp, err
}

func (e *endpoint) connect(ctx context.Context) (*rpc.Client, error) {
	if err := e.dialing.acquire(ctx); err != nil {
		return nil, err
	}
	defer e.dialing.release()
	if conn := e.conn.Load(); conn != nil {
		return conn, nil
	}
	conn, err := rpc.DialOptions(ctx, e.url, rpc.WithHTTPClient(&http.Client{Transport: e}))
	if err == nil {
		e.conn.Store(conn)
	}
	return conn, err
}

func (e *endpoint) close() {
	if conn := e.conn.Swap(nil); conn != nil {
		conn.Close()
	}
	e.transport.CloseIdleConnections()
}

func (e *endpoint) chainID(ctx context.Context) (uint64, error) {
	var id hexutil.Uint64
	err := e.call(ctx, newRequest(&id, "eth_chainId"))
	if err == nil && id == 0 {
		err = fmt.Errorf("%s reports no chain id", e.name)
	}
	return uint64(id), err
}

func (e *endpoint) accept(got, want uint64) error {
	if got != want {
		return fmt.Errorf("%w: %s serves chain %d, not %d", ErrWrongChain, e.name, got, want)
	}
	e.verified.Store(true)
	return nil
}

// serve answers the requests in order, or fails as a whole.
func (e *endpoint) serve(ctx context.Context, chainID uint64, reqs []*request) error {
	if !e.verified.Load() {
		id, err := e.chainID(ctx)
		if err != nil {
			return err
		}
		if err := e.accept(id, chainID); err != nil {
			return err
		}
	}
	if len(reqs) > 1 && !e.noBatches.Load() {
		if err := e.batch(ctx, reqs); !errors.Is(err, errBatchRefused) {
			return err
		}
	}
	for _, req := range reqs {
		if err := e.call(ctx, req); err != nil {
			return err
		}
	}
	return nil
}

func (e *endpoint) call(ctx context.Context, req *request) error {
	ctx, cancel := context.WithTimeout(ctx, e.timeout)
	defer cancel()
	conn, err := e.connect(ctx)
	if err != nil {
		return e.failure(err)
	}
	return e.judge(req, conn.CallContext(ctx, req.result, req.method, req.args...))
}

var errBatchRefused = errors.New("batch refused")

func (e *endpoint) batch(ctx context.Context, reqs []*request) error {
	ctx, cancel := context.WithTimeout(ctx, e.timeout)
	defer cancel()
	conn, err := e.connect(ctx)
	if err != nil {
		return e.failure(err)
	}
	elems := make([]rpc.BatchElem, len(reqs))
	for i, req := range reqs {
		elems[i] = rpc.BatchElem{Method: req.method, Args: req.args, Result: req.result}
	}
	err = conn.BatchCallContext(ctx, elems)
	_, notAList := errors.AsType[*json.UnmarshalTypeError](err)
	if notAList || slices.ContainsFunc(elems, func(el rpc.BatchElem) bool { return errors.Is(el.Error, rpc.ErrMissingBatchResponse) }) {
		e.noBatches.Store(true)
		return errBatchRefused
	}
	if e.refusal(err) != nil {
		return errBatchRefused // perhaps for one request's sake
	} else if err != nil {
		return e.failure(err)
	}
	for i, req := range reqs {
		if err := e.judge(req, elems[i].Error); err != nil {
			return err
		}
	}
	return nil
}

// judge files err as the request's answer, or returns it as the endpoint's failure.
func (e *endpoint) judge(req *request, err error) error {
	req.err = nil
	if err == nil {
		return nil
	}
	if refusal := e.refusal(err); refusal != nil && req.refusable && !refusal.transient() {
		req.err = refusal
		return nil
	}
	return e.failure(err)
}

// refusal returns what the node said, if err is its word on a request.
func (e *endpoint) refusal(err error) *nodeError {
	if coded, ok := errors.AsType[rpc.Error](err); ok {
		refusal := &nodeError{Code: coded.ErrorCode(), Message: e.clean(coded.Error())}
		if withData, ok := errors.AsType[rpc.DataError](err); ok {
			refusal.Data = withData.ErrorData()
		}
		return refusal
	}
	status, ok := errors.AsType[rpc.HTTPError](err)
	if !ok || status.StatusCode != http.StatusBadRequest && status.StatusCode != http.StatusRequestEntityTooLarge {
		return nil
	}
	var reply struct{ Error nodeError }
	if json.Unmarshal(status.Body, &reply) != nil || reply.Error.Message == "" {
		reply.Error.Message = status.Error()
	}
	reply.Error.Message = e.clean(reply.Error.Message)
	return &reply.Error
}

// failure keeps only err's text, so that no caller can unwrap its way to the URL.
func (e *endpoint) failure(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		e.verified.Store(false) // what comes back on that port may be another chain
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return fmt.Errorf("%s: %s", e.name, e.clean(err.Error()))
}

func (e *endpoint) clean(text string) string { return printable(e.secrets.Replace(text)) }
