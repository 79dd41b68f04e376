// Package s3 serves a renter's files over Amazon's S3 protocol.
package s3

import (
	"log/slog"
	"net/http"

	"github.com/usnode/usnode/node/internal/renter"
)

// Config is what the gateway needs beside its renter.
type Config struct {
	AccessKey, SecretKey string
	Domain               string // requests to BUCKET.Domain name their bucket in the host
	Log                  *slog.Logger
}

// NewHandler returns the gateway. Serve it with no ServeMux in front, which would clean paths,
// and with no ReadTimeout or WriteTimeout: it times out the clients that make no progress.
func NewHandler(*renter.Renter, Config) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNotImplemented) })
}
