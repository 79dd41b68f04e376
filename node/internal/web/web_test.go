package web_test

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/usnode/usnode/node/internal/web"
)

func ask(t *testing.T, method, path, etag string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(t.Context(), method, path, nil)
	r.Header.Set("If-None-Match", etag)
	w := httptest.NewRecorder()
	web.Handler().ServeHTTP(w, r)
	return w
}

func TestEveryFileIsServedWithItsTypeAndThePolicy(t *testing.T) {
	files, err := fs.Glob(os.DirFS("static"), "*")
	if err != nil || len(files) == 0 {
		t.Fatal(files, err)
	}
	for _, name := range append(files, "") {
		w := ask(t, http.MethodGet, "/"+name, "")
		if w.Code != http.StatusOK || w.Body.Len() == 0 || w.Header().Get("Content-Type") == "" {
			t.Errorf("/%s: status %d, %d bytes of type %q", name, w.Code, w.Body.Len(), w.Header().Get("Content-Type"))
		}
		if policy := w.Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("/%s has the policy %q", name, policy)
		}
		if again := ask(t, http.MethodGet, "/"+name, w.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("/%s with its ETag: status %d", name, again.Code)
		}
	}
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/missing.js", "/../web.go", "/static/main.js", "/main.js/", "/."} {
		if w := ask(t, http.MethodGet, path, ""); w.Code != http.StatusNotFound {
			t.Errorf("%s: status %d", path, w.Code)
		}
	}
	if w := ask(t, http.MethodPut, "/main.js", ""); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("PUT: status %d", w.Code)
	}
}
