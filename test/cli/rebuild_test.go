package cli_test

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

func TestRebuild(t *testing.T) {
	t.Parallel()
	data, sectors, out := harness.Data(6, 3*proof.SegmentSize), t.TempDir(), filepath.Join(t.TempDir(), "out")
	key, nonce, sector := metafile.NewKey(), metafile.NewNonce(), bytes.Clone(data)
	key.XOR(sector, nonce, 0)
	root := proof.SectorRoot(sector)
	write(t, filepath.Join(sectors, "host", root.String()+".sector"), sector)
	var meta bytes.Buffer
	harness.Check(t, metafile.Write(&meta, &metafile.File{
		Size: int64(len(data)), Key: key, MinShards: 1, Hosts: []metafile.HostKey{{1}}, Hash: metafile.HashKeccak,
		Shards: [][]metafile.Slice{{{Root: root, NumSegments: 3, Nonce: nonce}}},
	}))
	path := tempFile(t, meta.Bytes())
	harness.Usnode("rebuild", path, sectors, out).Must(t)
	expectFile(t, out, data)

	harness.Usnode("rebuild", path, t.TempDir(), out).Fails(t)
	expectFile(t, out, data)
	expectEntries(t, filepath.Dir(out), 1)
}
