package s3

import (
	"encoding/xml"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/files"
)

const (
	// region is what clients are told when they ask. They may sign for any other.
	region     = "us-east-1"
	maxBuckets = 10_000
)

// requireBucket finds the bucket's own entry, or any name under it.
func (c *call) requireBucket(bucket string) error {
	if err := names.Check(bucket + "/"); err != nil {
		return errInvalidBucketName.saying("%v", err)
	}
	page, _, err := c.files.List(c.ctx, files.Listing{Prefix: bucket + "/", Limit: 1})
	if err == nil && len(page) == 0 {
		return errNoSuchBucket
	}
	return err
}

func (c *call) ensureBucketEntry() error {
	if entry, err := c.current(c.bucket + "/"); err != nil || entry != nil {
		return err
	}
	return c.files.PutSpooled(c.ctx, files.Upload{Name: c.bucket + "/"})
}

// createBucket succeeds if the bucket exists, as it does in Amazon's default region.
func (c *call) createBucket() error {
	if err := names.Check(c.bucket + "/"); err != nil {
		return errInvalidBucketName.saying("%v", err)
	}
	body, err := c.openBody(nil)
	if err != nil {
		return err
	}
	var request struct {
		XMLName            xml.Name `xml:"CreateBucketConfiguration"`
		LocationConstraint string
		Others             []element `xml:",any"`
	}
	if err := readXML(body, &request); err != nil {
		return err
	} else if len(request.Others) > 0 {
		return notImplemented("Creating a bucket with " + request.Others[0].XMLName.Local)
	}
	if err := c.ensureBucketEntry(); err != nil {
		return err
	}
	c.set("Location", "/"+escape(c.bucket))
	return c.done(http.StatusOK)
}

func (c *call) headBucket() error {
	c.set("X-Amz-Bucket-Region", region)
	return c.done(http.StatusOK)
}

// bucketLocation gives the empty answer that stands for the default region.
func (c *call) bucketLocation() error { return c.reply("LocationConstraint", "") }

// deleteBucket also removes the folders that were not made through S3. Tools such as rclone
// never delete those, and could otherwise not remove a tree that the command line put.
func (c *call) deleteBucket() error {
	var folders []string
	for q, more := (files.Listing{Prefix: c.bucket + "/", Limit: maxKeys}), true; more; {
		page, truncated, err := c.files.List(c.ctx, q)
		if err != nil {
			return err
		}
		for _, f := range page {
			if !names.IsFolder(f.Name) || f.Attrs[etagAttr] != "" {
				return errBucketNotEmpty
			}
			folders, q.After = append(folders, f.Name), f.Name
		}
		more = truncated
	}
	// With the bucket gone nobody could abort these, and their parts would cost rent for ever.
	uploads, err := c.uploads()
	if err != nil {
		return err
	}
	for _, m := range uploads {
		if err := c.multiparts.AbortMultipart(c.ctx, m.ID); err != nil && !errors.Is(err, files.ErrNoSuchUpload) {
			return err
		}
	}
	// Only the names seen go, so an object put meanwhile stays, and keeps the bucket.
	if _, err := c.files.Remove(c.ctx, folders...); err != nil {
		return err
	}
	return c.done(http.StatusNoContent)
}

func (c *call) listBuckets() error {
	limit, err := c.count("max-buckets", maxBuckets)
	if err != nil {
		return err
	}
	after, err := parseToken(c.query.Get("continuation-token"))
	if err != nil {
		return err
	}
	type bucket struct {
		Name         exact
		CreationDate string
	}
	result := struct {
		Owner             *owner
		Buckets           struct{ Bucket []bucket }
		Prefix            exact  `xml:",omitempty"`
		ContinuationToken string `xml:",omitempty"`
	}{Owner: c.owner(), Prefix: exact(c.query.Get("prefix"))}
	q := files.Listing{Prefix: c.query.Get("prefix"), After: after, Delimiter: "/"}
	more := limit > 0 && !strings.Contains(q.Prefix, "/")
	for more && len(result.Buckets.Bucket) < limit {
		var page []files.FileInfo
		q.Limit = min(maxKeys, limit-len(result.Buckets.Bucket))
		if page, more, err = c.files.List(c.ctx, q); err != nil {
			return err
		}
		for _, f := range page {
			if q.After = f.Name; !f.Prefix { // a file outside any folder is in no bucket
				continue
			}
			created, err := c.creationTime(f.Name)
			if err != nil {
				return err
			}
			result.Buckets.Bucket = append(result.Buckets.Bucket, bucket{exact(strings.TrimSuffix(f.Name, "/")), xmlTime(created)})
		}
	}
	if more {
		result.ContinuationToken = token(q.After)
	}
	return c.reply("ListAllMyBucketsResult", result)
}

// creationTime is that of the folder's own entry, or else of the first name under it.
func (c *call) creationTime(folder string) (time.Time, error) {
	page, _, err := c.files.List(c.ctx, files.Listing{Prefix: folder, Limit: 1})
	if len(page) == 0 {
		return time.Now(), err
	}
	return page[0].ModTime, err
}
