package s3

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	signingAlgorithm = "AWS4-HMAC-SHA256"
	timestampLayout  = "20060102T150405Z"
	maxClockSkew     = 15 * time.Minute
	maxURLLifetime   = 7 * 24 * time.Hour

	// What x-amz-content-sha256 may say in place of a hash.
	unsignedPayload       = "UNSIGNED-PAYLOAD"
	signedChunks          = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD"
	signedChunksTrailer   = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER"
	unsignedChunksTrailer = "STREAMING-UNSIGNED-PAYLOAD-TRAILER"
)

var errOldSignature = errInvalidRequest.saying("The authorization mechanism is not supported: use %s (Signature Version 4).", signingAlgorithm)

// A signature is a request's Signature Version 4. Those of the body's chunks chain on from it.
type signature struct {
	accessKey string
	scope     string // DATE/REGION/s3/aws4_request; any region will do
	at        time.Time
	lifetime  time.Duration // of a presigned URL; zero for a header
	headers   []string
	payload   string
	value     string
	key       []byte // set by authenticate
}

// authenticate checks everything but the body, which openPayload checks as it is read.
func (g *gateway) authenticate(req *http.Request, query url.Values, now time.Time) (*signature, error) {
	if query.Has("AWSAccessKeyId") {
		return g.authenticateV2(req, query, now)
	}
	s, err := parseSignature(req.Header, query)
	if err != nil {
		return nil, err
	}
	switch age := now.Sub(s.at); {
	case s.accessKey != g.AccessKey || g.SecretKey == "":
		return nil, errInvalidAccessKey
	case s.lifetime == 0 && age.Abs() > maxClockSkew:
		return nil, errTimeSkewed
	case age < -maxClockSkew:
		return nil, errAccessDenied.saying("Request is not valid yet.")
	case s.lifetime > 0 && age > s.lifetime:
		return nil, errExpired
	}
	// Otherwise the holder of a presigned PUT could add x-amz-copy-source, and read any object.
	for name := range req.Header {
		name = strings.ToLower(name)
		if strings.HasPrefix(name, "x-amz-") && name != "x-amz-content-sha256" && !slices.Contains(s.headers, name) {
			return nil, errAccessDenied.saying("The header %.80s is not signed.", name)
		}
	}
	s.key = signingKey(g.SecretKey, s.scope)
	// Most clients sign the path in S3's own escaping, and some as they sent it.
	for _, path := range []string{escapePath(req.URL.Path), req.URL.EscapedPath()} {
		if s.verify(s.value, signingAlgorithm, sha256Hex(s.canonicalRequest(req, path, query))) {
			// A presigned URL seldom signs the body, but a hash that is sent is still checked.
			if s.payload == unsignedPayload {
				s.payload = cmp.Or(req.Header.Get("X-Amz-Content-Sha256"), s.payload)
			}
			return s, nil
		}
	}
	return nil, errBadSignature
}

func parseSignature(header http.Header, query url.Values) (*signature, error) {
	switch inHeader, inQuery := header.Get("Authorization") != "", query.Has("X-Amz-Algorithm"); {
	case inHeader && inQuery:
		return nil, errInvalidArgument.saying("Sign either in the header or in the query.")
	case inHeader:
		return parseAuthorization(header)
	case inQuery:
		return parsePresigned(header, query)
	}
	return nil, errAccessDenied
}

func parseAuthorization(header http.Header) (*signature, error) {
	list, ok := strings.CutPrefix(header.Get("Authorization"), signingAlgorithm+" ")
	if !ok {
		return nil, errOldSignature
	}
	fields := map[string]string{}
	for field := range strings.SplitSeq(list, ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(field), "=")
		fields[name] = value
	}
	at, err := time.Parse(timestampLayout, header.Get("X-Amz-Date"))
	if err != nil {
		if at, err = http.ParseTime(header.Get("Date")); err != nil {
			return nil, errAccessDenied.saying("The request needs a valid X-Amz-Date or Date header.")
		}
	}
	s, ok := newSignature(fields["Credential"], fields["SignedHeaders"], fields["Signature"], at)
	if !ok {
		return nil, errBadAuthHeader
	}
	if s.payload = header.Get("X-Amz-Content-Sha256"); s.payload == "" {
		return nil, errInvalidRequest.saying("The header x-amz-content-sha256 is missing.")
	}
	return s, nil
}

