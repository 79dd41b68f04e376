package renter

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/files"
	"github.com/usnode/usnode/node/internal/renter/policy"
)

func TestFilesOfEverySizeComeBack(t *testing.T) {
	w := newWorld(t, 3)
	r := w.renter()
	sizes := []int{0, 1, 127, 128, 129, chunk - 1, chunk, chunk + 1, 2*chunk + 12345}
	for i, size := range sizes {
		u := upload(fmt.Sprint("secret-name-", size), content(uint64(i), size))
		if i%2 == 0 {
			u.Size = -1 // as from a pipe
		}
		if receipt := must(r.Files.Put(t.Context(), u, policy.Coding{})); receipt.Bytes != int64(size) || (receipt.Cost.Sign() > 0) != (size > 0) {
			t.Errorf("%d bytes: receipt %+v", size, receipt)
		}
	}
	for _, h := range w.hosts {
		h.restart()
	}
	r = r.restart()
	r.awaitAllHosts()
	for i, size := range sizes {
		r.has(fmt.Sprint("secret-name-", size), content(uint64(i), size))
	}

	last := len(sizes) - 1
	name, data, random := fmt.Sprint("secret-name-", sizes[last]), content(uint64(last), sizes[last]), rand.New(rand.NewPCG(1, 1))
	for _, offset := range []int{0, 1, 127, chunk/4 - 1, chunk - 1, chunk, len(data) - 1, len(data), random.IntN(len(data))} {
		for _, length := range []int{0, 1, 4096, chunk/4 + 3} {
			if got := must(r.get(name, int64(offset), int64(length))); !bytes.Equal(got, data[offset:min(len(data), offset+length)]) {
				t.Errorf("%d bytes from %d differ", length, offset)
			}
		}
	}
	if _, err := r.get(name, int64(len(data))+1, 1); !errors.Is(err, errs.ErrBadRequest) {
		t.Errorf("past the end: %v", err)
	}
	for _, h := range w.hosts {
		for _, path := range h.sectorFiles() {
			if stored := must(os.ReadFile(path)); bytes.Contains(stored, data[:32]) || bytes.Contains(stored, []byte("secret-name")) {
				t.Errorf("%s holds plaintext", path)
			}
		}
	}

	first, _ := r.holder(name, 0)
	second, _ := r.holder(name, 1)
	first.stop()
	r.has(name, data)
	second.stop()
	if got, err := r.get(name, 0, -1); !errors.Is(err, errs.ErrTooFewHosts) || len(got) > 0 {
		t.Errorf("with one host: %d bytes, %v", len(got), err)
	}
}

