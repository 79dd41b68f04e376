package s3

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/usnode/usnode/node/internal/renter/files"
)

const (
	maxParts = 10_000
	// An upload under way keeps the checksum that it was created with in these attributes.
	algorithmAttr = checksumPrefix + "algorithm"
	kindAttr      = checksumPrefix + "type"
)

func (c *call) createUpload() error {
	attrs, err := c.describeNew()
	if err != nil {
		return err
	}
	a, err := algorithmNamed(c.header.Get(algorithmAttr))
	if err != nil {
		return err
	}
	if kind := c.header.Get(kindAttr); a != nil {
		if attrs[kindAttr], err = checksumKind(a, kind); err != nil {
			return err
		}
		attrs[algorithmAttr] = a.name
		c.set(algorithmAttr, a.name)
		c.set(kindAttr, attrs[kindAttr])
	} else if kind != "" {
		return errInvalidRequest.saying("%s needs %s.", kindAttr, algorithmAttr)
	}
	id, err := c.multiparts.StartMultipart(c.ctx, c.name(), attrs)
	if err != nil {
		return err
	}
	return c.reply("InitiateMultipartUploadResult", struct {
		Bucket, Key exact
		ID          string `xml:"UploadId"`
	}{exact(c.bucket), exact(c.key), id})
}

// checksumKind returns the kind of checksum that joined parts get, if asked is empty or possible.
func checksumKind(a *algorithm, asked string) (string, error) {
	kinds := []string{composite, fullObject}
	if a.polynomial == 0 {
		kinds = kinds[:1]
	} else if a.name == "CRC64NVME" {
		kinds = kinds[1:]
	}
	if asked != "" && !slices.Contains(kinds, asked) {
		return "", errInvalidRequest.saying("A %s checksum of parts cannot be %.80q.", a.name, asked)
	}
	return cmp.Or(asked, kinds[0]), nil
}

// upload returns the multipart upload that the request names, which must be for its key.
func (c *call) upload() (files.Multipart, []files.Part, error) {
	m, parts, err := c.multiparts.Multipart(c.ctx, c.query.Get("uploadId"))
	if err == nil && m.Name != c.name() {
		err = errNoSuchUpload
	}
	return m, parts, err
}

func (c *call) uploadPart() error {
	number, err := strconv.Atoi(c.query.Get("partNumber"))
	if err != nil || number < 1 || number > maxParts {
		return errInvalidArgument.saying("partNumber must be from 1 to %d.", maxParts)
	}
	m, _, err := c.upload()
	if err != nil {
		return err
	}
	required, err := algorithmNamed(m.Attrs[algorithmAttr])
	if err != nil {
		return err
	}
	body, err := c.openBody(required)
	if err != nil {
		return err
	}
	u := files.Upload{Size: body.size, Body: body, Attrs: func() map[string]string { return body.attrs(nil) }}
	return c.acknowledge(body, c.multiparts.PutPart(c.ctx, m.ID, number, u))
}

func (c *call) abortUpload() error {
	m, _, err := c.upload()
	if err != nil {
		return err
	}
	if err := c.multiparts.AbortMultipart(c.ctx, m.ID); err != nil {
		return err
	}
	return c.done(http.StatusNoContent)
}

func (c *call) listParts() error {
	m, parts, err := c.upload()
	if err != nil {
		return err
	}
	type listedPart struct {
		PartNumber         int
		LastModified, ETag string
		Size               int64
		Checksum           []element
	}
	result := struct {
		Bucket, Key                                      exact
		ID                                               string `xml:"UploadId"`
		Initiator, Owner                                 *owner
		StorageClass                                     string
		ChecksumAlgorithm, ChecksumType                  string `xml:",omitempty"`
		PartNumberMarker, NextPartNumberMarker, MaxParts int
		IsTruncated                                      bool
		Part                                             []listedPart
	}{
		Bucket: exact(c.bucket), Key: exact(c.key), ID: m.ID, Initiator: c.owner(), Owner: c.owner(), StorageClass: storageClass,
		ChecksumAlgorithm: m.Attrs[algorithmAttr], ChecksumType: m.Attrs[kindAttr],
	}
	if result.MaxParts, err = c.count("max-parts", maxKeys); err != nil {
		return err
	}
	if c.query.Get("part-number-marker") != "" {
		if result.PartNumberMarker, err = c.count("part-number-marker", maxParts); err != nil {
			return err
		}
	}
	parts = slices.DeleteFunc(parts, func(p files.Part) bool { return p.Number <= result.PartNumberMarker })
	result.IsTruncated = len(parts) > result.MaxParts && result.MaxParts > 0
	for _, p := range parts[:min(len(parts), result.MaxParts)] {
		result.Part = append(result.Part, listedPart{p.Number, xmlTime(p.ModTime), quoted(p.Attrs[etagAttr]), p.Size, storedChecksum(p.Attrs).elements()})
		result.NextPartNumberMarker = p.Number
	}
	return c.reply("ListPartsResult", result)
}

// uploads returns the bucket's uploads under way, in order of name and then id.
func (c *call) uploads() ([]files.Multipart, error) {
	all, err := c.multiparts.Unfinished(c.ctx)
	all = slices.DeleteFunc(all, func(m files.Multipart) bool { return !strings.HasPrefix(m.Name, c.bucket+"/") })
	slices.SortStableFunc(all, func(a, b files.Multipart) int { return strings.Compare(a.Name, b.Name) })
	return all, err
}

type uploadListing struct {
	Bucket, KeyMarker exact
	IDMarker          string `xml:"UploadIdMarker"`
	NextKeyMarker     exact
	NextIDMarker      string `xml:"NextUploadIdMarker"`
	MaxUploads        int
	listing
	Upload []listedUpload
}

type listedUpload struct {
	Key                     exact
	ID                      string `xml:"UploadId"`
	Initiator, Owner        *owner
	StorageClass, Initiated string
}

func (c *call) listUploads() (err error) {
	l := uploadListing{Bucket: exact(c.bucket), IDMarker: c.query.Get("upload-id-marker")}
	if l.listing, err = c.newListing(); err != nil {
		return err
	}
	if l.MaxUploads, err = c.count("max-uploads", maxKeys); err != nil {
		return err
	}
	all, err := c.uploads()
	if err != nil {
		return err
	}
	prefix, delimiter := c.query.Get("prefix"), c.query.Get("delimiter")
	afterKey, afterID := c.query.Get("key-marker"), l.IDMarker
	l.KeyMarker = l.encode(afterKey)
	for _, m := range all {
		rest, under := strings.CutPrefix(m.Name, c.bucket+"/"+prefix)
		key, id := prefix+rest, m.ID
		if before, _, found := strings.Cut(rest, delimiter); found && delimiter != "" {
			key, id = prefix+before+delimiter, ""
		}
		if !under || key < afterKey || key == afterKey && (afterID == "" || id <= afterID) {
			continue
		}
		if len(l.Upload)+len(l.CommonPrefixes) == l.MaxUploads {
			l.IsTruncated = l.MaxUploads > 0
			break
		}
		if id == "" {
			l.CommonPrefixes = append(l.CommonPrefixes, commonPrefix{l.encode(key)})
		} else {
			l.Upload = append(l.Upload, listedUpload{l.encode(key), id, c.owner(), c.owner(), storageClass, xmlTime(m.Started)})
		}
		afterKey, afterID = key, id
	}
	l.NextKeyMarker, l.NextIDMarker = l.encode(afterKey), afterID
	return c.reply("ListMultipartUploadsResult", l)
}