func parsePresigned(header http.Header, query url.Values) (*signature, error) {
	at, err := time.Parse(timestampLayout, query.Get("X-Amz-Date"))
	s, ok := newSignature(query.Get("X-Amz-Credential"), query.Get("X-Amz-SignedHeaders"), query.Get("X-Amz-Signature"), at)
	if err != nil || !ok || query.Get("X-Amz-Algorithm") != signingAlgorithm {
		return nil, errBadAuthQuery
	}
	seconds, err := strconv.ParseUint(query.Get("X-Amz-Expires"), 10, 32)
	if s.lifetime = time.Duration(seconds) * time.Second; err != nil || s.lifetime <= 0 || s.lifetime > maxURLLifetime {
		return nil, errBadAuthQuery.saying("X-Amz-Expires must be from 1 second to 7 days.")
	}
	s.payload = cmp.Or(query.Get("X-Amz-Content-Sha256"), unsignedPayload)
	if slices.Contains(s.headers, "x-amz-content-sha256") {
		s.payload = header.Get("X-Amz-Content-Sha256")
	}
	return s, nil
}

func newSignature(credential, headers, value string, at time.Time) (*signature, bool) {
	s := &signature{at: at.UTC(), headers: strings.Split(headers, ";"), value: value}
	s.accessKey, s.scope, _ = strings.Cut(credential, "/")
	scope := strings.Split(s.scope, "/")
	// With no name twice, the canonical request is no longer than the request.
	distinct := len(slices.Compact(slices.Sorted(slices.Values(strings.Split(strings.ToLower(headers), ";"))))) == len(s.headers)
	return s, len(scope) == 4 && scope[0] == s.at.Format("20060102") && scope[2] == "s3" && scope[3] == "aws4_request" &&
		distinct && slices.Contains(s.headers, "host") && value != ""
}

func (s *signature) canonicalRequest(req *http.Request, path string, query url.Values) string {
	lines := []string{req.Method, cmp.Or(path, "/"), canonicalQuery(query)}
	for _, name := range s.headers {
		values := slices.Clone(req.Header.Values(name))
		switch name { // net/http moves these out of the header
		case "host":
			values = []string{req.Host}
		case "transfer-encoding":
			values = slices.Clone(req.TransferEncoding)
		}
		for i, value := range values {
			values[i] = strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r == ' ' || r == '\t' }), " ")
		}
		lines = append(lines, name+":"+strings.Join(values, ","))
	}
	return strings.Join(append(lines, "", strings.Join(s.headers, ";"), s.payload), "\n")
}

func canonicalQuery(query url.Values) string {
	var pairs [][]string
	for name, values := range query {
		for _, value := range values {
			if name != "X-Amz-Signature" {
				pairs = append(pairs, []string{escape(name), escape(value)})
			}
		}
	}
	slices.SortFunc(pairs, slices.Compare)
	joined := make([]string, len(pairs))
	for i, pair := range pairs {
		joined[i] = pair[0] + "=" + pair[1]
	}
	return strings.Join(joined, "&")
}

// escape percent-encodes all but RFC 3986's unreserved characters.
func escape(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }

func escapePath(s string) string { return strings.ReplaceAll(escape(s), "%2F", "/") }

// verify reports whether got signs the lines, as a message of that kind, at the request's time.
func (s *signature) verify(got, kind string, lines ...string) bool {
	message := strings.Join(append([]string{kind, s.at.Format(timestampLayout), s.scope}, lines...), "\n")
	return hmac.Equal([]byte(got), hex.AppendEncode(nil, mac(s.key, message)))
}

func signingKey(secret, scope string) []byte {
	key := []byte("AWS4" + secret)
	for part := range strings.SplitSeq(scope, "/") {
		key = mac(key, part)
	}
	return key
}

func mac(key []byte, message string) []byte {
	h := hmac.New(sha256.New, key)
	h.Write([]byte(message))
	return h.Sum(nil)
}

func sha256Hex(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:])
}
