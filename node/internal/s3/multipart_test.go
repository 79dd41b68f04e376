package s3

import (
	"bytes"
	"fmt"
	"slices"

	sdk "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

func (b *bucket) startUpload(key string, a types.ChecksumAlgorithm, kind types.ChecksumType) *string {
	return must(b.s3.CreateMultipartUpload(b.Context(), &sdk.CreateMultipartUploadInput{
		Bucket: b.name, Key: &key, ChecksumAlgorithm: a, ChecksumType: kind, Metadata: map[string]string{"k": "v"}})).UploadId
}

func (b *bucket) putPart(id *string, number int32, data []byte, a types.ChecksumAlgorithm) types.CompletedPart {
	out := must(b.s3.UploadPart(b.Context(), &sdk.UploadPartInput{
		Bucket: b.name, Key: new("k"), UploadId: id, PartNumber: &number, Body: bytes.NewReader(data), ChecksumAlgorithm: a}))
	return types.CompletedPart{PartNumber: &number, ETag: out.ETag, ChecksumCRC32: out.ChecksumCRC32, ChecksumSHA256: out.ChecksumSHA256}
}

func (b *bucket) completion(id *string, parts ...types.CompletedPart) *sdk.CompleteMultipartUploadInput {
	return &sdk.CompleteMultipartUploadInput{Bucket: b.name, Key: new("k"), UploadId: id, MultipartUpload: &types.CompletedMultipartUpload{Parts: parts}}
}

func testMultipart(b *bucket) {
	b.put("k", []byte("earlier"))
	head, tail := content(7, minPartSize), content(8, 1234)
	id := b.startUpload("k", "", "")
	last, stale := b.putPart(id, 7, tail, ""), b.putPart(id, 2, []byte("replaced"), "")
	first, unused := b.putPart(id, 2, head, ""), b.putPart(id, 9, []byte("unused"), "")
	var listed []any
	for pages := sdk.NewListPartsPaginator(b.s3, &sdk.ListPartsInput{Bucket: b.name, Key: new("k"), UploadId: id, MaxParts: new(int32(2))}); pages.HasMorePages(); {
		for _, p := range must(pages.NextPage(b.Context())).Parts {
			listed = append(listed, *p.PartNumber, *p.Size, *p.ETag)
		}
	}
	b.equal("parts", listed, []any{2, len(head), etagFor(head), 7, len(tail), etagFor(tail), 9, 6, *unused.ETag})

	wrongSum := first
	wrongSum.ChecksumCRC32 = last.ChecksumCRC32
	conditional, sized := b.completion(id, first, last), b.completion(id, first, last)
	conditional.IfNoneMatch, sized.MpuObjectSize = new("*"), new(int64(5))
	for in, want := range map[*sdk.CompleteMultipartUploadInput]string{
		b.completion(id): "MalformedXML", b.completion(id, last, first): "InvalidPartOrder", b.completion(id, first, first): "InvalidPartOrder",
		b.completion(id, stale, last): "InvalidPart", b.completion(id, wrongSum): "InvalidPart", b.completion(id, last, unused): "EntityTooSmall",
		b.completion(new("other"), first): "NoSuchUpload", conditional: "PreconditionFailed", sized: "InvalidRequest",
	} {
		b.equal("completion", code(b.s3.CompleteMultipartUpload(b.Context(), in)), want)
	}
	b.expect("404 NoSuchUpload", "DELETE", "/another-key?uploadId="+*id, "")
	b.expect("400 InvalidArgument", "PUT", "/k?partNumber=10001&uploadId="+*id, "")
	b.expect("400 BadDigest", "PUT", "/k?partNumber=7&uploadId="+*id, "spoiled", "Content-MD5: "+toBase64(md5Of(tail)))
	b.has("k", []byte("earlier"))

	etag := fmt.Sprintf(`"%x-2"`, md5Of(slices.Concat(md5Of(head), md5Of(tail))))
	b.equal("ETag", *must(b.s3.CompleteMultipartUpload(b.Context(), b.completion(id, first, last))).ETag, etag)
	got := b.has("k", slices.Concat(head, tail))
	b.equal("object", []any{*got.ETag, got.Metadata}, []any{etag, "map[k:v]"})
	b.expect("404 NoSuchUpload", "GET", "/k?uploadId="+*id, "")

	id = b.startUpload("k", "", "")
	b.putPart(id, 1, nil, "")
	b.expect("204", "DELETE", "/k?uploadId="+*id, "")
	b.expect("404 NoSuchUpload", "PUT", "/k?partNumber=1&uploadId="+*id, "late")
	b.equal("objects", b.list("", "", 10), "[k]")
}

func sumOf(name string, data []byte) []byte {
	h := must(algorithmNamed(name)).new()
	h.Write(data)
	return h.Sum(nil)
}

func testMultipartChecksums(b *bucket) {
	head, tail := content(9, minPartSize), content(10, 77)
	whole := slices.Concat(head, tail)
	upload := func(a types.ChecksumAlgorithm) *sdk.CompleteMultipartUploadInput {
		id := b.startUpload("k", a, "")
		return b.completion(id, b.putPart(id, 1, head, a), b.putPart(id, 2, tail, a))
	}
	in := upload(types.ChecksumAlgorithmCrc64nvme)
	b.expect("400 InvalidRequest", "PUT", "/k?partNumber=3&uploadId="+*in.UploadId, "", "X-Amz-Checksum-Crc32: AAAAAA==")
	in.ChecksumCRC64NVME = new(toBase64(sumOf("CRC64NVME", head)))
	b.equal("a wrong checksum", code(b.s3.CompleteMultipartUpload(b.Context(), in)), "BadDigest")
	in.ChecksumCRC64NVME = new(toBase64(sumOf("CRC64NVME", whole)))
	b.ok(b.s3.CompleteMultipartUpload(b.Context(), in))
	got := b.has("k", whole)
	b.equal("of the whole", []any{*got.ChecksumCRC64NVME, got.ChecksumType}, []any{*in.ChecksumCRC64NVME, fullObject})

	out := must(b.s3.CompleteMultipartUpload(b.Context(), upload(types.ChecksumAlgorithmSha256)))
	want := toBase64(sumOf("SHA256", slices.Concat(sumOf("SHA256", head), sumOf("SHA256", tail)))) + "-2"
	b.equal("of the parts", []any{*out.ChecksumSHA256, *b.has("k", whole).ChecksumSHA256, out.ChecksumType}, []any{want, want, composite})
	b.expect("400 InvalidRequest", "POST", "/k?uploads", "", "X-Amz-Checksum-Algorithm: SHA1", "X-Amz-Checksum-Type: FULL_OBJECT")
}

func testListUploads(b *bucket) {
	for _, key := range []string{"z", "a", "d/1", "a", "d/2"} {
		b.startUpload(key, "", "")
	}
	list := func(prefix, delimiter string) (all []string) {
		in := &sdk.ListMultipartUploadsInput{Bucket: b.name, Prefix: &prefix, Delimiter: &delimiter, MaxUploads: new(int32(1))}
		for pages := sdk.NewListMultipartUploadsPaginator(b.s3, in); pages.HasMorePages(); {
			page := must(pages.NextPage(b.Context()))
			for _, u := range page.Uploads {
				all = append(all, *u.Key)
			}
			for _, p := range page.CommonPrefixes {
				all = append(all, *p.Prefix)
			}
		}
		return all
	}
	b.equal("all", list("", ""), "[a a d/1 d/2 z]")
	b.equal("top", list("", "/"), "[a a d/ z]")
	b.equal("folder", list("d/", "/"), "[d/1 d/2]")
}
