package s3_test

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

func testRclone(t *testing.T, renter *harness.Node) {
	rclone := newTool(t, "rclone", renter)
	rclone.args = []string{"--retries=1", "--low-level-retries=1"} // a retry would hide a fault
	rclone.env = append(rclone.env, "RCLONE_CONFIG_USNODE_TYPE=s3", "RCLONE_CONFIG_USNODE_PROVIDER=Other", "RCLONE_CONFIG_USNODE_ENDPOINT="+renter.S3.URL,
		"RCLONE_CONFIG_USNODE_ACCESS_KEY_ID="+renter.S3.AccessKey, "RCLONE_CONFIG_USNODE_SECRET_ACCESS_KEY="+renter.S3.SecretKey)
	tree := sourceTree(t)
	rclone.must("sync", tree, "usnode:synced")
	rclone.must("check", tree, "usnode:synced")

	// One file changes, one goes, one is renamed and one is only touched: the last two are copies.
	writeFile(t, tree, "c++/a+b.h", []byte("c++/a-b.h"))
	rclone.fails("1 differences found", "check", tree, "usnode:synced")
	harness.Check(t, os.Remove(filepath.Join(tree, "empty")))
	harness.Check(t, os.Rename(filepath.Join(tree, "100%", "%20%2F%zz"), filepath.Join(tree, "100%", "re+named %")))
	harness.Check(t, os.Chtimes(filepath.Join(tree, "large.bin"), time.Time{}, time.Unix(1e9, 0)))
	rclone.must("sync", "--track-renames", tree, "usnode:synced")
	rclone.must("check", "--download", tree, "usnode:synced")

	fetched := filepath.Join(t.TempDir(), "fetched")
	renter.Must(t, "get", "synced", fetched)
	sameTree(t, fetched, tree)
	renter.Must(t, "put", tree, "native")
	rclone.must("check", tree, "usnode:native")
	rclone.must("check", "--download", tree, "usnode:native")

	for _, bucket := range []string{"synced", "native"} {
		rclone.must("purge", "usnode:"+bucket)
		if left := rclone.must("lsf", "usnode:"); strings.Contains(left, bucket) {
			t.Errorf("after the purge of %s these are left:\n%s", bucket, left)
		}
	}
}

func testRestic(t *testing.T, net *harness.Devnet) {
	restic := newTool(t, "restic", net.Renter)
	restic.args = []string{"--no-cache", "--repo", "s3:" + net.Renter.S3.URL + "/restic"}
	restic.env = append(restic.env, "RESTIC_PASSWORD=a test's password")
	tree := sourceTree(t)
	restic.must("init")
	restic.must("backup", tree)
	awaitUploaded(t, net.Renter)

	contracts := net.Renter.Contracts(t)
	slices.SortFunc(contracts, func(a, b harness.Contract) int { return cmp.Compare(b.Sectors, a.Sectors) })
	if contracts[1].Sectors == 0 {
		t.Fatal("no two hosts hold data")
	}
	net.Host(t, contracts[0].Host).Kill(t)
	writeFile(t, tree, "large.bin", harness.Data(2, 6<<20))
	restic.must("backup", tree)

	net.Host(t, contracts[1].Host).Kill(t)
	packs := net.Renter.Files(t, "restic/data/")
	restic.must("forget", "--keep-last=1")
	restic.must("prune", "--max-unused=0")
	now := net.Renter.Files(t, "restic/data/")
	if !slices.ContainsFunc(packs, func(old harness.File) bool {
		return !slices.ContainsFunc(now, func(f harness.File) bool { return f.Name == old.Name })
	}) {
		t.Error("the prune deleted no pack")
	}
	awaitUploaded(t, net.Renter)
	restic.must("check", "--read-data")
	restored := t.TempDir()
	restic.must("restore", "latest", "--target", restored)
	sameTree(t, filepath.Join(restored, tree), tree)
}

func testAWSCLI(t *testing.T, renter *harness.Node) {
	aws := newTool(t, "aws", renter)
	aws.args = []string{"--endpoint-url", renter.S3.URL, "--output", "text"}
	aws.env = append(aws.env, "AWS_MAX_ATTEMPTS=1", "AWS_PAGER=")
	dir, data := t.TempDir(), harness.Data(3, 200<<20)
	const object = "s3://cli/large +é.bin"
	aws.must("s3", "mb", "s3://cli")
	aws.must("s3", "cp", writeFile(t, dir, "up", data), object, "--metadata", "colour=blue")

	var sums []byte
	for part := range slices.Chunk(data, 8<<20) {
		sum := md5.Sum(part)
		sums = append(sums, sum[:]...)
	}
	got := aws.must("s3api", "head-object", "--bucket", "cli", "--key", "large +é.bin", "--query", "[ETag, Metadata.colour]")
	if want := fmt.Sprintf("\"%x-25\"\tblue\n", md5.Sum(sums)); got != want {
		t.Errorf("the object is %q, want %q", got, want)
	}
	aws.must("s3", "cp", object, filepath.Join(dir, "down"))
	if down, err := os.ReadFile(filepath.Join(dir, "down")); err != nil || !bytes.Equal(down, data) {
		t.Fatalf("the download differs: %d bytes, %v", len(down), err)
	}

	brief := aws.must("s3", "presign", object, "--expires-in", "1")
	if status, body := fetch(t, aws.must("s3", "presign", object), ""); status != http.StatusOK || !bytes.Equal(body, data) {
		t.Fatalf("the presigned URL gave status %d and %d bytes", status, len(body))
	}
	harness.Eventually(t, "the URL to expire", func() bool {
		status, body := fetch(t, brief, "bytes=0-0")
		return status == http.StatusForbidden && bytes.Contains(body, []byte("Request has expired"))
	})

	stranger := *aws
	stranger.env = append(slices.Clone(aws.env), "AWS_SECRET_ACCESS_KEY=wrong")
	stranger.fails("SignatureDoesNotMatch", "s3", "rm", object)

	// The folders that the command line makes must not get in the way.
	small := t.TempDir()
	writeFile(t, small, "a/b/c", []byte("from the command line"))
	renter.Must(t, "put", small, "cli/native")
	aws.must("s3", "sync", "s3://cli/native", filepath.Join(dir, "native"))
	sameTree(t, filepath.Join(dir, "native"), small)
	aws.must("s3", "rb", "--force", "s3://cli")
}

func fetch(t *testing.T, url, byteRange string) (int, []byte) {
	req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, strings.TrimSpace(url), nil)
	harness.Check(t, err)
	if byteRange != "" {
		req.Header.Set("Range", byteRange)
	}
	resp, err := http.DefaultClient.Do(req)
	harness.Check(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	harness.Check(t, err)
	return resp.StatusCode, body
}