func TestNamesListingsAndMoves(t *testing.T) {
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter()
	all := []string{"a", "a/", "a/b", "a/c/d", "a/c/e", "a0", "b/x y+%", "b/ü", "z"}
	b := must(r.Files.NewBatch(ctx, policy.Coding{}))
	defer b.Close()
	for _, name := range all {
		u := upload(name, []byte(name))
		if names.IsFolder(name) {
			u = files.Upload{Name: name, Mode: 0o700}
		}
		w.ok(b.Add(u))
	}
	must(b.Commit())
	if info := must(r.Files.Stat(ctx, "a/")); info.Mode != fs.ModeDir|0o700 {
		t.Errorf("a folder's mode is %v", info.Mode)
	}
	for _, limit := range []int{1, 2, 100} {
		for _, c := range []struct {
			q    files.Listing
			want []string
		}{
			{files.Listing{}, all},
			{files.Listing{Delimiter: "/"}, []string{"a", "a/", "a0", "b/", "z"}},
			{files.Listing{Prefix: "a/", Delimiter: "/"}, []string{"a/", "a/b", "a/c/"}},
			{files.Listing{Prefix: "a/c"}, []string{"a/c/d", "a/c/e"}},
			{files.Listing{After: "a/c/d", Delimiter: "/"}, []string{"a0", "b/", "z"}},
			{files.Listing{Prefix: "\x00"}, nil},
		} {
			if c.q.Limit = limit; !slices.Equal(r.names(c.q), c.want) {
				t.Errorf("%+v: %q", c.q, r.names(c.q))
			}
		}
	}

	for _, bad := range []string{"", "/a", "a//b", "a/../b", "\x00partial/x", "\xff"} {
		_, putErr := r.Files.Put(ctx, upload(bad, nil), policy.Coding{})
		_, moveErr := r.Files.Move(ctx, "z", bad)
		_, copyErr := r.Files.Copy(ctx, "z", bad, nil)
		_, importErr := r.Sharing.Import(ctx, bad, nil)
		_, partErr := r.Multiparts.StartMultipart(ctx, bad, nil)
		for _, err := range []error{putErr, moveErr, copyErr, importErr, partErr, r.Files.PutSpooled(ctx, upload(bad, nil))} {
			if !errors.Is(err, names.ErrInvalid) {
				t.Errorf("%q: %v", bad, err)
			}
		}
	}
	for _, c := range [][2]string{{"a/", "a/c/f"}, {"a/c", "b"}} {
		if _, err := r.Files.Move(ctx, c[0], c[1]); !errors.Is(err, errs.ErrBadRequest) {
			t.Errorf("move %q: %v", c, err)
		}
	}
	if _, err := r.Files.RemoveAll(ctx, "nothing"); !errors.Is(err, errs.ErrNotFound) {
		t.Errorf("remove nothing: %v", err)
	}
	must(r.Files.Move(ctx, "a/c", "n"))
	must(r.Files.Move(ctx, "z", "n/"))
	must(r.Files.Move(ctx, "a0", "a"))
	must(r.Files.Move(ctx, "a", "a"))
	must(r.Files.Copy(ctx, "n/d", "copy", func(files.FileInfo) (map[string]string, error) { return nil, nil }))
	must(r.Files.RemoveAll(ctx, "b"))
	must(r.Files.Remove(ctx, "n/d"))
	if got := r.names(files.Listing{Limit: 100}); !slices.Equal(got, []string{"a", "a/", "a/b", "copy", "n/e", "n/z"}) {
		t.Errorf("left: %q", got)
	}
	r.has("a", []byte("a0"))
	r.has("copy", []byte("a/c/d"))
}

