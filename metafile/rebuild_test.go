package metafile

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/crypto/blake2b"

	"github.com/usnode/usnode/metafile/internal/sia"
	"github.com/usnode/usnode/proof"
)

func TestRebuildPassesOverBadSectors(t *testing.T) {
	data := randomBytes(1, 2_500_000) // a chunk is larger than the join buffer
	f, sectors := store(data, 3, 5, 6000)
	path := func(i, j int) string { return sectorPath(i, f.Shards[i][j].Root) }
	sector := func(i, j int) *fstest.MapFile { return sectors[path(i, j)] }

	sector(0, 0).Data[5000] ^= 1
	sector(1, 0).Data = sector(1, 0).Data[:100]
	sector(2, 1).Data = append(sector(2, 1).Data, make([]byte, proof.SectorSize)...)
	sectors[path(3, 1)+"/a folder has its name"] = &fstest.MapFile{}
	delete(sectors, path(3, 1))
	// Needed, and found after a bad copy.
	sectors["z/deep/er/"+path(4, 1)] = sector(4, 1)
	sectors[path(4, 1)] = &fstest.MapFile{Data: []byte("rot")}
	if got := must(rebuilt(written(f), sectors)); !bytes.Equal(got, data) {
		t.Error("the content differs")
	}

	delete(sectors, path(0, 1))
	got, err := rebuilt(written(f), sectors)
	wantError(t, err, "slice 1: too few shards: found 2 intact, need 3")
	if !bytes.Equal(got, data[:3*6000*64]) {
		t.Error("the output is not the first chunk")
	}

	f.Hash = HashBLAKE2b
	_, err = rebuilt(written(f), sectors)
	wantError(t, err, "found 0 intact")
	_, err = rebuilt(written(f), os.DirFS(filepath.Join(t.TempDir(), "absent")))
	wantError(t, err, "sector folder")
}

func TestRebuildNoticesAWrongKey(t *testing.T) {
	f, sectors := store(randomBytes(1, 1000), 2, 4, 3)
	f.Key[0] ^= 1
	got, err := rebuilt(written(f), keepHosts(sectors, 0b1101))
	wantError(t, err, "contradict each other")
	wantEqual(t, len(got), 0)
}

func TestRebuildExtendsSectorsWithZeros(t *testing.T) {
	// The keystream encrypts to zeros, so the sector file can be empty.
	f, _ := store(make([]byte, 128), 1, 1, 2)
	s, data := &f.Shards[0][0], make([]byte, 128)
	f.Key.XOR(data, s.Nonce, s.SegmentIndex)
	s.Root = proof.SectorRoot(nil)
	wantEqual(t, must(rebuilt(written(f), fstest.MapFS{sectorPath(0, s.Root): {}})), data)
}

// storeV1 writes a 2-of-3 file with contiguous striping and ChaCha20, all of a
// host's pieces in one sector. A unit of 1 gives M-1b, and of 64 M-1c.
func storeV1(data []byte, chunkSize, unit int, modTime time.Time) (*archive, fstest.MapFS) {
	f, files := store(nil, 2, 3, 1)
	a := &archive{header: f.header(), shards: make([][]byte, 3)}
	a.version, a.size, a.hash, a.modTime = 1, int64(len(data)), HashBLAKE2b, modTime
	sectors, rs := make([][]byte, 3), must(newEncoder(2, 1))
	for c := 0; len(data) > 0; c++ {
		pieces := must(rs.Split(bytes.Clone(data[:min(chunkSize, len(data))])))
		data = data[min(chunkSize, len(data)):]
		check(rs.Encode(pieces))
		for i, piece := range pieces {
			record := make([]byte, 32)
			record = binary.LittleEndian.AppendUint32(record, uint32(len(sectors[i])/unit))
			record = binary.LittleEndian.AppendUint32(record, uint32((len(piece)+unit-1)/unit))
			sum := blake2b.Sum256(piece)
			a.shards[i] = append(append(a.shards[i], record...), sum[:]...)

			piece = append(bytes.Clone(piece), randomBytes(i, -len(piece)&63)...)
			key := blake2b.Sum256(append(a.key[:], byte(i), 0, 0, 0, 0, 0, 0, 0))
			xorChaCha20(piece, piece, key[:], make([]byte, 8), uint64(c)<<16)
			sectors[i] = append(sectors[i], piece...)
		}
	}
	for i, sector := range sectors {
		root := sia.SectorRoot(sector)
		files[sectorPath(i, root)] = &fstest.MapFile{Data: sector}
		for offset := 0; offset < len(a.shards[i]); offset += recordSizeV1 {
			copy(a.shards[i][offset:], root[:])
		}
	}
	return a, files
}

func archiveBytes(a *archive) []byte {
	var b bytes.Buffer
	check(a.write(&b))
	return b.Bytes()
}

func TestVersion1IsDecodedRightlyOrRefusedByName(t *testing.T) {
	december3 := time.Date(2018, 12, 3, 0, 0, 0, 0, time.UTC)
	for name, tc := range map[string]struct {
		size, chunk, unit int
		spoil             func(*archive)
		err               string
	}{
		"empty":                 {size: 0, chunk: 256, unit: 1},
		"fits both units":       {size: 2, chunk: 256, unit: 1},
		"hole and short shard":  {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { clear(a.shards[0][:72]); a.shards[1] = a.shards[1][:72] }},
		"one wrong checksum":    {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { a.shards[0][2*72+40] ^= 1 }},
		"wrong key":             {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { a.key[0] ^= 1 }, err: "no version 1 layout"},
		"partial upload":        {size: 512, chunk: 256, unit: 1, spoil: func(a *archive) { a.size = 5000 }, err: "partial upload"},
		"size too small":        {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { a.size = 300 }, err: "more than the size"},
		"unequal slices":        {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { a.shards[1][36] = 64 }, err: "in an earlier shard"},
		"outside the sector":    {size: 701, chunk: 256, unit: 1, spoil: func(a *archive) { a.shards[1][35] = 1 }, err: "past the end"},
		"M-1c":                  {size: 701, chunk: 256, unit: 64, err: "layout M-1c (version 1"},
		"M-1c in whole stripes": {size: 768, chunk: 256, unit: 64, err: "may be layout M-1c"},
		"split pieces":          {size: 2<<20 + 128, chunk: 2 << 20, unit: 1, err: "1 MiB slices"},
	} {
		t.Run(name, func(t *testing.T) {
			data := randomBytes(1, tc.size)
			a, sectors := storeV1(data, tc.chunk, tc.unit, december3)
			if tc.spoil != nil {
				tc.spoil(a)
			}
			got, err := rebuilt(archiveBytes(a), sectors)
			if tc.err != "" {
				wantError(t, err, tc.err)
				wantEqual(t, len(got), 0)
			} else if err != nil || !bytes.Equal(got, data) {
				t.Errorf("wrong content, error %v", err)
			}
		})
	}
}
