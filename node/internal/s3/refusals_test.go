package s3

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	sdk "github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/usnode/usnode/node/internal/role/roletest"
)

var earlier = []byte("the earlier object")

func testSignatures(b *bucket) {
	b.put("k", earlier)
	for want, keys := range map[string]aws.Credentials{
		"SignatureDoesNotMatch": {AccessKeyID: b.keys.AccessKeyID, SecretAccessKey: "wrong"},
		"InvalidAccessKeyId":    {AccessKeyID: "WRONG", SecretAccessKey: b.keys.SecretAccessKey},
	} {
		stranger := b.client(b.plain, func(o *sdk.Options) { o.Credentials = static(keys) })
		b.equal("put", code(stranger.PutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: new("k"), Body: strings.NewReader("new")})), want)
		b.equal("get", code(stranger.GetObject(b.Context(), &sdk.GetObjectInput{Bucket: b.name, Key: new("k")})), want)
	}
	for i, test := range []struct {
		want  string
		spoil func(*http.Request)
	}{
		{"403 AccessDenied", func(r *http.Request) { r.Header.Del("Authorization") }},
		{"403 AccessDenied", func(r *http.Request) { r.Header.Set("X-Amz-Meta-Added", "later") }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.Header.Set("X-Amz-Meta-A", "changed") }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.Header.Set("X-Amz-Content-Sha256", unsignedPayload) }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.Method = "DELETE" }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.URL.Path += "2" }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.URL.RawQuery = "x-id=a" }},
		{"403 SignatureDoesNotMatch", func(r *http.Request) { r.Host = "other.localhost" }},
		{"400 InvalidRequest", func(r *http.Request) { r.Header.Set("Authorization", "AWS key:version2") }},
		{"400 AuthorizationHeaderMalformed", func(r *http.Request) { r.Header.Set("Authorization", signingAlgorithm+" Credential=a") }},
	} {
		req := b.request("PUT", "/k", []byte("new"), "X-Amz-Meta-A: signed")
		test.spoil(req)
		b.equal(fmt.Sprint("spoiled request ", i), b.send(req).outcome, test.want)
	}
	for _, skew := range []time.Duration{-time.Hour, time.Hour} {
		b.equal("a wrong clock", b.send(b.requestAt(time.Now().Add(skew), "PUT", "/k", nil)).outcome, "403 RequestTimeTooSkewed")
	}
	b.has("k", earlier)
}

func testPresigned(b *bucket) {
	use := func(method, url string, body []byte, header http.Header) answer {
		req := must(http.NewRequestWithContext(b.Context(), method, url, bytes.NewReader(body)))
		req.Header = header
		return b.send(req)
	}
	presigner := sdk.NewPresignClient(b.s3)
	put := must(presigner.PresignPutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: new("a +é"), Metadata: map[string]string{"k": "v"}}))
	b.equal("put", use("PUT", put.URL, earlier, put.SignedHeader).outcome, "200")
	get := must(presigner.PresignGetObject(b.Context(), &sdk.GetObjectInput{Bucket: b.name, Key: new("a +é")}))
	got := use("GET", get.URL, nil, get.SignedHeader)
	b.equal("get", []string{got.body, got.header.Get("X-Amz-Meta-K")}, []string{string(earlier), "v"})
	b.equal("another method", use("DELETE", get.URL, nil, get.SignedHeader).outcome, "403 SignatureDoesNotMatch")
	b.equal("a longer life", use("GET", strings.Replace(get.URL, "Expires=900", "Expires=901", 1), nil, get.SignedHeader).outcome, "403 SignatureDoesNotMatch")
	put.SignedHeader.Set("X-Amz-Copy-Source", *b.name+"/secret")
	b.equal("made into a copy", use("PUT", put.URL, nil, put.SignedHeader).outcome, "403 AccessDenied")

	presign := func(query, payload string, age time.Duration) string {
		req := must(http.NewRequestWithContext(b.Context(), "PUT", b.plain.URL+"/"+*b.name+"/k?"+query, nil))
		url, _, err := v4.NewSigner().PresignHTTP(b.Context(), b.keys, req, payload, "s3", region, time.Now().Add(-age))
		return must(url, err)
	}
	b.equal("old but valid", use("PUT", presign("X-Amz-Expires=7200", unsignedPayload, time.Hour), earlier, http.Header{}).outcome, "200")
	hash := sha256Hex("the only body allowed")
	for url, want := range map[string]string{
		presign("X-Amz-Expires=60", unsignedPayload, 62*time.Second):    "403 AccessDenied",
		presign("X-Amz-Expires=60", unsignedPayload, -time.Hour):        "403 AccessDenied",
		presign("X-Amz-Expires=604801", unsignedPayload, 0):             "400 AuthorizationQueryParametersError",
		presign("X-Amz-Expires=60&X-Amz-Content-Sha256="+hash, hash, 0): "400 XAmzContentSHA256Mismatch",
	} {
		b.equal(url, use("PUT", url, []byte("new"), http.Header{"X-Amz-Content-Sha256": {unsignedPayload}}).outcome, want)
	}
	b.has("k", earlier)
}

