package client

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func TestAFileThatChangesSizeNeverArrivesWhole(t *testing.T) {
	for body, wantWhole := range map[string]bool{"four": true, "grown": false, "cut": false} {
		var whole atomic.Bool
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if _, err := io.ReadAll(r.Body); err == nil {
				whole.Store(true)
				_, _ = io.WriteString(w, "{}")
			}
		}))
		c, err := New(server.URL, "")
		if err != nil {
			t.Fatal(err)
		}
		_, err = c.Upload(t.Context(), "name", strings.NewReader(body), UploadOptions{Size: 4})
		c.Close()
		server.Close()
		if whole.Load() != wantWhole || (err == nil) != wantWhole || err != nil && !strings.Contains(err.Error(), "changed while it was read") {
			t.Errorf("%q as 4 bytes: arrived whole %v, error %v", body, whole.Load(), err)
		}
	}
}
