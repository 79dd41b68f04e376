package s3

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	sdk "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/node/internal/renter/files"
)

const large = files.MaxSpooledSize + 1

func md5Of(data []byte) []byte {
	sum := md5.Sum(data)
	return sum[:]
}

func etagFor(data []byte) string { return fmt.Sprintf(`"%x"`, md5Of(data)) }

func testObjects(b *bucket) {
	for _, size := range []int{0, 1, blockSize, large - 1, large, 9 << 20} {
		data := content(1, size)
		b.equal("ETag of the put", *b.put("object", data).ETag, etagFor(data))
		got := b.has("object", data)
		b.equal("ETag", *got.ETag, etagFor(data))
		b.equal("has the default checksum", got.ChecksumCRC32 != nil, true)
		b.equal("only local", must(b.renter.Files.Stat(b.Context(), *b.name+"/object")).Local, size < large)
	}
	described := []string{"Content-Type: text/x-a", "Content-Encoding: gzip", "Cache-Control: no-cache", "Content-Language: de",
		"Content-Disposition: inline", "Expires: Thu, 01 Jan 2099 00:00:00 GMT", "X-Amz-Meta-Note: two  spaces, é"}
	b.expect("200", "PUT", "/described", "text", described...)
	head := b.expect("200", "HEAD", "/described", "").header
	for _, header := range append(described, "Content-Length: 4") {
		name, value, _ := strings.Cut(header, ": ")
		b.equal(name, head.Get(name), value)
	}
	b.equal("overridden type", b.expect("200", "HEAD", "/described?response-content-type=a%2Fb", "").header.Get("Content-Type"), "a/b")
	b.expect("400 MetadataTooLarge", "PUT", "/described", "", "X-Amz-Meta-A: "+strings.Repeat("a", maxMetadataBytes))
	b.expect("400 InvalidArgument", "PUT", "/described?x-amz-meta-a=b%0D%0Ac", "")

	b.expect("204", "DELETE", "/object", "")
	b.expect("204", "DELETE", "/object", "")
	b.expect("404 NoSuchKey", "GET", "/object", "")

	b.s3 = b.client(b.plain, func(o *sdk.Options) { o.UsePathStyle, o.BaseEndpoint = false, new("http://localhost:8642") })
	b.put("by/host", []byte("virtual"))
	b.equal("by path", b.expect("200", "GET", "/by/host", "").body, "virtual")
}

func testNames(b *bucket) {
	for _, key := range []string{"a b", "a+b", "100%", "%2F", "é/日本語", "q?a=1&b#c", "tab\tand\x01", `<&">`, "a:b;c,d=e@f$*'()!~", "back\\slash", "..."} {
		b.put(key, []byte(key))
		b.has(key, []byte(key))
		b.ok(b.renter.Files.Stat(b.Context(), *b.name+"/"+key))
	}
	b.put("x", []byte("x"))
	for _, path := range []string{"/a/../x", "/./x", "//x", "/a//x", "/nul%00", "/%ff"} {
		b.expect("400 InvalidArgument", "PUT", path, "other")
		b.expect("400 InvalidArgument", "DELETE", path, "")
		b.expect("404 NoSuchKey", "GET", path, "")
	}
	b.has("x", []byte("x"))
	b.expect("400 KeyTooLongError", "PUT", "/"+strings.Repeat("k", 1024), "")
	b.expect("400 InvalidArgument", "PUT", "/folder/", "content")
	b.expect("200", "PUT", "/folder/", "")
	b.equal("a control character in a listing", strings.Contains(b.expect("200", "GET", "?prefix=tab", "").body, "<Key>tab&#x9;and&#x1;</Key>"), true)
}

// The SDK sends a checksum in a header over HTTP, and in an unsigned trailer over TLS.
func testChecksums(b *bucket) {
	data := content(2, 3*blockSize+5)
	for _, server := range []*httptest.Server{b.plain, b.tls} {
		b.s3 = b.client(server)
		for _, a := range algorithms {
			b.ok(b.s3.PutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: &a.name, Body: bytes.NewReader(data), ChecksumAlgorithm: types.ChecksumAlgorithm(a.name)}))
			got := b.has(a.name, data)
			validated, _ := sdk.GetChecksumValidationMetadata(got.ResultMetadata)
			b.equal("the SDK validated", validated.AlgorithmsUsed, []string{a.name})
			b.equal("Content-Encoding", aws.ToString(got.ContentEncoding), "")
		}
	}
	b.ok(b.s3.PutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: new("stream"), Body: io.MultiReader(bytes.NewReader(data))}))
	b.has("stream", data)
	part := b.expect("206", "GET", "/CRC32", "", "Range: bytes=0-0", "X-Amz-Checksum-Mode: ENABLED")
	b.equal("a range's checksum", part.header.Get("X-Amz-Checksum-Crc32"), "")
}