func testSpoiledBodies(b *bucket) {
	b.put("k", earlier)
	for _, size := range []int{0, 100, large} {
		body := string(content(11, size))
		b.expect("400 XAmzContentSHA256Mismatch", "PUT", "/k", body, "X-Amz-Content-Sha256: "+sha256Hex("other"))
		b.expect("400 BadDigest", "PUT", "/k", body, "Content-MD5: "+toBase64(md5Of(earlier)))
		for _, a := range algorithms {
			b.expect("400 BadDigest", "PUT", "/k", body, a.header()+": "+toBase64(sumOf(a.name, earlier)))
		}
	}
	b.expect("400 InvalidDigest", "PUT", "/k", "", "Content-MD5: AAAA")
	b.expect("400 InvalidRequest", "PUT", "/k", "", "X-Amz-Checksum-Crc32: ")
	b.expect("400 InvalidRequest", "PUT", "/k", "", "X-Amz-Checksum-Crc32: AAAAAA==", "X-Amz-Checksum-Crc32c: AAAAAA==")
	b.expect("400 InvalidRequest", "PUT", "/k", "", "X-Amz-Trailer: x-amz-checksum-crc32")
	b.expect("400 InvalidArgument", "PUT", "/k", "", "X-Amz-Content-Sha256: STREAMING-OTHER")

	chunked := func(want, body string, length int) {
		b.Helper()
		b.expect(want, "PUT", "/k", body, "X-Amz-Content-Sha256: "+unsignedChunksTrailer, "Content-Encoding: aws-chunked",
			"X-Amz-Trailer: x-amz-checksum-crc32", fmt.Sprint("X-Amz-Decoded-Content-Length: ", length))
	}
	const chunks = "3\r\nnew\r\n0\r\n"
	trailer := "x-amz-checksum-crc32:" + toBase64(sumOf("CRC32", []byte("new"))) + "\r\n\r\n"
	chunked("400 BadDigest", chunks+"x-amz-checksum-crc32:AAAAAA==\r\n\r\n", 3)
	chunked("400 MalformedTrailerError", chunks+"\r\n", 3)
	chunked("400 MalformedTrailerError", chunks+trailer+"more\r\n", 3)
	chunked("400 IncompleteBody", chunks+trailer, 2)
	chunked("400 IncompleteBody", chunks+trailer, 4)
	chunked("400 IncompleteBody", "3\r\nnew\r\n", 3)
	chunked("400 InvalidRequest", "2\r\nnew\r\n0\r\n"+trailer, 3)
	b.has("k", earlier)
	chunked("200", chunks+trailer, 3)
	b.has("k", []byte("new"))
}

// testSignedChunks has the SDK's stream signer sign the chunks.
func testSignedChunks(b *bucket) {
	b.put("k", earlier)
	data := content(12, large)
	send := func(spoil func([][]byte) [][]byte) string {
		frame := func(signer *v4.StreamSigner, at time.Time) (frames [][]byte) {
			for _, chunk := range append(slices.Collect(slices.Chunk(data, 64<<10)), nil) {
				signature := must(signer.GetSignature(b.Context(), nil, chunk, at))
				frames = append(frames, fmt.Appendf(nil, "%x;chunk-signature=%x\r\n%s\r\n", len(chunk), signature, chunk))
			}
			return spoil(frames)
		}
		at := time.Now()
		req := b.requestAt(at, "PUT", "/k", nil, "X-Amz-Content-Sha256: "+signedChunks, fmt.Sprint("X-Amz-Decoded-Content-Length: ", len(data)))
		_, seed, _ := strings.Cut(req.Header.Get("Authorization"), "Signature=")
		req.Body = io.NopCloser(bytes.NewReader(slices.Concat(frame(v4.NewStreamSigner(b.keys, "s3", region, must(hex.DecodeString(seed))), at)...)))
		return b.send(req).outcome
	}
	// The faults lie near the end, so that the client has sent all by the time it is refused.
	b.equal("a changed byte", send(func(f [][]byte) [][]byte { f[15][1000]++; return f }), "403 SignatureDoesNotMatch")
	b.equal("chunks swapped", send(func(f [][]byte) [][]byte { f[15], f[16] = f[16], f[15]; return f }), "403 SignatureDoesNotMatch")
	b.equal("no last chunk", send(func(f [][]byte) [][]byte { return f[:len(f)-1] }), "400 IncompleteBody")
	b.has("k", earlier)
	b.equal("unspoiled", send(slices.Clone), "200")
	b.has("k", data)
}

