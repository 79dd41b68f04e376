// Package chaintest puts a faulty link between a node and a real chain.
package chaintest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"sync"
	"time"
)

// Faults is what a Proxy does wrong. The zero value is a faithful proxy.
type Faults struct {
	Down                bool          // break every connection
	DropRequests        float64       // chance that a request is lost before the chain sees it
	DropReplies         float64       // chance that the chain acts and its reply is lost
	RateLimit           float64       // chance of a 429
	Delay               time.Duration // before each request is passed on
	MaxLogRange         uint64        // the widest eth_getLogs range in blocks; 0 for any
	MaxTxBytes          int           // refuse a larger raw transaction; 0 for any
	FreezeHead          bool          // show no block after the head at the time of Set
	SwallowTransactions bool          // acknowledge raw transactions and discard them
	HideReceipts        bool          // answer every receipt look-up with null
	RefuseBatches       bool          // answer a batch with one error
}

// A Proxy is a loopback HTTP proxy for JSON-RPC, whose faults can be switched while it runs.
type Proxy struct {
	target   string
	url      string
	server   *http.Server
	upstream *http.Client
	serving  sync.WaitGroup

	mu       sync.Mutex // guards the rest
	faults   Faults
	frozenAt uint64
	random   *rand.Rand
	calls    map[string]int
	hook     func(method string)
}

// NewProxy starts a proxy in front of the endpoint at target. The seed fixes its sequence of chances.
func NewProxy(target string, seed uint64) (*Proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{
		target:   target,
		url:      "http://" + listener.Addr().String(),
		upstream: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 32}, Timeout: time.Minute},
		random:   rand.New(rand.NewPCG(seed, 0)),
		calls:    map[string]int{},
	}
	p.server = &http.Server{Handler: http.HandlerFunc(p.serve), ReadHeaderTimeout: time.Minute}
	p.serving.Go(func() { _ = p.server.Serve(listener) }) // ends with Close
	return p, nil
}

// URL returns the proxy's endpoint. Any path may be added to it.
func (p *Proxy) URL() string { return p.url }

// Close stops the proxy and breaks its connections.
func (p *Proxy) Close() error {
	err := p.server.Close()
	p.serving.Wait()
	p.upstream.CloseIdleConnections()
	return err
}

// Set replaces the faults. It fails only if it must read the head to freeze it, and cannot.
func (p *Proxy) Set(f Faults) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if f.FreezeHead && !p.faults.FreezeHead {
		head, err := p.head(context.Background())
		if err != nil {
			return err
		}
		p.frozenAt = head
	}
	p.faults = f
	return nil
}

// OnCall has fn run before each call is answered, to time a fault exactly. Nil removes it.
func (p *Proxy) OnCall(fn func(method string)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hook = fn
}

// Calls counts the calls of a method that have arrived, or of all methods for "".
func (p *Proxy) Calls(method string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.calls[method]
}

// A fate is what happens to one HTTP request.
type fate struct {
	Faults
	frozenAt                        uint64
	hook                            func(string)
	dropRequest, dropReply, limited bool
}

func (p *Proxy) draw(calls []call) fate {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range calls {
		p.calls[c.Method]++
		p.calls[""]++
	}
	return fate{
		Faults: p.faults, frozenAt: p.frozenAt, hook: p.hook,
		dropRequest: p.random.Float64() < p.faults.DropRequests,
		dropReply:   p.random.Float64() < p.faults.DropReplies,
		limited:     p.random.Float64() < p.faults.RateLimit,
	}
}

func (p *Proxy) serve(w http.ResponseWriter, r *http.Request) {
	calls, isBatch, err := readCalls(r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	f := p.draw(calls)
	if f.Down || f.dropRequest {
		panic(http.ErrAbortHandler)
	}
	if f.limited {
		http.Error(w, "too many requests for "+r.URL.RequestURI(), http.StatusTooManyRequests)
		return
	}
	select {
	case <-time.After(f.Delay):
	case <-r.Context().Done():
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if isBatch && f.RefuseBatches {
		_, _ = w.Write(call{}.refuse(-32600, "batches are not supported"))
		return
	}
	replies := make([]json.RawMessage, len(calls))
	for i, c := range calls {
		if replies[i], err = p.answer(r.Context(), c, f); err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
	}
	if f.dropReply {
		panic(http.ErrAbortHandler)
	}
	var reply any = replies
	if !isBatch {
		reply = replies[0]
	}
	_ = json.NewEncoder(w).Encode(reply) // the caller may have gone
}

func readCalls(body io.Reader) (calls []call, isBatch bool, err error) {
	var raw json.RawMessage
	if err := json.NewDecoder(body).Decode(&raw); err != nil {
		return nil, false, err
	}
	if raw[0] == '[' {
		err = json.Unmarshal(raw, &calls)
		return calls, true, err
	}
	calls = make([]call, 1)
	return calls, false, json.Unmarshal(raw, &calls[0])
}

func (p *Proxy) forward(ctx context.Context, c call) (json.RawMessage, error) {
	c.Version = "2.0"
	body, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, p.target, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	resp, err := p.upstream.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return nil, errors.New(resp.Status)
	}
	return io.ReadAll(resp.Body)
}
