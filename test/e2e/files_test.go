package e2e

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

// TestFiles has the stories that leave the hosts alive, on one devnet.
func TestFiles(t *testing.T) {
	net := startDevnet(t, totalShards)
	t.Run("10,000 small files", func(t *testing.T) { smallFiles(t, net) }) // first, while the hosts are empty
	t.Run("the Go source tree", func(t *testing.T) { sourceTree(t, net) })
	t.Run("export, import and rebuild", func(t *testing.T) { metafiles(t, net) })
	t.Run("put resumes after Ctrl-C", func(t *testing.T) {
		interruptedPut(t, net, 1, func(put *harness.Process) { put.Signal(os.Interrupt) })
	})
	t.Run("put resumes after the daemon is killed", func(t *testing.T) {
		interruptedPut(t, net, 2, func(*harness.Process) { net.Renter.Restart(t) })
	})
}

func smallFiles(t *testing.T, net *harness.Devnet) {
	const count, size = 10_000, 1024
	in, data := t.TempDir(), harness.Data(1, count*size)
	for i := range count {
		harness.Check(t, os.WriteFile(filepath.Join(in, fmt.Sprintf("%05d.txt", i)), data[i*size:][:size], 0o600))
	}
	net.Renter.Must(t, "put", in, "small")
	if listed := len(net.Renter.Files(t, "small/")); listed != count {
		t.Fatalf("%d files are listed, want %d", listed, count)
	}
	for _, i := range []int{0, count / 2, count - 1} {
		net.Renter.Expect(t, fmt.Sprintf("small/%05d.txt", i), data[i*size:][:size])
	}

	// A file's metafile names its sectors. Files are packed in order, so a sample meets every sector.
	renter := net.Renter.Connect(t)
	sectors := map[int]map[proof.Hash]bool{}
	for i := 0; i < count+100; i += 100 {
		for shard, slices := range exported(t, renter, fmt.Sprintf("small/%05d.txt", min(i, count-1))).Shards {
			if sectors[shard] == nil {
				sectors[shard] = map[proof.Hash]bool{}
			}
			for _, slice := range slices {
				sectors[shard][slice.Root] = true
			}
		}
	}
	for shard := range totalShards {
		if n := len(sectors[shard]); n < 1 || n > 2 {
			t.Errorf("shard %d of the files takes %d sectors, want 1 or 2", shard, n)
		}
	}
	// The catalogue's pages are short sectors, and together smaller than a whole one.
	for _, host := range net.Hosts {
		var held int64
		for _, info := range host.SectorFiles(t) {
			held += info.Size()
		}
		if held < count*size/dataShards || held > 3*proof.SectorSize {
			t.Errorf("%s holds %d bytes, the catalogue included", host.Dir, held)
		}
	}
}

func sourceTree(t *testing.T, net *harness.Devnet) {
	goroot, err := exec.Command("go", "env", "GOROOT").Output()
	harness.Check(t, err)
	src, err := filepath.EvalSymlinks(filepath.Join(strings.TrimSpace(string(goroot)), "src"))
	harness.Check(t, err)
	roundTrip(t, net.Renter, src, "go")
}

// roundTrip stores a folder, and checks that it comes back the same in names, content, modes and times.
func roundTrip(t *testing.T, renter *harness.Node, in, name string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	t.Cleanup(func() { // a toolchain from the module cache has read-only folders
		_ = filepath.WalkDir(out, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				err = os.Chmod(path, 0o700)
			}
			return err
		})
	})
	renter.Must(t, "put", in, name)
	renter.Must(t, "get", name, out)
	want, got := describeTree(t, in), describeTree(t, out)
	for path := range want {
		if got[path] != want[path] {
			t.Fatalf("%s came back as %q, want %q", path, got[path], want[path])
		}
	}
	if len(got) != len(want) || len(want) < 5000 {
		t.Fatalf("%d names came back, for %d", len(got), len(want))
	}
}

func describeTree(t *testing.T, root string) map[string]string {
	t.Helper()
	tree, files := map[string]string{}, os.DirFS(root)
	harness.Check(t, fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		var content []byte
		if entry.Type() == fs.ModeSymlink {
			tree[path], err = fs.ReadLink(files, path)
			return err
		} else if !entry.IsDir() {
			content, err = fs.ReadFile(files, path)
		}
		tree[path] = fmt.Sprintf("%v %d %x", info.Mode()&(fs.ModeType|fs.ModePerm), info.ModTime().UnixNano(), sha256.Sum256(content))
		return err
	}))
	return tree
}

func interruptedPut(t *testing.T, net *harness.Devnet, seed byte, interrupt func(*harness.Process)) {
	const chunks, fed = 8, 6
	name, data := fmt.Sprint("interrupted ", seed), harness.Data(100+seed, chunks*chunkSize+1)
	before := bytesReceived(t, net.Hosts)

	// Its input stalls, so the put cannot finish before it is interrupted.
	input, feed, err := os.Pipe()
	harness.Check(t, err)
	defer feed.Close()
	command := net.Renter.Command("put", "-", name)
	command.Stdin = input
	put := command.Start(t)
	harness.Check(t, input.Close())
	_, err = feed.Write(data[:fed*chunkSize+1])
	harness.Check(t, err)
	harness.Eventually(t, "the hosts to have what was fed", func() bool {
		return bytesReceived(t, net.Hosts)-before >= fed*totalShards*proof.SectorSize
	})
	interrupt(put)
	if result := put.Wait(t); result.Code == 0 {
		t.Fatalf("an interrupted put succeeded: %+v", result)
	}
	if files := net.Renter.Files(t, name); len(files) != 0 {
		t.Fatalf("half a file is listed: %+v", files)
	}

	path := filepath.Join(t.TempDir(), "file")
	harness.Check(t, os.WriteFile(path, data, 0o600))
	before = bytesReceived(t, net.Hosts)
	var r receipt
	net.Renter.JSON(t, &r, "put", path, name)
	// The chunks that were on their way may be sent again. The catalogue adds a little.
	sent, missing := bytesReceived(t, net.Hosts)-before, (int64(len(data))-r.Resumed)*totalShards/dataShards
	if r.Resumed == 0 || sent > missing+proof.SectorSize {
		t.Errorf("the second put resumed after %d of %d bytes, and sent the hosts %d", r.Resumed, len(data), sent)
	}
	t.Logf("resumed after %d of the %d chunks that were fed", r.Resumed/chunkSize, fed)
	net.Renter.Expect(t, name, data)
}
