package s3

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/usnode/usnode/node/internal/renter/files"
)

// checkConditions applies RFC 9110's four conditions, whose headers' names start with prefix.
func checkConditions(header http.Header, prefix string, f files.FileInfo) error {
	modified := f.ModTime.Truncate(time.Second)
	if tags := header.Values(prefix + "If-Match"); tags != nil {
		if !matches(tags, f, false) {
			return errPreconditionFailed
		}
	} else if since, err := http.ParseTime(header.Get(prefix + "If-Unmodified-Since")); err == nil && modified.After(since) {
		return errPreconditionFailed
	}
	if tags := header.Values(prefix + "If-None-Match"); tags != nil {
		if matches(tags, f, true) {
			return errNotModified
		}
	} else if since, err := http.ParseTime(header.Get(prefix + "If-Modified-Since")); err == nil && !modified.After(since) {
		return errNotModified
	}
	return nil
}

func matches(lists []string, f files.FileInfo, weakly bool) bool {
	etag := etagOf(f)
	for tag := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if tag = strings.TrimSpace(tag); weakly {
			tag = strings.TrimPrefix(tag, "W/")
		}
		if tag == "*" || unquoted(tag) == etag {
			return true
		}
	}
	return false
}

func (c *call) isConditional() bool {
	return c.header.Values("If-Match") != nil || c.header.Values("If-None-Match") != nil
}

// mayReplace applies a write's conditions to the file that it would replace, or nil.
func (c *call) mayReplace(current *files.FileInfo) error {
	if current == nil && c.header.Values("If-Match") != nil {
		return errNoSuchKey
	} else if current != nil && checkConditions(c.header, "", *current) != nil {
		return errPreconditionFailed
	}
	return nil
}

// A span is the bytes of an object that an answer holds.
type span struct {
	offset, length int64
	partial        bool
}

// spanOf applies Range and If-Range.
func spanOf(header http.Header, f files.FileInfo) (span, error) {
	if v := header.Get("If-Range"); v != "" && unquoted(v) != etagOf(f) && v != httpTime(f.ModTime) {
		return span{length: f.Size}, nil
	}
	return parseRange(header.Get("Range"), f.Size)
}

// parseRange, like S3, ignores a range that is malformed or has several pieces.
func parseRange(text string, size int64) (span, error) {
	whole := span{length: size}
	text, inBytes := strings.CutPrefix(text, "bytes=")
	from, to, dashed := strings.Cut(text, "-")
	first, hasFirst := parseOffset(from)
	last, hasLast := parseOffset(to)
	switch {
	case !inBytes || !dashed:
		return whole, nil
	case from == "" && hasLast:
		first, last = max(size-last, 0), size
	case hasFirst && to == "":
		last = size
	case !hasFirst || !hasLast || last < first:
		return whole, nil
	}
	if first >= size {
		return span{}, errInvalidRange
	}
	return span{first, min(last, size-1) - first + 1, true}, nil
}

func parseOffset(text string) (int64, bool) {
	n, err := strconv.ParseUint(text, 10, 63)
	if errors.Is(err, strconv.ErrRange) && strings.Trim(text, "0123456789") == "" {
		return math.MaxInt64, true
	}
	return int64(n), err == nil
}

func httpTime(t time.Time) string { return t.UTC().Format(http.TimeFormat) }
