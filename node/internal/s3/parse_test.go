package s3

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/usnode/usnode/internal/keys"
	"github.com/usnode/usnode/internal/names"
)

func TestCredentialsNeverChange(t *testing.T) {
	access, secret := Credentials(must(keys.FromWords(strings.Repeat("abandon ", 23) + "art")))
	if got := access + " " + secret; got != "USNDRPERWULVAOXW5RWP 9d280bf285f5a06025d6437edb829272afee5211" {
		t.Errorf("got %s", got)
	}
}

// The key, the body and the signatures are those of the example in Amazon's S3 reference.
func TestSignedTrailer(t *testing.T) {
	s := &signature{
		scope: "20130524/us-east-1/s3/aws4_request", at: time.Date(2013, 5, 24, 0, 0, 0, 0, time.UTC), payload: signedChunksTrailer,
		value: "106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e",
	}
	s.key = signingKey("wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY", s.scope)
	const last = "x-amz-trailer-signature:d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435\r\n\r\n"
	body := "10000;chunk-signature=b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2\r\n" + strings.Repeat("a", 65536) + "\r\n" +
		"400;chunk-signature=1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7\r\n" + strings.Repeat("a", 1024) + "\r\n" +
		"0;chunk-signature=2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992\r\n" +
		"x-amz-checksum-crc32c:sOO8/Q==\r\n" + last
	for _, test := range []struct {
		old, new string
		valid    bool
	}{
		{"", "", true}, {"Q==\r\n", "Q==\n\r\n", true}, // the second is how minio-go ends the line
		{"sOO8", "tOO8", false}, {last, "\r\n", false}, {"2ca2", "3ca2", false}, {"aaaa", "aaba", false},
	} {
		r := newChunkReader(strings.NewReader(strings.Replace(body, test.old, test.new, 1)), s, "x-amz-checksum-crc32c")
		data, err := io.ReadAll(r)
		if (err == nil) != test.valid || test.valid && r.trailer != toBase64(sumOf("CRC32C", data)) {
			t.Errorf("with %q for %q: %v, and the trailer is %q", test.new, test.old, err, r.trailer)
		}
	}
}

