package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

func metafiles(t *testing.T, net *harness.Devnet) {
	data, dir := harness.Data(2, chunkSize+12345), t.TempDir()
	meta := filepath.Join(dir, "report.usa")
	net.Renter.Put(t, "report", data)
	net.Renter.Must(t, "export", "report", meta)
	wantContains(t, harness.Usnode("inspect", meta).Must(t), "3-of-6")
	hosts := allHolders(t, net, net.Renter.Connect(t), "report")

	rebuilt := filepath.Join(dir, "rebuilt")
	rebuild := func(from string) {
		harness.Usnode("rebuild", meta, from, rebuilt).Must(t)
		got, err := os.ReadFile(rebuilt)
		if harness.Check(t, err); !bytes.Equal(got, data) {
			t.Errorf("rebuilt other bytes from %s", from)
		}
		harness.Check(t, os.Remove(rebuilt))
	}
	rebuild(net.Dir)
	// The parity shards alone will do, but only all three.
	salvaged := t.TempDir()
	for i, host := range hosts[dataShards:] {
		if i == dataShards-1 {
			harness.Usnode("rebuild", meta, salvaged, rebuilt).Fails(t)
			if _, err := os.Stat(rebuilt); err == nil {
				t.Error("a failed rebuild left a file")
			}
		}
		for path := range host.SectorFiles(t) {
			if err := os.Link(path, filepath.Join(salvaged, filepath.Base(path))); !os.IsNotExist(err) && !os.IsExist(err) {
				harness.Check(t, err)
			}
		}
	}
	rebuild(salvaged)

	second := net.NewRenter(t, "")
	before := bytesReceived(t, net.Hosts)
	second.Must(t, "import", meta, "gift")
	if sent := bytesReceived(t, net.Hosts) - before; sent >= proof.SectorSize {
		t.Errorf("the import sent the hosts %d bytes", sent)
	}
	first := net.Renter.Contracts(t)
	for _, c := range second.Contracts(t) {
		if slices.ContainsFunc(first, func(other harness.Contract) bool { return other.ID == c.ID }) {
			t.Errorf("the second renter uses the first one's contract %s", c.ID)
		}
	}
	net.Renter.Must(t, "rm", "report")
	net.Renter.Must(t, "repair") // which frees the sectors now
	second.Expect(t, "gift", data)
	second.AwaitHealth(t, "", totalShards)
}

func exported(t *testing.T, renter *client.Client, name string) *metafile.File {
	t.Helper()
	var file bytes.Buffer
	harness.Check(t, renter.Export(t.Context(), name, &file))
	m, err := metafile.Read(&file)
	harness.Check(t, err)
	return m
}
