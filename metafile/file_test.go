package metafile

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/usnode/usnode/proof"
)

func read(b []byte) (*File, error) { return Read(bytes.NewReader(b)) }

func sampleFile() *File {
	f, _ := store(randomBytes(1, 1000), 2, 4, 3)
	return f
}

func TestFilesRoundTrip(t *testing.T) {
	for _, size := range []int{0, 1, 127, 128, 129, 1000} {
		for _, kn := range [][2]int{{1, 1}, {2, 2}, {2, 4}, {10, 256}} {
			data := randomBytes(size, size)
			f, sectors := store(data, kn[0], kn[1], 3)
			b := written(f)
			wantEqual(t, must(read(b)), f)
			if !bytes.Equal(must(rebuilt(b, sectors)), data) {
				t.Errorf("%d bytes at %v differ", size, kn)
			}
		}
	}
}

func TestInconsistentFilesAreNeitherWrittenNorRead(t *testing.T) {
	for want, spoil := range map[string]func(*File){
		"negative size":           func(f *File) { f.Size = -1 },
		"size of 1025 bytes":      func(f *File) { f.Size = 1025 },
		"size of 896 bytes":       func(f *File) { f.Size = 896 },
		"size of 922337203685477": func(f *File) { f.Size = math.MaxInt64 },
		"0-of-4":                  func(f *File) { f.MinShards = 0 },
		"-1-of-4":                 func(f *File) { f.MinShards = -1 },
		"5-of-4":                  func(f *File) { f.MinShards = 5 },
		`hash "md5"`:              func(f *File) { f.Hash = "md5" },
		"twice":                   func(f *File) { f.Hosts[3] = f.Hosts[0] },
		"shard 2 has 2 slices":    func(f *File) { f.Shards[2] = f.Shards[2][:2] },
		"but 3 in shard 0":        func(f *File) { f.Shards[1][0].NumSegments++ },
		"no segments":             func(f *File) { f.Shards[0][1] = Slice{} },
		"segment 65534 run past":  func(f *File) { f.Shards[1][0].SegmentIndex = 65534 },
		"4294967295 run past":     func(f *File) { f.Shards[1][0].SegmentIndex = math.MaxUint32 },
	} {
		f := sampleFile()
		spoil(f)
		var out bytes.Buffer
		wantError(t, Write(&out, f), want)
		wantEqual(t, out.Len(), 0)

		a := archive{header: f.header(), shards: make([][]byte, len(f.Shards))}
		for i, shard := range f.Shards {
			for _, s := range shard {
				a.shards[i] = s.appendRecord(a.shards[i])
			}
		}
		check(a.write(&out))
		wantAllRefuse(t, out.Bytes(), want)
	}
}

func wantAllRefuse(t *testing.T, b []byte, want string) {
	t.Helper()
	_, err := read(b)
	wantError(t, err, want)
	_, err = inspect(b)
	wantError(t, err, want)
	_, err = rebuilt(b, nil)
	wantError(t, err, want)
}

func editIndex(metafile []byte, old, replacement string) []byte {
	entries := unpack(metafile)
	entries[0].content = bytes.Replace(entries[0].content, []byte(old), []byte(replacement), 1)
	return pack(entries)
}

func tarHeader(h *tar.Header) []byte {
	var b bytes.Buffer
	check(tar.NewWriter(&b).WriteHeader(h))
	return b.Bytes()
}

