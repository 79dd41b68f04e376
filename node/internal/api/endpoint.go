package api

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"github.com/ethereum/go-ethereum/rpc"

	"github.com/usnode/usnode/node/client"
)

const (
	maxRequest       = 2 << 20
	maxBatch         = 100
	maxBatchResponse = 32 << 20
)

// A service is a receiver whose exported methods join a namespace.
type service struct {
	namespace string
	needs     access
	receiver  any
}

// services is the allow-list: the read-only token reaches an rpc.Server on which nothing else is registered.
func (s *Server) services(level access) []service {
	return []service{
		{"node", readAccess, nodeReader{s, level}},
		{"node", readAccess, nodeTopics{s}},
		{"node", fullAccess, nodeOwner{s}},
		{"market", readAccess, marketReader{s}},
		{"market", readAccess, marketTopics{s}},
		{"renter", readAccess, renterReader{s}},
		{"renter", readAccess, renterTopics{s}},
		{"renter", fullAccess, renterOwner{s}},
		{"host", readAccess, hostReader{s}},
		{"host", fullAccess, hostOwner{s}},
	}
}

func (s *Server) hasNamespace(namespace string) bool {
	return namespace == "node" || namespace == "market" || namespace == s.role()
}

// An endpoint is JSON-RPC for one token.
type endpoint struct {
	s        *Server
	rpc      *rpc.Server
	refusals map[string]*client.Error // for the methods that exist, but not here
}

func newEndpoint(s *Server, level access) (*endpoint, error) {
	e := &endpoint{s: s, rpc: rpc.NewServer(), refusals: map[string]*client.Error{}}
	e.rpc.SetBatchLimits(maxBatch, maxBatchResponse)
	e.rpc.SetHTTPBodyLimit(2 * maxRequest) // room for what redirect adds
	for _, v := range s.services(level) {
		var refusal *client.Error
		if v.needs > level {
			refusal = errReadOnly
		} else if !s.hasNamespace(v.namespace) {
			refusal = s.wrongRole()
		} else if err := e.rpc.RegisterName(v.namespace, v.receiver); err != nil {
			return nil, err
		}
		for _, m := range v.methods() {
			e.refusals[m.name] = refusal
		}
	}
	return e, e.rpc.RegisterName("rpc", meta{e})
}

// meta is the rpc namespace.
type meta struct{ e *endpoint }

func (m meta) Discover() (any, error) { return m.e.s.openRPC() }

// Refuse says why a method is not here.
func (m meta) Refuse(method string) error {
	if refusal := m.e.refusals[method]; refusal != nil {
		return refusal
	}
	return invalid("%.100q is not refused", method)
}

// redirect renames the calls that go-ethereum would only call unknown: rpc.discover, and those
// that are refused here. It guards nothing, and leaves what it cannot parse for go-ethereum to refuse.
func (e *endpoint) redirect(message []byte) []byte {
	var batch []json.RawMessage
	if json.Unmarshal(message, &batch) != nil || len(batch) == 0 {
		return e.redirectCall(message)
	}
	if len(batch) > maxBatch {
		return message
	}
	calls := make([][]byte, len(batch))
	for i, call := range batch {
		calls[i] = e.redirectCall(call)
	}
	return append(append([]byte("["), bytes.Join(calls, []byte(","))...), ']')
}

func (e *endpoint) redirectCall(message []byte) []byte {
	var call struct {
		Version json.RawMessage `json:"jsonrpc,omitempty"`
		ID      json.RawMessage `json:"id,omitempty"`
		Method  string          `json:"method"`
		Params  any             `json:"params,omitempty"`
	}
	call.Params = new(json.RawMessage) // skipped, not decoded
	if json.Unmarshal(message, &call) != nil {
		return message
	}
	refusal, known := e.refusals[call.Method]
	if known {
		e.s.metrics.calls.WithLabelValues(call.Method).Inc()
	}
	switch {
	case call.Method == "rpc.discover":
		call.Method, call.Params = "rpc_discover", nil
	case refusal != nil:
		call.Method, call.Params = "rpc_refuse", []string{call.Method}
	default:
		return message
	}
	var renamed bytes.Buffer
	encoder := json.NewEncoder(&renamed)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(call) != nil {
		return message
	}
	return renamed.Bytes()
}

func (e *endpoint) servePost(w http.ResponseWriter, r *http.Request) error {
	tooLarge := refuse(client.CodeTooLarge, "a JSON-RPC request may have %d MiB at most", maxRequest>>20)
	if r.ContentLength > maxRequest {
		return tooLarge
	}
	message, err := io.ReadAll(io.LimitReader(r.Body, maxRequest+1))
	switch {
	case err != nil:
		return err
	case len(message) > maxRequest:
		return tooLarge
	case strings.TrimSpace(string(message)) == "":
		return invalid("the request is empty")
	}
	message = e.redirect(message)
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(message)), int64(len(message))
	// The token already proves that no foreign form sent this, so curl's default type will do.
	r.Header = r.Header.Clone()
	r.Header.Set("Content-Type", "application/json")
	e.rpc.ServeHTTP(w, r)
	return nil
}