func TestABrokenUploadKeepsTheOldFileAndResumes(t *testing.T) {
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter()
	r.put("f", []byte("old"))
	data := content(1, 3*chunk+100)

	for _, u := range []files.Upload{
		{Name: "f", Size: 10, Body: bytes.NewReader(data[:9])},
		{Name: "f", Size: 10, Body: bytes.NewReader(data[:11])},
		{Name: "f", Size: -1, Body: io.MultiReader(bytes.NewReader(data[:9]), iotest.ErrReader(io.ErrUnexpectedEOF))},
	} {
		if _, err := r.Files.Put(ctx, u, policy.Coding{}); err == nil {
			t.Error("a body of the wrong size was stored")
		}
	}

	cut := errors.New("cut")
	u := upload("f", data)
	u.Body = io.MultiReader(bytes.NewReader(data[:2*chunk+5]), readerFunc(func([]byte) (int, error) {
		w.until("two chunks are stored", func() bool {
			partial := must(r.store.Read().Under("\x00partial/", -1))
			return len(partial) == 1 && partial[0].Size == 2*chunk
		})
		return 0, cut
	}))
	if _, err := r.Files.Put(ctx, u, policy.Coding{}); !errors.Is(err, cut) {
		t.Fatal(err)
	}
	r = r.restart()
	r.has("f", []byte("old"))
	if receipt := r.put("f", data); receipt.Resumed != 2*chunk {
		t.Errorf("resumed %d bytes", receipt.Resumed)
	}
	r.has("f", data)

	// Only what is the same in content is skipped, whatever the size and the time say.
	version := must(r.Files.Stat(ctx, "f")).Version
	if receipt := r.put("f", data); receipt.Resumed != int64(len(data)) || must(r.Files.Stat(ctx, "f")).Version != version {
		t.Errorf("the same again: resumed %d bytes", receipt.Resumed)
	}
	data[chunk+7] ^= 1
	if receipt := r.put("f", data); receipt.Resumed != chunk || must(r.Files.Stat(ctx, "f")).Version == version {
		t.Errorf("one bit changed: resumed %d bytes", receipt.Resumed)
	}
	r.has("f", data)
	data = append(data, "longer"...)
	if receipt := r.put("f", data); receipt.Resumed != 3*chunk {
		t.Errorf("grown: resumed %d bytes", receipt.Resumed)
	}
	r.has("f", data)
	if left := must(r.store.Read().Under("\x00partial/", -1)); len(left) > 0 {
		t.Errorf("%d partial uploads are left", len(left))
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestSmallFilesArePackedAndSpaceIsReused(t *testing.T) {
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter()
	for i := range 30 {
		r.put(fmt.Sprint("small/", i), content(uint64(i), 1024))
	}
	// One sector of files, and one of the catalogue.
	w.until("separate puts share a sector", func() bool { return r.mostSectors() <= 2 })
	for i := range 30 {
		r.has(fmt.Sprint("small/", i), content(uint64(i), 1024))
	}

	// A download goes on when its file is removed under it.
	big := content(99, 20*chunk/4)
	r.put("big", big)
	d := must(r.Files.Read(ctx, "big", 0, -1))
	must(r.Files.Remove(ctx, "big"))
	must(r.Repair(ctx))
	if got := must(io.ReadAll(d)); !bytes.Equal(got, big) {
		t.Error("the download differs")
	}
	w.ok(d.Close())
	w.until("the sectors are freed", func() bool { return r.mostSectors() <= 2 })

	before := r.running()[0].Latest
	r.put("again", big)
	if after := r.running()[0].Latest; after.StoragePaid.Cmp(before.StoragePaid) != 0 || after.Sectors < 5 {
		t.Errorf("freed space was paid for again: %+v, then %+v", before, after)
	}
}

func TestTheSpoolIsReadableAtOnceAndReachesTheHosts(t *testing.T) {
	w, ctx := newWorld(t, 3), t.Context()
	r := w.renter()
	r.put("replaced", []byte("old"))
	for _, name := range []string{"replaced", "removed", "kept", "moved"} {
		w.ok(r.Files.PutSpooled(ctx, upload(name, []byte(name))))
	}
	must(r.Files.Remove(ctx, "removed"))
	r = r.restart()
	r.has("replaced", []byte("replaced"))
	if s := r.status(); s.LocalFiles != 3 || s.Files != 3 || !must(r.Files.Stat(ctx, "kept")).Local {
		t.Errorf("status %+v", s)
	}
	must(r.Files.Move(ctx, "moved", "there"))
	r.put("old index", []byte("old"))
	w.ok(r.Files.PutSpooled(ctx, upload("kept", []byte("new index"))))
	must(r.Files.Remove(ctx, "old index"))
	if must(r.Files.Stat(ctx, "kept")).Local {
		t.Error("a deletion reached the hosts ahead of a file stored before it")
	}
	w.ok(r.Files.PutSpooled(ctx, upload("late", []byte("late"))))
	r = r.restart("s3.spool_delay=200ms")
	w.until("nothing is only local", func() bool { s := r.status(); return s.LocalFiles == 0 && !s.CatalogueUnpublished })
	r = r.fromWords()
	if got := r.names(files.Listing{Limit: 10}); !slices.Equal(got, []string{"kept", "late", "replaced", "there"}) {
		t.Errorf("recovered %q", got)
	}
	r.has("replaced", []byte("replaced"))
	r.has("there", []byte("moved"))
}

func TestASlowHostIsRaced(t *testing.T) {
	w := newWorld(t, 3)
	r := w.renter()
	data := content(1, 2*chunk)
	r.put("f", data)
	// At this rate its shard would take twenty minutes.
	slow, _ := r.holder("f", 0)
	slow.byteDelay.Store(1e7 / 64)
	defer slow.byteDelay.Store(0)
	r.has("f", data)
	if got := r.links.Get(must(r.store.Read().Placements())[0].Holders[0]).Arrived(); got > chunk/2 {
		t.Errorf("%d bytes came from the slow host", got)
	}
	if r.goodShards("f") != 3 {
		t.Error("a slow host counts as a bad one")
	}
}