func TestBadArchives(t *testing.T) {
	good := written(sampleFile())
	entries := unpack(good)
	shardName := func(i int) string { return fmt.Sprintf("%064x.shard", i) }
	var crowd []entry
	for i := range maxShards + 1 {
		crowd = append(crowd, entry{name: shardName(i)})
	}
	// Members of a gzip stream can be chained, so bombs are cheap to make.
	zeros := bytes.Repeat(zipped(make([]byte, 1<<20)), 200)
	for want, b := range map[string][]byte{
		"no index":                pack(entries[1:]),
		"3 shard entries for 4":   pack(entries[:4]),
		"no shard entry for host": pack(append(entries[:4:4], crowd[0])),
		`"index": it appears`:     pack(append(entries[:5:5], entries[0])),
		`shard": it appears`:      pack(append(entries[:5:5], entries[1])),
		`"../\x1b[2J": neither`:   pack(append(entries[:5:5], entry{name: "../\x1b[2J"})),
		"not a whole number":      pack(append(entries[:4:4], entry{entries[4].name, entries[4].content[1:]})),
		"more than 256 shards":    pack(crowd),
		"not a regular file":      zipped(tarHeader(&tar.Header{Name: "index", Typeflag: tar.TypeSymlink, Linkname: "x"})),
		"invalid checksum":        flipped(good, len(good)-6),
		"version 3":               editIndex(good, `"Version":2`, `"Version":3`),
		"no Filesize":             editIndex(good, `Filesize`, `Other`),
		"MasterKey is not":        editIndex(good, `"MasterKey":"`, `"MasterKey":"00`),
		"host 0 is not":           editIndex(good, `ed25519:`, ``),
		"index: invalid char":     editIndex(good, `{`, `}`),
		"limit is 64 KiB":         append(zipped(tarHeader(&tar.Header{Name: "index", Size: 200 << 20})), zeros...),
		"limit is 4194304 slices": append(zipped(tarHeader(&tar.Header{Name: shardName(0), Size: 1 << 40})), zeros...),
		"decompression bomb":      append(zipped(tarHeader(&tar.Header{Name: shardName(0), Size: 200 << 20})), zeros...),
		"follow the archive":      append(bytes.Clone(good), zeros...),
	} {
		t.Run(want, func(t *testing.T) {
			wantAllRefuse(t, b, want)
			r := bytes.NewReader(b)
			if _, err := Read(r); err != nil && len(b)-r.Len() > 32<<10 {
				t.Errorf("read %d bytes before refusing", len(b)-r.Len())
			}
		})
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	good := written(sampleFile())
	for n := range len(good) {
		_, err := read(good[:n])
		wantError(t, err, "truncated")
	}
	_, err := read([]byte("this is some other file"))
	wantError(t, err, "not a gzip stream")
	_, err = Read(iotest.ErrReader(io.ErrClosedPipe))
	wantError(t, err, io.ErrClosedPipe.Error())
}

func TestReadTakesWhatOtherWritersMayDo(t *testing.T) {
	f := sampleFile()
	entries := unpack(editIndex(written(f), `"Version"`, `"Comment":"hello","version"`))
	slices.Reverse(entries)
	wantEqual(t, must(read(zipped(append(unzipped(pack(entries)), make([]byte, 10240)...)))), f)
}

// The records repeat far more than real ones can, which must not make Write's
// output a bomb.
func TestOneTebibyteFits(t *testing.T) {
	f, _ := store(nil, 10, 30, 1)
	f.Size = 1 << 40
	var shard []Slice
	for left := ceilDiv(f.Size, 10*64); left > 0; left -= proof.SegmentsPerSector {
		s := Slice{NumSegments: uint32(min(left, proof.SegmentsPerSector))}
		binary.LittleEndian.PutUint64(s.Root[:], uint64(left))
		shard = append(shard, s)
	}
	f.Shards = slices.Repeat([][]Slice{shard}, 30)
	if got := must(read(written(f))); !slices.EqualFunc(got.Shards, f.Shards, slices.Equal) {
		t.Error("the slices differ")
	}
	f.Shards = slices.Repeat([][]Slice{make([]Slice, maxSlices/30+1)}, 30)
	wantError(t, Write(io.Discard, f), "limit is 4194304 slices")
}

func TestWriteReportsAFailingWriter(t *testing.T) {
	r, w := io.Pipe()
	check(r.Close())
	wantError(t, Write(w, sampleFile()), io.ErrClosedPipe.Error())
	wantError(t, WriteContract(w, sampleContract(1)), io.ErrClosedPipe.Error())
}
