package node_test

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/usnode/usnode/node/client"
)

var someTime = time.Date(2024, 2, 29, 12, 0, 0, 123456789, time.UTC)

func (w *world) testFiles(t *testing.T) {
	d, ctx := w.renter, t.Context()
	transfers := must(d.SubscribeTransfers(ctx))(t)
	defer transfers.Close()
	const name = "files/ü ?#%2F+\"\r\n<b>.html"
	data := content(2, 5<<20)
	receipt := must(d.Upload(ctx, name, bytes.NewReader(data), client.UploadOptions{Mode: 0o750, ModTime: someTime}))(t)
	expect(t, receipt.Files == 1 && receipt.Bytes == 5<<20 && receipt.Cost.ToInt().Sign() > 0, "the receipt", receipt)

	download := must(d.Download(ctx, name, client.DownloadOptions{}))(t)
	defer download.Close()
	var got bytes.Buffer
	must(io.Copy(&got, download))(t)
	file := download.File
	expect(t, bytes.Equal(got.Bytes(), data) && file.FileMode() == 0o750 && file.ModTime.Equal(someTime) &&
		file.ETag == must(d.Stat(ctx, name))(t).ETag, "the download", file)
	for _, direction := range []string{"upload", "download"} {
		await(t, transfers, func(x client.Transfer) bool {
			return x.Direction == direction && x.Name == name && x.State == "running"
		})
		done := await(t, transfers, func(x client.Transfer) bool { return x.Name == name && x.State != "running" })
		expect(t, done.State == "done" && done.Bytes == 5<<20, "the end of the "+direction, done)
	}
	header := d.request(t, "HEAD", must(d.Ticket(ctx, name))(t).Path, "", nil).Header
	expect(t, strings.HasPrefix(header.Get("Content-Disposition"), "attachment; filename*=") && header.Get("X-Content-Type-Options") == "nosniff" &&
		strings.Contains(header.Get("Content-Security-Policy"), "sandbox") && header.Get("Content-Length") == "5242880", "the headers", header)
	again := d.put(t, name, data)
	expect(t, again.Resumed > 0, "a second upload skips what the hosts have", again)

	d.put(t, "files/empty", nil)
	must(d.Upload(ctx, "files/folder/", nil, client.UploadOptions{}))(t)
	empty := d.get(t, "files/empty", client.DownloadOptions{Length: 10})
	expect(t, len(empty) == 0 && must(d.Stat(ctx, "files/folder/"))(t).Kind == client.KindFolder, "an empty file and a folder", empty)
	for _, path := range []string{"/files/", "/files/a//b", "/files/a/../b", "/files/./a", "/files/%00", "/files/%ff", "/files/a?mode=999", "/files/a?party=2", "/files/a?data=1", "/files/a?mtime=today"} {
		got := d.request(t, "PUT", path, d.info.Token, strings.NewReader("x"))
		expect(t, got.StatusCode == http.StatusBadRequest, "PUT "+path, got.Status)
	}
	expectCode(t, client.CodeNotFound, "a missing file", errOf(d.Download(ctx, "files/none", client.DownloadOptions{})))
}

func (w *world) testRanges(t *testing.T) {
	d, ctx := w.renter, t.Context()
	upload := func(text string) string {
		must(d.Upload(ctx, "ranges", strings.NewReader(text), client.UploadOptions{ModTime: someTime}))(t)
		return must(d.Stat(ctx, "ranges"))(t).ETag
	}
	old, etag := upload("abcdefghij"), upload("0123456789") // the same size and time
	for _, c := range []struct {
		headers     []string
		status      int
		span, bytes string
	}{
		{[]string{"Range", "bytes=2-4"}, 206, "bytes 2-4/10", "234"},
		{[]string{"Range", "bytes=-3"}, 206, "bytes 7-9/10", "789"},
		{[]string{"Range", "bytes=8-99"}, 206, "bytes 8-9/10", "89"},
		{[]string{"Range", "bytes=8-", "If-Range", etag}, 206, "bytes 8-9/10", "89"},
		{[]string{"Range", "bytes=8-", "If-Range", old}, 200, "", "0123456789"},
		{[]string{"Range", "bytes=10-"}, 416, "bytes */10", ""},
		{[]string{"If-Match", old}, 412, "", ""},
	} {
		got := d.request(t, "GET", "/files/ranges", d.info.Token, nil, c.headers...)
		expect(t, got.StatusCode == c.status && got.Header.Get("Content-Range") == c.span && (c.status > 400 || got.body == c.bytes), strings.Join(c.headers, " "), got.body)
	}
	part := d.get(t, "ranges", client.DownloadOptions{Offset: 3, Length: 2, ETag: etag})
	expect(t, string(part) == "34", "a range through the client", part)
	expectCode(t, client.CodeChanged, "resuming another version", errOf(d.Download(ctx, "ranges", client.DownloadOptions{Offset: 3, ETag: old})))
}

