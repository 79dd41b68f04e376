package client

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
)

// BenchmarkUploadTransport is the cost of the HTTP leg alone, to hold against a whole upload.
func BenchmarkUploadTransport(b *testing.B) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, r.Body, make([]byte, 256<<10)); err == nil {
			_, _ = io.WriteString(w, "{}") // the client reports what it misses
		}
	}))
	defer server.Close()
	c, err := New(server.URL, "")
	if err != nil {
		b.Fatal(err)
	}
	defer c.Close()
	data := make([]byte, 64<<20)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if _, err := c.Upload(b.Context(), "a", bytes.NewReader(data), UploadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
