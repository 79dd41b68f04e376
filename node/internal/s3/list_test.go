package s3

import (
	"net/url"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	sdk "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

// list pages through both versions of the listing, which must agree. The first is URL-encoded.
func (b *bucket) list(prefix, delimiter string, pageSize int32) (all []string) {
	b.Helper()
	merge := func(objects []types.Object, prefixes []types.CommonPrefix, decode func(string) string) (page []string) {
		for _, o := range objects {
			page = append(page, decode(*o.Key))
		}
		for _, p := range prefixes {
			page = append(page, decode(*p.Prefix))
		}
		b.equal("the page is too long", len(page) > int(pageSize), false)
		return slices.Sorted(slices.Values(page))
	}
	for pages := sdk.NewListObjectsV2Paginator(b.s3, &sdk.ListObjectsV2Input{Bucket: b.name, Prefix: &prefix, Delimiter: &delimiter, MaxKeys: &pageSize}); pages.HasMorePages(); {
		out := must(pages.NextPage(b.Context()))
		b.equal("KeyCount", *out.KeyCount, len(out.Contents)+len(out.CommonPrefixes))
		all = append(all, merge(out.Contents, out.CommonPrefixes, strings.Clone)...)
	}
	var old []string
	decode := func(s string) string { return must(url.QueryUnescape(s)) }
	for marker, more := "", true; more; {
		out := must(b.s3.ListObjects(b.Context(), &sdk.ListObjectsInput{
			Bucket: b.name, Prefix: &prefix, Delimiter: &delimiter, MaxKeys: &pageSize, Marker: &marker, EncodingType: types.EncodingTypeUrl}))
		old = append(old, merge(out.Contents, out.CommonPrefixes, decode)...)
		marker, more = decode(aws.ToString(out.NextMarker)), *out.IsTruncated
	}
	b.equal("version 1", old, all)
	return all
}

func (b *bucket) bucketNames(pageSize int32) (all []string) {
	for pages := sdk.NewListBucketsPaginator(b.s3, &sdk.ListBucketsInput{MaxBuckets: &pageSize}); pages.HasMorePages(); {
		for _, found := range must(pages.NextPage(b.Context())).Buckets {
			all = append(all, *found.Name)
		}
	}
	return all
}

func testListing(b *bucket) {
	keys := []string{"%41", "a", "a b+c", "a-1", "a/", "a/1", "a/2/x", "a/2/y", "a0", "b/é", "z\r\n"}
	for _, key := range keys {
		b.put(key, nil)
	}
	b.putNative(*b.name+"0/neighbour", nil)
	for _, size := range []int32{1, 2, 1000} {
		b.equal("all", b.list("", "", size), keys)
		b.equal("top", b.list("", "/", size), "[%41 a a b+c a-1 a/ a0 b/ z\r\n]")
		b.equal("folder", b.list("a/", "/", size), "[a/ a/1 a/2/]")
		b.equal("odd delimiter", b.list("a/", "2/", size), "[a/ a/1 a/2/]")
		b.equal("nothing", b.list("c", "/", size), "[]")
	}
	out := must(b.s3.ListObjectsV2(b.Context(), &sdk.ListObjectsV2Input{Bucket: b.name, StartAfter: new("a0"), MaxKeys: new(int32(5000))}))
	b.equal("after a0", []any{*out.Contents[0].Key, *out.Contents[0].ETag, *out.MaxKeys}, []any{"b/é", etagFor(nil), 1000})
	out = must(b.s3.ListObjectsV2(b.Context(), &sdk.ListObjectsV2Input{Bucket: b.name, MaxKeys: new(int32(0))}))
	b.equal("no keys", []any{*out.KeyCount, *out.IsTruncated}, "[0 false]")
	for _, query := range []string{"?max-keys=-1", "?encoding-type=x", "?list-type=3", "?list-type=2&continuation-token=%21"} {
		b.expect("400 InvalidArgument", "GET", query, "")
	}
}

func testBuckets(b *bucket) {
	b.putNative("a-file-in-no-bucket", []byte("x"))
	all := b.bucketNames(1000)
	b.equal("listed", []bool{slices.Contains(all, *b.name), slices.Contains(all, "a-file-in-no-bucket")}, "[true false]")
	b.equal("in pages", b.bucketNames(1), all)
	b.equal("location", must(b.s3.GetBucketLocation(b.Context(), &sdk.GetBucketLocationInput{Bucket: b.name})).LocationConstraint, "")
	for _, key := range []string{"/k", "/marker/"} {
		b.expect("200", "PUT", key, "")
		b.expect("200", "PUT", "", "<CreateBucketConfiguration><LocationConstraint>eu-west-3</LocationConstraint></CreateBucketConfiguration>")
		b.expect("409 BucketNotEmpty", "DELETE", "", "")
		b.expect("204", "DELETE", key, "")
	}
	b.startUpload("unfinished", "", "")
	b.expect("200", "HEAD", "/", "")
	b.expect("204", "DELETE", "", "")
	b.equal("uploads left", len(must(b.renter.Multiparts.Unfinished(b.Context()))), 0)
	b.expect("404", "HEAD", "", "")
	b.expect("404 NoSuchBucket", "PUT", "/k", "")
	b.expect("404 NoSuchBucket", "GET", "", "")
	b.name = new("..")
	b.expect("400 InvalidBucketName", "PUT", "", "")
}

func testNativeFiles(b *bucket) {
	b.name = new("My Photos")
	b.putNative("My Photos/trip/a", []byte("one"))
	first := *b.has("trip/a", []byte("one")).ETag
	b.equal("the ETag has the multipart form", strings.HasSuffix(first, `-1"`), true)
	b.equal("the ETag is stable", *must(b.s3.ListObjectsV2(b.Context(), &sdk.ListObjectsV2Input{Bucket: b.name})).Contents[0].ETag, first)
	b.putNative("My Photos/trip/a", []byte("two"))
	b.expect("412 PreconditionFailed", "GET", "/trip/a", "", "If-Match: "+first)

	b.expect("204", "DELETE", "/trip/a", "")
	b.expect("200", "HEAD", "", "") // though it never had an entry of its own
	b.putNative("My Photos/empty/", nil)
	b.equal("a folder", b.list("", "", 10), "[empty/]")
	b.expect("204", "DELETE", "", "")
	b.expect("404", "HEAD", "", "")
}