// The URL is the one that botocore 1.43 made with these keys.
func TestPresignedV2(t *testing.T) {
	const link = "http://127.0.0.1:8642/cli/large%20%2B%C3%A9.bin?AWSAccessKeyId=a&Signature=mg31klEHSLP4nqXUBG3Ii2TC6pg%3D&Expires=1797735818"
	g := &gateway{Config: Config{AccessKey: "a", SecretKey: "b", Domain: "localhost"}}
	for _, test := range []struct {
		method, old, new string
		left             time.Duration
		want             string
	}{
		{"GET", "", "", time.Hour, ""},
		{"GET", "127.0.0.1:8642/cli", "cli.localhost", time.Hour, ""},
		{"GET", "", "", -time.Second, "AccessDenied"},
		{"GET", "", "", 8 * 24 * time.Hour, "AuthorizationQueryParametersError"},
		{"PUT", "", "", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "large", "other", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "=1797735818", "=1797735819", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "?", "?x-amz-copy-source=a/b&", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "?", "?X-Amz-Meta-A=b&", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "?", "?uploads&", time.Hour, "SignatureDoesNotMatch"},
		{"GET", "Id=a", "Id=c", time.Hour, "InvalidAccessKeyId"},
	} {
		req, got := must(http.NewRequestWithContext(t.Context(), test.method, strings.Replace(link, test.old, test.new, 1), nil)), ""
		if _, err := g.authenticate(req, req.URL.Query(), time.Unix(1797735818, 0).Add(-test.left)); err != nil {
			got = toAPIError(err).code
		}
		if got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}

func FuzzChunks(f *testing.F) {
	f.Add([]byte("3\r\nabc\r\n0\r\nt:v\r\n\r\n"), uint8(2))
	f.Add([]byte("7fffffffffffffff;chunk-signature=\r\n"), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, size uint8) {
		decode := func(from io.Reader, mode string) ([]byte, error) {
			return io.ReadAll(newChunkReader(from, &signature{payload: mode}, "t"))
		}
		whole, err := decode(bytes.NewReader(data), unsignedChunksTrailer)
		slow, slowErr := decode(iotest.OneByteReader(bytes.NewReader(data)), unsignedChunksTrailer)
		if !bytes.Equal(whole, slow) || (err == nil) != (slowErr == nil) {
			t.Fatalf("%q (%v) at once, but %q (%v) byte by byte", whole, err, slow, slowErr)
		}
		if _, err := decode(bytes.NewReader(data), signedChunks); err == nil {
			t.Fatal("chunks that nobody signed were accepted")
		}
		var framed []byte
		for chunk := range slices.Chunk(data, int(size)+1) {
			framed = fmt.Appendf(framed, "%x\r\n%s\r\n", len(chunk), chunk)
		}
		if _, err := decode(bytes.NewReader(framed), unsignedChunksTrailer); err == nil {
			t.Fatal("a body with no end was accepted")
		}
		if got, err := decode(bytes.NewReader(append(framed, "0\r\nt:v\r\n\r\n"...)), unsignedChunksTrailer); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}

func FuzzAuthenticate(f *testing.F) {
	const credential = "Credential=KEY/20130524/r/s3/aws4_request"
	f.Add(signingAlgorithm+" "+credential+", SignedHeaders=host;x-amz-date, Signature=00", "a=b", "20130524T000000Z")
	f.Add("", "X-Amz-Algorithm="+signingAlgorithm+"&X-Amz-"+credential+"&X-Amz-Date=20130524T000000Z&X-Amz-Expires=9&X-Amz-SignedHeaders=host&X-Amz-Signature=00", "")
	f.Add("", "AWSAccessKeyId=KEY&Expires=1369353700&Signature=00&x-amz-a=b", "")
	g := &gateway{Config: Config{AccessKey: "KEY", SecretKey: "secret"}}
	f.Fuzz(func(t *testing.T, authorization, rawQuery, date string) {
		req := &http.Request{Method: "GET", URL: &url.URL{Path: "/b/k"}, Header: http.Header{"Authorization": {authorization}, "X-Amz-Content-Sha256": {unsignedPayload}}}
		if date != "" {
			req.Header.Set("X-Amz-Date", date)
		}
		query, _ := url.ParseQuery(rawQuery)
		if _, err := g.authenticate(req, query, time.Date(2013, 5, 24, 0, 0, 1, 0, time.UTC)); err == nil || toAPIError(err).status/100 != 4 {
			t.Fatalf("a request that nobody signed got %v", err)
		}
	})
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"bytes=0-0", "bytes=-5", "bytes=5-", "bytes=1-99999999999999999999", "bytes=-"} {
		f.Add(seed, uint32(10))
	}
	f.Fuzz(func(t *testing.T, text string, size uint32) {
		s, err := parseRange(text, int64(size))
		if err == nil && (s.offset < 0 || s.offset+s.length > int64(size) || s.partial && s.length <= 0 || !s.partial && s.length != int64(size)) {
			t.Fatalf("got %+v", s)
		}
	})
}

func FuzzAddresses(f *testing.F) {
	f.Add("b.localhost:1", "/b/a%20+é")
	f.Add("[::1]:1", "b/k?versionId=null")
	f.Fuzz(func(t *testing.T, host, text string) {
		if bucket, key, err := locate(host, text, "localhost"); err == nil && (bucket == "" && key != "" || !strings.HasSuffix(text, key)) {
			t.Fatalf("located %q in %q", key, bucket)
		}
		if bucket, key, err := parseCopySource(text); err == nil {
			name := bucket + "/" + key
			if b, k, err := parseCopySource(escapePath(name)); err != nil || b != bucket || k != key || names.Check(name) != nil {
				t.Fatalf("the source %q came back as %q, %q, %v", name, b, k, err)
			}
		}
		if got, err := parseToken(token(text)); got != text || err != nil {
			t.Fatalf("the token came back as %q, %v", got, err)
		}
	})
}

func FuzzXML(f *testing.F) {
	f.Add("<Delete><Object><Key>a&amp;&#13;</Key><ETag>e</ETag></Object></Delete>")
	f.Add("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>e</ETag></Part></CompleteMultipartUpload>")
	f.Fuzz(func(t *testing.T, text string) {
		var completion completeRequest
		if parseXML([]byte(text), &completion) == nil {
			if _, err := completion.choose(nil); err == nil {
				t.Fatal("an upload with no parts was completed")
			}
		}
		var request deleteRequest
		if parseXML([]byte(text), &request) != nil {
			return
		}
		for _, d := range request.Objects {
			var key string
			if err := xml.Unmarshal(must(xml.Marshal(exact(d.Key))), &key); err != nil || key != d.Key {
				t.Fatalf("the key %q came back as %q, %v", d.Key, key, err)
			}
		}
	})
}

func FuzzJoinCRC(f *testing.F) {
	f.Add([]byte("1234"), []byte("56789"))
	f.Add([]byte("a"), []byte{})
	f.Add([]byte{}, content(1, 1000))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		for _, a := range algorithms[:3] {
			got := a.joinCRC(sumOf(a.name, first), sumOf(a.name, second), int64(len(second)))
			if want := sumOf(a.name, slices.Concat(first, second)); !bytes.Equal(got, want) {
				t.Fatalf("%s: got %x, want %x", a.name, got, want)
			}
		}
	})
}
