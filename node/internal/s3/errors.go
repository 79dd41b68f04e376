package s3

import (
	"encoding/xml"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/files"
)

// An apiError is one of S3's errors. Clients branch on its status and code.
type apiError struct {
	status        int
	code, message string
}

func (e apiError) Error() string { return e.code + ": " + e.message }

func (e apiError) saying(format string, args ...any) apiError {
	e.message = fmt.Sprintf(format, args...)
	return e
}

var (
	errAccessDenied       = apiError{403, "AccessDenied", "The request is not signed."}
	errBadAuthHeader      = apiError{400, "AuthorizationHeaderMalformed", "The Authorization header cannot be parsed."}
	errBadAuthQuery       = apiError{400, "AuthorizationQueryParametersError", "The presigned URL's parameters cannot be parsed."}
	errBadDigest          = apiError{400, "BadDigest", "The content does not match its checksum."}
	errBadSHA256          = apiError{400, "XAmzContentSHA256Mismatch", "The body does not match x-amz-content-sha256."}
	errBadSignature       = apiError{403, "SignatureDoesNotMatch", "The signature is wrong. Check the secret key."}
	errBucketNotEmpty     = apiError{409, "BucketNotEmpty", "The bucket still holds objects."}
	errEntityTooSmall     = apiError{400, "EntityTooSmall", "Every part but the last must have at least 5 MiB."}
	errExpired            = apiError{403, "AccessDenied", "Request has expired."}
	errIncompleteBody     = apiError{400, "IncompleteBody", "The body does not have the length announced."}
	errInternal           = apiError{500, "InternalError", ""}
	errInvalidAccessKey   = apiError{403, "InvalidAccessKeyId", "This gateway has another access key."}
	errInvalidArgument    = apiError{400, "InvalidArgument", ""}
	errInvalidBucketName  = apiError{400, "InvalidBucketName", ""}
	errInvalidDigest      = apiError{400, "InvalidDigest", "Content-MD5 is not 16 bytes in base64."}
	errInvalidPart        = apiError{400, "InvalidPart", ""}
	errInvalidPartOrder   = apiError{400, "InvalidPartOrder", "The parts must be listed in rising order."}
	errInvalidRange       = apiError{416, "InvalidRange", "The range is outside the object."}
	errInvalidRequest     = apiError{400, "InvalidRequest", ""}
	errInvalidURI         = apiError{400, "InvalidURI", ""}
	errKeyTooLong         = apiError{400, "KeyTooLongError", "The bucket, a slash and the key may have 1024 bytes together."}
	errMalformedTrailer   = apiError{400, "MalformedTrailerError", "The body's trailer is not the one announced."}
	errMalformedXML       = apiError{400, "MalformedXML", ""}
	errMessageTooLong     = apiError{400, "MaxMessageLengthExceeded", "The XML body is too large."}
	errMetadataTooLarge   = apiError{400, "MetadataTooLarge", ""}
	errNoFunds            = apiError{507, "InsufficientStorage", ""}
	errNoSuchBucket       = apiError{404, "NoSuchBucket", "There is no such bucket."}
	errNoSuchKey          = apiError{404, "NoSuchKey", "There is no such key."}
	errNoSuchUpload       = apiError{404, "NoSuchUpload", "The multipart upload is unknown, completed or aborted."}
	errNotImplemented     = apiError{501, "NotImplemented", ""}
	errNotModified        = apiError{304, "NotModified", "The object has not changed."}
	errPreconditionFailed = apiError{412, "PreconditionFailed", "A condition of the request does not hold."}
	errRequestTimeout     = apiError{400, "RequestTimeout", "The body made no progress for too long."}
	errTimeSkewed         = apiError{403, "RequestTimeTooSkewed", "The request's time is more than 15 minutes from the gateway's."}
	errUnavailable        = apiError{503, "ServiceUnavailable", ""}
)

func notImplemented(what string) apiError {
	return errNotImplemented.saying("%.200s is not supported.", what)
}

// toAPIError chooses the answer to an error. Clients retry after 500 and 503, and after no other.
func toAPIError(err error) apiError {
	if e, ok := errors.AsType[apiError](err); ok {
		return e
	}
	kind := errInternal
	switch {
	case errors.Is(err, files.ErrNoSuchUpload):
		return errNoSuchUpload
	case errors.Is(err, errs.ErrNotFound):
		return errNoSuchKey
	case errors.Is(err, names.ErrInvalid), errors.Is(err, errs.ErrBadRequest):
		kind = errInvalidArgument
	case errors.Is(err, errs.ErrBudget), errors.Is(err, chain.ErrInsufficientFunds):
		kind = errNoFunds
	case errors.Is(err, errs.ErrTooFewHosts), errors.Is(err, errs.ErrNotReady):
		kind = errUnavailable
	}
	return kind.saying("%v", err)
}

func (c *call) fail(err error) {
	e := toAPIError(err)
	c.logFailure(err, e.status >= 500 && e.status != http.StatusNotImplemented)
	if e.status == http.StatusNotModified {
		c.client.WriteHeader(e.status)
		return
	}
	c.writeXML(e.status, struct {
		XMLName                 xml.Name `xml:"Error"`
		Code, Message, Resource string
		RequestID               string `xml:"RequestId"`
	}{Code: e.code, Message: e.message, Resource: c.req.URL.EscapedPath(), RequestID: c.id})
	c.client.linger()
}

// logFailure leaves out the query, because a presigned URL is a secret.
func (c *call) logFailure(err error, ours bool) {
	level := slog.LevelDebug
	if ours && c.ctx.Err() == nil {
		level = slog.LevelWarn
	}
	c.Log.Log(c.ctx, level, "S3 request failed", "id", c.id, "method", c.req.Method, "path", c.req.URL.EscapedPath(), "err", err)
}