func testReads(b *bucket) {
	for _, size := range []int{100, large} {
		data := content(3, size)
		etag := *b.put("k", data).ETag
		for text, want := range map[string][2]int{"0-0": {0, 1}, "7-49": {7, 50}, "90-": {90, size}, "-3": {size - 3, size}, "1-99999999999999999999": {1, size}} {
			a := b.expect("206", "GET", "/k", "", "Range: bytes="+text, "If-Range: "+etag)
			b.equal(text, a.body == string(data[want[0]:want[1]]), true)
			b.equal(text, a.header.Get("Content-Range"), fmt.Sprintf("bytes %d-%d/%d", want[0], want[1]-1, size))
		}
		b.expect("416 InvalidRange", "GET", "/k", "", fmt.Sprintf("Range: bytes=%d-", size))
		b.expect("416 InvalidRange", "GET", "/k", "", "Range: bytes=-0")
	}
	head := b.expect("200", "HEAD", "/k", "").header
	etag, modified, earlier := head.Get("ETag"), head.Get("Last-Modified"), httpTime(time.Now().Add(-time.Hour))
	for outcome, cases := range map[string][][]string{
		"200": {{`If-Match: "a", ` + etag}, {"If-Match: *", "If-Unmodified-Since: " + earlier}, {"If-Modified-Since: " + earlier},
			{"If-Unmodified-Since: " + modified}, {"Range: bytes=0-1", `If-Range: "old"`}, {"Range: bytes=0-1,4-5"}, {"Range: bytes=5-1"}},
		"304":                    {{"If-None-Match: " + etag}, {"If-None-Match: W/" + etag}, {"If-Modified-Since: " + modified}},
		"412 PreconditionFailed": {{`If-Match: "old"`}, {"If-Unmodified-Since: " + earlier}},
	} {
		for _, headers := range cases {
			b.expect(outcome, "GET", "/k", "", headers...)
		}
	}
}

func testConditionalWrites(b *bucket) {
	for _, size := range []int{10, large} {
		key := fmt.Sprint(size)
		var racers sync.WaitGroup
		var won, lost, winner atomic.Int32
		for i := range byte(4) {
			racers.Go(func() {
				switch code(b.s3.PutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: &key, Body: bytes.NewReader(content(i, size)), IfNoneMatch: new("*")})) {
				case "OK":
					won.Add(1)
					winner.Store(int32(i))
				case "PreconditionFailed":
					lost.Add(1)
				}
			})
		}
		racers.Wait()
		b.equal("racers that won and lost", []int32{won.Load(), lost.Load()}, []int{1, 3})
		etag := *b.has(key, content(byte(winner.Load()), size)).ETag
		b.expect("200", "PUT", "/"+key, "second", "If-Match: "+etag)
		b.expect("412 PreconditionFailed", "PUT", "/"+key, "third", "If-Match: "+etag)
		b.has(key, []byte("second"))
	}
	b.expect("404 NoSuchKey", "PUT", "/absent", "", `If-Match: "a"`)
}

