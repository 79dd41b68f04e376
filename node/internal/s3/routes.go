package s3

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"
)

type target int

const (
	onService target = iota
	onBucket
	onObject
)

// An operation is one kind of request. Its lists are names joined by spaces, in which a final
// * stands for any ending.
type operation struct {
	on     target
	method string
	marker string // the parameter or header that tells it from those below it
	run    func(*call) error

	params, headers string // all that it honours
	makesBucket     bool
}

const (
	listParams      = "prefix delimiter encoding-type "
	checksumHeaders = "x-amz-checksum-crc32 x-amz-checksum-crc32c x-amz-checksum-crc64nvme x-amz-checksum-sha1 x-amz-checksum-sha256 "
	bodyHeaders     = checksumHeaders + "x-amz-sdk-checksum-algorithm x-amz-checksum-algorithm x-amz-trailer x-amz-decoded-content-length "
	writeConditions = "if-match if-none-match "
	readHeaders     = writeConditions + "if-modified-since if-unmodified-since if-range x-amz-checksum-mode"
	readParams      = "response-content-type response-content-language response-content-encoding response-content-disposition response-cache-control response-expires"

	// These say nothing about what the request should do. There is one owner, who always pays.
	neutralHeaders = "x-amz-date x-amz-content-sha256 x-amz-security-token x-amz-user-agent x-amz-api-version x-amz-te x-amz-request-payer x-amz-optional-object-attributes"
	signingParams  = "X-Amz-Algorithm X-Amz-Credential X-Amz-Date X-Amz-Expires X-Amz-SignedHeaders X-Amz-Signature"
)

var operations = []operation{
	{on: onService, method: "GET", run: (*call).listBuckets, params: "prefix max-buckets continuation-token"},

	{on: onBucket, method: "PUT", run: (*call).createBucket, headers: bodyHeaders, makesBucket: true},
	{on: onBucket, method: "HEAD", run: (*call).headBucket},
	{on: onBucket, method: "DELETE", run: (*call).deleteBucket},
	{on: onBucket, method: "POST", marker: "delete", run: (*call).deleteObjects, headers: bodyHeaders},
	{on: onBucket, method: "GET", marker: "location", run: (*call).bucketLocation},
	{on: onBucket, method: "GET", marker: "uploads", run: (*call).listUploads, params: listParams + "max-uploads key-marker upload-id-marker"},
	{on: onBucket, method: "GET", marker: "list-type", run: (*call).listObjectsV2, params: listParams + "max-keys continuation-token start-after fetch-owner"},
	{on: onBucket, method: "GET", run: (*call).listObjectsV1, params: listParams + "max-keys marker"},

	{on: onObject, method: "POST", marker: "uploads", run: (*call).createUpload, headers: "x-amz-meta-* x-amz-checksum-algorithm x-amz-checksum-type"},
	{on: onObject, method: "PUT", marker: "uploadId", run: (*call).uploadPart, params: "partNumber", headers: bodyHeaders},
	{on: onObject, method: "GET", marker: "uploadId", run: (*call).listParts, params: "max-parts part-number-marker"},
	{on: onObject, method: "POST", marker: "uploadId", run: (*call).completeUpload, headers: checksumHeaders + writeConditions + "x-amz-checksum-type x-amz-mp-object-size"},
	{on: onObject, method: "DELETE", marker: "uploadId", run: (*call).abortUpload},

	{on: onObject, method: "PUT", marker: "x-amz-copy-source", run: (*call).copyObject, headers: "x-amz-meta-* x-amz-metadata-directive x-amz-checksum-algorithm " +
		"x-amz-copy-source-if-match x-amz-copy-source-if-none-match x-amz-copy-source-if-modified-since x-amz-copy-source-if-unmodified-since"},
	{on: onObject, method: "PUT", run: (*call).putObject, headers: bodyHeaders + writeConditions + "x-amz-meta-*"},
	{on: onObject, method: "GET", run: (*call).getObject, params: readParams, headers: readHeaders},
	{on: onObject, method: "HEAD", run: (*call).getObject, params: readParams, headers: readHeaders},
	{on: onObject, method: "DELETE", run: (*call).deleteObject},
}

// defaults are the values of unsupported settings that only ask for what is so anyway.
var defaults = map[string]string{
	"x-amz-acl":                        "private bucket-owner-full-control bucket-owner-read",
	"x-amz-storage-class":              "STANDARD",
	"x-amz-object-ownership":           "BucketOwnerEnforced",
	"x-amz-bucket-object-lock-enabled": "false False",
	"x-amz-tagging-directive":          "COPY REPLACE",
}

func listed(list, name string) bool {
	for entry := range strings.FieldsSeq(list) {
		if prefix, open := strings.CutSuffix(entry, "*"); entry == name || open && strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}

func (c *call) route() (*operation, error) {
	on := onObject
	if c.bucket == "" {
		on = onService
	} else if c.key == "" {
		on = onBucket
	}
	for i := range operations {
		op := &operations[i]
		marked := op.marker == "" || c.query.Has(op.marker) || strings.HasPrefix(op.marker, "x-amz-") && c.header.Values(op.marker) != nil
		if op.on == on && op.method == c.req.Method && marked {
			return op, op.admit(c.query, c.header)
		}
	}
	return nil, notImplemented("This " + c.req.Method + " request")
}

// admit refuses a request that asks for anything that the operation would not do.
func (op *operation) admit(query url.Values, header http.Header) error {
	for name, values := range query {
		neutral := name == "x-id" || name == "versionId" && values[0] == "null" || strings.HasPrefix(strings.ToLower(name), "x-amz-")
		if !neutral && (name != op.marker || name == "") && !listed(op.params, name) {
			return notImplemented("The parameter " + name)
		}
	}
	for name, values := range header {
		name = strings.ToLower(name)
		// A read that ignores a condition only does more work, but a write would do harm.
		writes := op.method != "GET" && op.method != "HEAD"
		matters := strings.HasPrefix(name, "x-amz-") || writes && (strings.HasPrefix(name, "if-") || name == "content-range")
		if !matters || name == op.marker || listed(op.headers, name) || listed(neutralHeaders, name) {
			continue
		}
		if slices.ContainsFunc(values, func(value string) bool { return value != "" && !listed(defaults[name], value) }) {
			if defaults[name] != "" {
				name += ": " + strings.Join(values, ",")
			}
			return notImplemented("The header " + name)
		}
	}
	return nil
}

// hoistHeaders returns the headers, with those that the signer of a URL moved into its query.
func hoistHeaders(header http.Header, query url.Values) (http.Header, error) {
	header = header.Clone()
	for name, values := range query {
		if !strings.HasPrefix(strings.ToLower(name), "x-amz-") || listed(signingParams, name) {
			continue
		}
		if !httpguts.ValidHeaderFieldName(name) {
			return nil, errInvalidArgument.saying("%.80q cannot be the name of a header.", name)
		}
		header[http.CanonicalHeaderKey(name)] = values
	}
	return header, nil
}
