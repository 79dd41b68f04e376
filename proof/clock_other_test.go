//go:build !linux

package proof

import "time"

var started = time.Now()

// threadTime falls back on elapsed time.
func threadTime() time.Duration { return time.Since(started) }