func testCopy(b *bucket) {
	data := content(4, 3<<20)
	b.expect("200", "PUT", "/a%20%2B", string(data), "Content-Type: a/b", "X-Amz-Meta-K: v")
	source := "X-Amz-Copy-Source: /" + *b.name + "/a%20+"
	before := must(b.renter.Status(b.Context())).Uploaded
	out, err := b.s3.CopyObject(b.Context(), &sdk.CopyObjectInput{Bucket: b.name, Key: new("copy"), CopySource: new(*b.name + "/a%20%2B")})
	b.ok(out, err)
	b.equal("ETag", *out.CopyObjectResult.ETag, etagFor(data))
	b.equal("the content was uploaded again", must(b.renter.Status(b.Context())).Uploaded-before >= uint64(len(data)), false)

	b.expect("400 InvalidRequest", "PUT", "/a%20%2B", "", source)
	b.expect("200", "PUT", "/a%20%2B", "", source, "X-Amz-Metadata-Directive: REPLACE", "X-Amz-Meta-New: 1")
	replaced := b.has("a +", data)
	b.equal("replaced", []any{replaced.Metadata, *replaced.ETag}, []any{"map[new:1]", etagFor(data)})
	b.expect("412 PreconditionFailed", "PUT", "/copy", "", source, `X-Amz-Copy-Source-If-Match: "old"`)
	b.expect("412 PreconditionFailed", "PUT", "/copy", "", source, "X-Amz-Copy-Source-If-None-Match: "+etagFor(data))
	b.expect("404 NoSuchBucket", "PUT", "/copy", "", "X-Amz-Copy-Source: absent/a")
	b.expect("204", "DELETE", "/a%20%2B", "")
	b.expect("404 NoSuchKey", "PUT", "/copy", "", source)
	copied := b.has("copy", data)
	b.equal("copied", []any{copied.Metadata, *copied.ContentType}, "[map[k:v] a/b]")
}

func testBatchDelete(b *bucket) {
	for _, key := range []string{"a&b", " c ", "kept"} {
		b.put(key, nil)
	}
	out, err := b.s3.DeleteObjects(b.Context(), &sdk.DeleteObjectsInput{Bucket: b.name, Delete: &types.Delete{Objects: []types.ObjectIdentifier{
		{Key: new("a&b")}, {Key: new(" c ")}, {Key: new("absent")},
		{Key: new("")}, {Key: new("x/../kept")}, {Key: new("kept"), VersionId: new("3")}, {Key: new("kept"), ETag: new("other")},
	}}})
	b.ok(out, err)
	b.equal("deleted and refused", []int{len(out.Deleted), len(out.Errors)}, []int{3, 4})
	const one = "<Object><Key>kept</Key></Object>"
	b.expect("400 MalformedXML", "POST", "?delete", "<Delete>"+one)
	b.expect("400 MalformedXML", "POST", "?delete", "<Delete>"+strings.Repeat(one, maxDeletions+1)+"</Delete>")
	b.expect("400 BadDigest", "POST", "?delete", "<Delete>"+one+"</Delete>", "Content-MD5: "+toBase64(md5Of(nil)))
	b.expect("400 MaxMessageLengthExceeded", "POST", "?delete", strings.Repeat(" ", maxXMLBytes+1), "Expect: 100-continue")
	b.expect("400 MaxMessageLengthExceeded", "POST", "?delete", strings.Repeat("<a>", maxXMLTags+1))
	b.equal("left", b.list("", "", 1000), "[kept]")
}

func testRecovery(b *bucket) {
	b.expect("200", "PUT", "/small", "small", "Content-Type: a/b", "X-Amz-Meta-K: é")
	b.put("large", content(5, large))
	b.putNative(*b.name+"/native", []byte("native"))
	describe := func() (all []string) {
		for _, key := range []string{"/small", "/large", "/native"} {
			header := b.expect("200", "HEAD", key, "", "X-Amz-Checksum-Mode: ENABLED").header
			header.Del("Date")
			header.Del("X-Amz-Request-Id")
			all = append(all, fmt.Sprint(header))
		}
		return append(all, b.bucketNames(1000)...)
	}
	before, old := describe(), b.env
	b.ok(nil, b.renter.Files.FlushSpool(b.Context()))
	b.stopRenter()
	b.startRenter(b.T, b.market.EnvAt(b, b.TempDir(), old.Keys, func(c *config.Config) { *c = old.Config }))
	b.s3 = b.client(b.plain)
	b.equal("after recovery", describe(), before)
	b.has("small", []byte("small"))
	b.has("large", content(5, large))
}

func testLostHosts(b *bucket) {
	data := content(6, 96<<20) // more than a download reads ahead
	b.put("k", data)
	resp, err := b.plain.Client().Do(b.request("GET", "/k", nil))
	b.ok(resp, err)
	defer resp.Body.Close()
	b.stopHosts[0]()
	b.stopHosts[1]()
	got, err := io.ReadAll(resp.Body)
	if resp.StatusCode != http.StatusOK || err == nil || !bytes.HasPrefix(data, got) {
		b.Errorf("a download that lost its hosts ended with status %d and %v after %d bytes", resp.StatusCode, err, len(got))
	}
	b.expect("503 ServiceUnavailable", "GET", "/k", "")
	b.expect("200", "HEAD", "/k", "")
}
