package s3_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/usnode/usnode/test/harness"
)

const spooledObjects = 20

// sdk returns the AWS SDK for Go, with the checksums that its configuration loader turns on.
func sdk(url string, keysOf *harness.Node) *s3.Client {
	keys := aws.Credentials{AccessKeyID: keysOf.S3.AccessKey, SecretAccessKey: keysOf.S3.SecretKey}
	return s3.New(s3.Options{
		Region: "us-east-1", BaseEndpoint: &url, UsePathStyle: true, Retryer: aws.NopRetryer{},
		Credentials:                aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) { return keys, nil }),
		RequestChecksumCalculation: aws.RequestChecksumCalculationWhenSupported,
		ResponseChecksumValidation: aws.ResponseChecksumValidationWhenSupported,
	})
}

var onlyLocal = regexp.MustCompile(`Only local\s+(\d+) file`)

// localFiles returns how many files "status" says are only on this machine.
func localFiles(t *testing.T, renter *harness.Node) string {
	if found := onlyLocal.FindStringSubmatch(renter.Must(t, "status")); found != nil {
		return found[1]
	}
	return "0"
}

func awaitUploaded(t *testing.T, renter *harness.Node) {
	harness.Eventually(t, "the spool and the catalogue to reach the hosts", func() bool {
		status := renter.Must(t, "status")
		return !onlyLocal.MatchString(status) && !strings.Contains(status, "have not reached the hosts")
	})
}

// snapshot describes all that S3 shows of the buckets whose names start with "kept".
func snapshot(t *testing.T, client *s3.Client) string {
	t.Helper()
	var text strings.Builder
	buckets, err := client.ListBuckets(t.Context(), &s3.ListBucketsInput{Prefix: new("kept")})
	harness.Check(t, err)
	for _, bucket := range buckets.Buckets {
		fmt.Fprintln(&text, *bucket.Name, bucket.CreationDate)
		listing, err := client.ListObjectsV2(t.Context(), &s3.ListObjectsV2Input{Bucket: bucket.Name})
		harness.Check(t, err)
		for _, o := range listing.Contents {
			got, err := client.GetObject(t.Context(), &s3.GetObjectInput{Bucket: bucket.Name, Key: o.Key})
			harness.Check(t, err)
			data, err := io.ReadAll(got.Body)
			harness.Check(t, err)
			harness.Check(t, got.Body.Close())
			fmt.Fprintf(&text, "%s %s %v %s %v %s %x\n", *o.Key, *got.ETag, got.LastModified, *got.ContentType, got.Metadata, aws.ToString(got.ChecksumCRC32), sha256.Sum256(data))
		}
	}
	return text.String()
}

func testSpool(t *testing.T, renter *harness.Node) {
	awaitUploaded(t, renter)
	renter.Restart(t, "--set", "s3.spool_delay=1h")
	client := sdk(renter.S3.URL, renter)
	_, err := client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: new("kept")})
	harness.Check(t, err)
	for i := range byte(spooledObjects) {
		_, err := client.PutObject(t.Context(), &s3.PutObjectInput{
			Bucket: new("kept"), Key: new(fmt.Sprint("small/", i)), Body: bytes.NewReader(harness.Data(i, 1000*int(i))),
			ContentType: new("text/x-test"), Metadata: map[string]string{"number": fmt.Sprint(i)},
		})
		harness.Check(t, err)
	}
	acknowledged, before := time.Now(), snapshot(t, client)

	renter.Restart(t, "--set", "s3.spool_delay=1h") // by SIGKILL
	if got, want := localFiles(t, renter), fmt.Sprint(spooledObjects+1); got != want {
		t.Errorf("status shows %s files as only local, want %s with the bucket", got, want)
	}
	if after := snapshot(t, sdk(renter.S3.URL, renter)); after != before {
		t.Fatalf("before the crash:\n%s\nand after:\n%s", before, after)
	}
	renter.Expect(t, "kept/small/7", harness.Data(7, 7000))

	// With a delay that has not run out yet, the objects must leave in time with no further request.
	delay := time.Since(acknowledged).Round(time.Second) + 20*time.Second
	renter.Restart(t, "--set", fmt.Sprintf("s3.spool_delay=%ds", delay/time.Second))
	awaitUploaded(t, renter)
	if took := time.Since(acknowledged); took > delay {
		t.Errorf("the objects reached the hosts after %v, and s3.spool_delay is %v", took, delay)
	}
	for _, f := range renter.Files(t, "kept/small/") {
		if f.GoodShards < f.MinShards {
			t.Errorf("%s has %d good shards", f.Name, f.GoodShards)
		}
	}
}

func testRecovery(t *testing.T, net *harness.Devnet) {
	old := net.Renter
	client := sdk(old.S3.URL, old)
	bucket, key := new("kept"), new("joined")
	upload, err := client.CreateMultipartUpload(t.Context(), &s3.CreateMultipartUploadInput{Bucket: bucket, Key: key, Metadata: map[string]string{"from": "parts"}})
	harness.Check(t, err)
	var parts []types.CompletedPart
	for i, size := range []int{5 << 20, 100} {
		number := new(int32(i + 1))
		part, err := client.UploadPart(t.Context(), &s3.UploadPartInput{Bucket: bucket, Key: key, UploadId: upload.UploadId, PartNumber: number, Body: bytes.NewReader(harness.Data(9, size))})
		harness.Check(t, err)
		parts = append(parts, types.CompletedPart{PartNumber: number, ETag: part.ETag})
	}
	_, err = client.CompleteMultipartUpload(t.Context(), &s3.CompleteMultipartUploadInput{
		Bucket: bucket, Key: key, UploadId: upload.UploadId, MultipartUpload: &types.CompletedMultipartUpload{Parts: parts}})
	harness.Check(t, err)
	old.Put(t, "kept/native", []byte("from the command line"))
	old.Restart(t, "--set", "s3.spool_delay=1s")
	client = sdk(old.S3.URL, old)
	_, err = client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: new("kept-empty")})
	harness.Check(t, err)
	before := snapshot(t, client)
	if lines := strings.Count(before, "\n"); lines != spooledObjects+4 {
		t.Fatalf("want two buckets and %d objects; got:\n%s", spooledObjects+2, before)
	}
	awaitUploaded(t, old)

	old.Kill(t)
	harness.Check(t, os.RemoveAll(old.Dir))
	restored := net.NewRenter(t, old.Words)
	restored.Must(t, "recover")
	if after := snapshot(t, sdk(restored.S3.URL, old)); after != before {
		t.Fatalf("before the recovery:\n%s\nand after:\n%s", before, after)
	}
}
