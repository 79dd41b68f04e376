package s3

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/http/httpguts"

	"github.com/usnode/usnode/node/internal/renter/files"
)

// A file's attributes are named as the headers that they came from, in lower case. They are
// stored in the catalogue, so these names must never change.
const (
	etagAttr   = "etag" // without quotes
	metaPrefix = "x-amz-meta-"

	maxMetadataBytes = 2 << 10
	// The rest is room for the ETag and a checksum.
	maxDescriptionBytes = files.MaxAttrBytes - 256

	emptyMD5 = "d41d8cd98f00b204e9800998ecf8427e"
)

var contentHeaders = []string{"content-type", "content-encoding", "content-language", "content-disposition", "cache-control", "expires"}

func describes(name string) bool {
	return strings.HasPrefix(name, metaPrefix) || slices.Contains(contentHeaders, name)
}

// description returns the headers of a request that are kept with its object.
func description(header http.Header) (map[string]string, error) {
	attrs := map[string]string{}
	var metadata, total int
	for name, values := range header {
		name = strings.ToLower(name)
		value := strings.Join(values, ",")
		if name == "content-encoding" {
			value = withoutChunking(value)
		}
		user := strings.HasPrefix(name, metaPrefix)
		if !describes(name) || value == "" && !user {
			continue
		}
		if !utf8.ValidString(value) || !httpguts.ValidHeaderFieldValue(value) {
			return nil, errInvalidArgument.saying("The value of %.80s is not one line of UTF-8.", name)
		}
		if attrs[name], total = value, total+len(name)+len(value); user {
			metadata += len(name) - len(metaPrefix) + len(value)
		}
	}
	if metadata > maxMetadataBytes || total > maxDescriptionBytes {
		return nil, errMetadataTooLarge.saying("User metadata may have %d bytes, and %d with the content headers.", maxMetadataBytes, maxDescriptionBytes)
	}
	return attrs, nil
}

// withoutChunking drops aws-chunked, which describes the request and not the object.
func withoutChunking(encodings string) string {
	kept := slices.DeleteFunc(strings.Split(encodings, ","), func(e string) bool { return strings.TrimSpace(e) == "aws-chunked" })
	return strings.TrimSpace(strings.Join(kept, ","))
}

// withSums returns an object's attributes: what describes it in others, and its sums.
func withSums(others map[string]string, etag string, sum checksum) map[string]string {
	attrs := map[string]string{}
	maps.Copy(attrs, others)
	maps.DeleteFunc(attrs, func(name, _ string) bool { return !describes(name) })
	attrs[etagAttr] = etag
	sum.addTo(attrs)
	return attrs
}

// etagOf returns a file's ETag, without quotes. The MD5 of a file that did not come through
// S3 is unknown, so its ETag has the multipart form, which clients do not take for one.
func etagOf(f files.FileInfo) string {
	if etag := f.Attrs[etagAttr]; etag != "" {
		return etag
	} else if f.Size == 0 {
		return emptyMD5
	}
	return sha256Hex(fmt.Sprintf("%d %d %d", f.Size, f.ModTime.UnixNano(), f.Version))[:32] + "-1"
}

func quoted(etag string) string { return `"` + etag + `"` }

func unquoted(etag string) string { return strings.Trim(etag, "\" \t") }