func (w *world) testTar(t *testing.T) {
	d, ctx := w.renter, t.Context()
	var archive bytes.Buffer
	writer := tar.NewWriter(&archive)
	for _, h := range []tar.Header{
		{Name: "./", Typeflag: tar.TypeDir, Mode: 0o700}, {Name: "./sub", Typeflag: tar.TypeDir, Mode: 0o751},
		{Name: "./sub/run", Mode: 0o755, Size: 700}, {Name: "link", Typeflag: tar.TypeSymlink, Mode: 0o777, Linkname: "sub/run"},
	} {
		h.ModTime, h.Format = someTime, tar.FormatPAX
		check(t, writer.WriteHeader(&h))
		must(writer.Write(content(3, int(h.Size))))(t)
	}
	check(t, writer.Close())
	cut := bytes.NewReader(archive.Bytes()[:archive.Len()-1024])
	expectCode(t, client.CodeInvalidParams, "a tar without its end", errOf(d.UploadTar(ctx, "cut", cut, client.Coding{})))

	receipt := must(d.UploadTar(ctx, "tar", &archive, client.Coding{}))(t)
	expect(t, receipt.Files == 4, "the receipt", receipt)
	for name, mode := range map[string]fs.FileMode{"tar/": fs.ModeDir | 0o700, "tar/sub/": fs.ModeDir | 0o751, "tar/sub/run": 0o755, "tar/link": fs.ModeSymlink | 0o777} {
		file := must(d.Stat(ctx, name))(t)
		expect(t, file.FileMode() == mode && file.ModTime.Equal(someTime), name, file)
	}
	target := d.get(t, "tar/link", client.DownloadOptions{})
	expect(t, string(target) == "sub/run" && bytes.Equal(d.get(t, "tar/sub/run", client.DownloadOptions{}), content(3, 700)), "the contents", target)
}

func (w *world) testFailedUploads(t *testing.T) {
	d, ctx := w.renter, t.Context()
	d.put(t, "kept", []byte("kept"))
	// The body has no end, so the error must come while it is being sent.
	for range 20 {
		expectCode(t, client.CodeInvalidParams, "a bad name", errOf(d.Upload(ctx, "a//b", noise(4), client.UploadOptions{})))
	}
	expectCode(t, client.CodeTooFewHosts, "too wide a coding", errOf(d.Upload(ctx, "kept", noise(4), client.UploadOptions{Coding: client.Coding{Data: 10, Parity: 10}})))
	reader := must(client.New(d.info.APIURL, d.info.ReadToken))(t)
	for range 20 {
		expectCode(t, client.CodeForbidden, "the read-only token", errOf(reader.Upload(ctx, "kept", noise(4), client.UploadOptions{})))
	}

	broken := errors.New("the disk broke")
	_, err := d.Upload(ctx, "kept", io.MultiReader(strings.NewReader("half"), iotest.ErrReader(broken)), client.UploadOptions{})
	expect(t, errors.Is(err, broken), "a failing source", err)
	for _, size := range []int64{3, 5} {
		_, err = d.Upload(ctx, "kept", strings.NewReader("four"), client.UploadOptions{Size: size})
		expect(t, err != nil, "a source of another size", err)
	}
	blocked, feed := io.Pipe()
	defer feed.Close()
	cancelled, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = feed.Write([]byte("half")) // returns once the upload reads
		cancel()
	}()
	_, err = d.Upload(cancelled, "kept", blocked, client.UploadOptions{})
	expect(t, errors.Is(err, context.Canceled), "cancelling while the source blocks", err)
	kept := d.get(t, "kept", client.DownloadOptions{})
	expect(t, string(kept) == "kept", "the file that was there", kept)
}
