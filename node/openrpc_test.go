package node_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/usnode/usnode/node/client"
)

type described struct {
	Name     string
	ReadOnly bool `json:"x-read-only"`
	Params   []struct{ Required bool }
}

// An examiner holds the calls that pass through it against the OpenRPC document.
type examiner struct {
	methods []described

	mu       sync.Mutex
	compiler *jsonschema.Compiler
	answered map[string]bool
}

func newExaminer(t *testing.T, d *daemon) *examiner {
	var raw json.RawMessage
	check(t, d.Call(t.Context(), &raw, "rpc.discover"))
	var document struct{ Methods []described }
	check(t, json.Unmarshal(raw, &document))
	// The document allows later fields. Here one that it lacks is a fault.
	raw = bytes.ReplaceAll(raw, []byte(`"properties":`), []byte(`"additionalProperties":false,"properties":`))
	e := &examiner{methods: document.Methods, compiler: jsonschema.NewCompiler(), answered: map[string]bool{}}
	e.compiler.AssertFormat()
	check(t, e.compiler.AddResource("urn:openrpc", must(jsonschema.UnmarshalJSON(bytes.NewReader(raw)))(t)))
	return e
}

func (e *examiner) validate(pointer string, value json.RawMessage) error {
	schema, err := e.compiler.Compile("urn:openrpc#" + pointer)
	if err != nil {
		return err
	}
	decoded, err := jsonschema.UnmarshalJSON(bytes.NewReader(value))
	if err != nil {
		return err
	}
	return schema.Validate(decoded)
}

func (e *examiner) examine(request, response []byte) error {
	var call struct {
		Method string
		Params []json.RawMessage
	}
	var reply struct{ Result, Error json.RawMessage }
	if err := json.Unmarshal(request, &call); err != nil {
		return err
	}
	if err := json.Unmarshal(response, &reply); err != nil || reply.Error != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for i, m := range e.methods {
		if m.Name != call.Method {
			continue
		}
		e.answered[m.Name] = true
		for j, param := range call.Params {
			if err := e.validate(fmt.Sprintf("/methods/%d/params/%d/schema", i, j), param); err != nil {
				return err
			}
		}
		return e.validate(fmt.Sprintf("/methods/%d/result/schema", i), reply.Result)
	}
	return fmt.Errorf("%s is not in the document", call.Method)
}

// before returns d with a client whose calls pass through the examiner.
func (e *examiner) before(t *testing.T, d *daemon) *daemon {
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(d.info.APIURL))(t))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost || r.URL.Path != "/" {
			proxy.ServeHTTP(w, r)
			return
		}
		var request bytes.Buffer
		r.Body = io.NopCloser(io.TeeReader(r.Body, &request))
		response := httptest.NewRecorder()
		proxy.ServeHTTP(response, r)
		if err := e.examine(request.Bytes(), response.Body.Bytes()); err != nil {
			t.Errorf("%s: %v", &request, err)
		}
		_, _ = w.Write(response.Body.Bytes()) // the client reports what it misses
	}))
	t.Cleanup(server.Close)
	examined := *d
	examined.Client = must(client.New(server.URL, d.info.Token))(t)
	t.Cleanup(examined.Close)
	return &examined
}