// dial returns a bare connection, and the bytes of a request to send on it.
func (b *bucket) dial(server *httptest.Server, req *http.Request) (*net.TCPConn, []byte) {
	conn := must(new(net.Dialer).DialContext(b.Context(), "tcp", server.Listener.Addr().String()))
	b.Cleanup(func() { conn.Close() })
	b.ok(nil, conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn.(*net.TCPConn), must(httputil.DumpRequestOut(req, true))
}

func testBrokenClients(b *bucket) {
	b.put("k", earlier)
	outcome := func(conn net.Conn) string {
		return b.receive(http.ReadResponse(bufio.NewReader(conn), nil)).outcome
	}
	for _, size := range []int{10_000, 20 << 20} {
		put := func() *http.Request {
			return b.request("PUT", "/k", content(13, size), "X-Amz-Content-Sha256: "+unsignedPayload)
		}
		conn, wire := b.dial(b.plain, put())
		b.ok(conn.Write(wire[:len(wire)/2]))
		b.ok(nil, conn.CloseWrite())
		b.equal("cut half way", outcome(conn), "400 IncompleteBody")

		conn, wire = b.dial(b.impatient, put())
		b.ok(conn.Write(wire[:len(wire)/2]))
		b.equal("stalled half way", outcome(conn), "400 RequestTimeout")
	}
	conn, wire := b.dial(b.plain, b.request("PUT", "/k", content(13, 5000), "X-Amz-Tagging: a=b"))
	b.ok(conn.Write(wire[:len(wire)/2]))
	b.equal("refused, and stalled", outcome(conn), "501 NotImplemented")
	conn, wire = b.dial(b.plain, b.request("PUT", "/k", content(13, 12<<20), "X-Amz-Tagging: a=b"))
	b.ok(conn.Write(wire))
	b.equal("refused, but heard out", outcome(conn), "501 NotImplemented")
	b.has("k", earlier)

	b.put("large", content(14, 24<<20))
	conn, wire = b.dial(b.impatient, b.request("GET", "/large", nil))
	b.ok(conn.Write(wire))
	b.ok(conn.Read(make([]byte, 1)))
	roletest.Eventually(b, "a reader that stalls is dropped", func() bool { return b.serving.Load() == 0 })
}

func testUnsupported(b *bucket) {
	b.put("k", earlier)
	for _, subresource := range strings.Fields("acl tagging versioning versions policy lifecycle cors encryption object-lock retention legal-hold " +
		"website replication attributes torrent restore select renameObject versionId=3 partNumber=1 unheard-of") {
		for _, method := range []string{"GET", "PUT", "POST", "DELETE"} {
			b.expect("501 NotImplemented", method, "?"+subresource, "")
			b.expect("501 NotImplemented", method, "/k?"+subresource, "")
		}
	}
	for _, header := range []string{
		"X-Amz-Acl: public-read", "X-Amz-Grant-Read: id=a", "X-Amz-Tagging: a=b", "X-Amz-Storage-Class: GLACIER",
		"X-Amz-Server-Side-Encryption: AES256", "X-Amz-Server-Side-Encryption-Customer-Key: a", "X-Amz-Object-Lock-Mode: COMPLIANCE",
		"X-Amz-Write-Offset-Bytes: 3", "Content-Range: bytes 0-2/9", "X-Amz-Checksum-Xxhash64: AAAA", "X-Amz-Website-Redirect-Location: /a",
	} {
		name, value, _ := strings.Cut(header, ": ")
		b.expect("501 NotImplemented", "PUT", "/k", "new", header)
		b.expect("501 NotImplemented", "PUT", "/k?"+name+"="+escape(value), "new")
		b.expect("501 NotImplemented", "POST", "/k?uploads", "", header)
	}
	b.expect("501 NotImplemented", "PUT", "", "", "X-Amz-Bucket-Object-Lock-Enabled: true")
	b.expect("501 NotImplemented", "DELETE", "/k", "", `If-Match: "other"`)
	b.expect("501 NotImplemented", "PUT", "/k?partNumber=1&uploadId=a", "", "X-Amz-Copy-Source: a/b")
	b.expect("501 NotImplemented", "PATCH", "/k", "")
	b.has("k", earlier)
	b.expect("200", "PUT", "/k", "", "X-Amz-Acl: private", "X-Amz-Storage-Class: STANDARD")
}
