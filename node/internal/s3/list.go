package s3

import (
	"encoding/base64"
	"strings"

	"github.com/usnode/usnode/node/internal/renter/files"
)

const (
	maxKeys      = 1000
	storageClass = "STANDARD"
)

// count reads a parameter that may not be negative, and is limit if it is absent or larger.
func (c *call) count(param string, limit int) (int, error) {
	text := c.query.Get(param)
	if text == "" {
		return limit, nil
	}
	n, ok := parseOffset(text)
	if !ok {
		return 0, errInvalidArgument.saying("%s must be a number, and not negative.", param)
	}
	return int(min(n, int64(limit))), nil
}

// A continuation token is the last name of the page before.
func token(after string) string { return base64.RawURLEncoding.EncodeToString([]byte(after)) }

func parseToken(text string) (string, error) {
	after, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return "", errInvalidArgument.saying("The continuation token is not one of this gateway's.")
	}
	return string(after), nil
}

// A listing is what the listings of objects and of uploads have in common.
type listing struct {
	Prefix         exact
	Delimiter      exact  `xml:",omitempty"`
	EncodingType   string `xml:",omitempty"`
	IsTruncated    bool
	CommonPrefixes []commonPrefix
}

type commonPrefix struct{ Prefix exact }

func (c *call) newListing() (listing, error) {
	l := listing{EncodingType: c.query.Get("encoding-type")}
	if l.EncodingType != "" && l.EncodingType != "url" {
		return l, errInvalidArgument.saying("encoding-type must be url.")
	}
	l.Prefix, l.Delimiter = l.encode(c.query.Get("prefix")), l.encode(c.query.Get("delimiter"))
	return l, nil
}

func (l *listing) encode(name string) exact {
	if l.EncodingType != "" {
		return exact(escapePath(name))
	}
	return exact(name)
}

type objectListing struct {
	Name    exact
	MaxKeys int
	listing
	Contents []listedObject

	last string // the last key or prefix
}

type listedObject struct {
	Key                exact
	LastModified, ETag string
	Size               int64
	StorageClass       string
	Owner              *owner
}

// listObjects shows a folder's entry as S3's own console makes them: an empty object whose
// key ends in a slash. The bucket's entry is always at or before after, and so never shows.
func (c *call) listObjects(after string, by *owner) (l objectListing, err error) {
	l.Name = exact(c.bucket)
	if l.listing, err = c.newListing(); err != nil {
		return l, err
	}
	if l.MaxKeys, err = c.count("max-keys", maxKeys); err != nil || l.MaxKeys == 0 {
		return l, err
	}
	root := c.bucket + "/"
	page, more, err := c.files.List(c.ctx, files.Listing{
		Prefix: root + c.query.Get("prefix"), After: root + after, Delimiter: c.query.Get("delimiter"), Limit: l.MaxKeys,
	})
	for _, f := range page {
		if l.last = strings.TrimPrefix(f.Name, root); f.Prefix {
			l.CommonPrefixes = append(l.CommonPrefixes, commonPrefix{l.encode(l.last)})
		} else {
			l.Contents = append(l.Contents, listedObject{l.encode(l.last), xmlTime(f.ModTime), quoted(etagOf(f)), f.Size, storageClass, by})
		}
	}
	l.IsTruncated = more
	return l, err
}

func (c *call) listObjectsV1() error {
	marker := c.query.Get("marker")
	l, err := c.listObjects(marker, c.owner())
	if err != nil {
		return err
	}
	result := struct {
		Marker     exact
		NextMarker exact `xml:",omitempty"`
		objectListing
	}{Marker: l.encode(marker), objectListing: l}
	if l.IsTruncated {
		result.NextMarker = l.encode(l.last)
	}
	return c.reply("ListBucketResult", result)
}

func (c *call) listObjectsV2() (err error) {
	if c.query.Get("list-type") != "2" {
		return errInvalidArgument.saying("list-type must be 2.")
	}
	start, continued := c.query.Get("start-after"), c.query.Get("continuation-token")
	after := start
	if continued != "" {
		if after, err = parseToken(continued); err != nil {
			return err
		}
	}
	var by *owner
	if strings.EqualFold(c.query.Get("fetch-owner"), "true") {
		by = c.owner()
	}
	l, err := c.listObjects(after, by)
	if err != nil {
		return err
	}
	result := struct {
		KeyCount                                 int
		StartAfter                               exact  `xml:",omitempty"`
		ContinuationToken, NextContinuationToken string `xml:",omitempty"`
		objectListing
	}{KeyCount: len(l.Contents) + len(l.CommonPrefixes), StartAfter: l.encode(start), ContinuationToken: continued, objectListing: l}
	if l.IsTruncated {
		result.NextContinuationToken = token(l.last)
	}
	return c.reply("ListBucketResult", result)
}
