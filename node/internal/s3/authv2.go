package s3

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// authenticateV2 checks a URL that is presigned with Signature Version 2, which boto3 and
// version 1 of the AWS CLI still make unless told otherwise. That version leaves most parameters
// unsigned. Here every one counts as signed, so that the holder of a URL cannot add any.
// It takes the signature's own parameters out of query.
func (g *gateway) authenticateV2(req *http.Request, query url.Values, now time.Time) (*signature, error) {
	accessKey, claimed, expires := query.Get("AWSAccessKeyId"), query.Get("Signature"), query.Get("Expires")
	for _, name := range []string{"AWSAccessKeyId", "Signature", "Expires"} {
		query.Del(name)
	}
	switch deadline, err := strconv.ParseInt(expires, 10, 64); {
	case accessKey != g.AccessKey || g.SecretKey == "":
		return nil, errInvalidAccessKey
	case err != nil || deadline > now.Add(maxURLLifetime+maxClockSkew).Unix():
		return nil, errBadAuthQuery.saying("Expires must be at most 7 days away.")
	case deadline < now.Unix():
		return nil, errExpired
	}
	// These two only remind the client of the headers that it must send.
	query.Del("content-type")
	query.Del("content-md5")

	amz := map[string]string{}
	for name, values := range req.Header {
		if name = strings.ToLower(name); strings.HasPrefix(name, "x-amz-") {
			amz[name] = strings.Join(values, ",")
		}
	}
	var params []string
	for _, name := range slices.Sorted(maps.Keys(query)) {
		value := strings.Join(query[name], ",")
		if strings.HasPrefix(name, "x-amz-") && name == strings.ToLower(name) {
			amz[name] = value
		} else if value == "" {
			params = append(params, name)
		} else {
			params = append(params, name+"="+value)
		}
	}
	lines := []string{req.Method, req.Header.Get("Content-Md5"), req.Header.Get("Content-Type"), expires}
	for _, name := range slices.Sorted(maps.Keys(amz)) {
		lines = append(lines, name+":"+amz[name])
	}
	bucket, key, err := locate(req.Host, req.URL.Path, g.Domain)
	if err != nil {
		return nil, err
	}
	resource := escapePath("/" + bucket + "/" + key)
	if len(params) > 0 {
		resource += "?" + strings.Join(params, "&")
	}
	h := hmac.New(sha1.New, []byte(g.SecretKey))
	h.Write([]byte(strings.Join(append(lines, resource), "\n")))
	if !hmac.Equal([]byte(claimed), []byte(toBase64(h.Sum(nil)))) {
		return nil, errBadSignature
	}
	s := &signature{payload: cmp.Or(amz["x-amz-content-sha256"], unsignedPayload)}
	if s.payload == signedChunks || s.payload == signedChunksTrailer {
		return nil, errOldSignature
	}
	return s, nil
}
