package faults

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

func TestRottenSectorsAreMendedInPlace(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1})
	// Each file fills a slab, so that none is repacked into other sectors.
	const slabSize = 2 * proof.SectorSize
	files := map[string][]byte{
		"first":  harness.Data(1, slabSize),
		"second": harness.Data(2, slabSize),
		"intact": harness.Data(3, slabSize),
	}
	sectors := []sectorFile{
		net.putSlab(t, "first", files["first"], net.Hosts[0]),
		net.putSlab(t, "second", files["second"], net.Hosts[1]),
	}
	net.Renter.Put(t, "intact", files["intact"])
	_, end := net.term(t)
	expectFiles := func() {
		t.Helper()
		for name, data := range files {
			net.Renter.Expect(t, name, data)
		}
	}

	// A read takes any two hosts, and is sure to meet the damage only while the third is away.
	net.Hosts[2].Stop(t)
	for _, sector := range sectors {
		sector.flipByte(t)
	}
	net.Renter.Fails(t, "get", "first", filepath.Join(t.TempDir(), "first"))
	net.Renter.Fails(t, "get", "second", filepath.Join(t.TempDir(), "second"))
	net.Hosts[2].Start(t)
	net.awaitStanding(t, net.Hosts[2:], "good")
	expectFiles()

	harness.Eventually(t, "the sectors to be mended", func() bool {
		net.wantNoFaultyHost(t)
		return sectors[0].isIntact() && sectors[1].isIntact()
	})
	net.jumpTo(t, end, -renewalPeriod+day)
	net.awaitRenewals(t, 3)
	net.jumpTo(t, end, proofWindow+time.Hour)
	net.awaitClocks(t, net.Nodes()...)
	expectFiles()
	net.wantNoFaultyHost(t)
}

func (n *network) wantNoFaultyHost(t *testing.T) {
	t.Helper()
	for _, c := range n.contracts(t) {
		if c.Standing == "faulty" {
			t.Fatalf("the host of contract %d is faulty for one bad byte: %s", c.ID, c.Problem)
		}
	}
}

// A sectorFile is a sector on a host's disk, with the bytes that it should have.
type sectorFile struct {
	path  string
	right []byte
}

// putSlab stores a file of one slab, and returns the sector that the host got of it.
func (n *network) putSlab(t *testing.T, name string, data []byte, host *harness.Node) sectorFile {
	t.Helper()
	before := host.SectorFiles(t)
	n.Renter.Put(t, name, data)
	added := slices.DeleteFunc(slices.Collect(maps.Keys(host.SectorFiles(t))), func(path string) bool { return before[path] != nil })
	if len(added) != 1 {
		t.Fatalf("%s added the sectors %q, want one", name, added)
	}
	right, err := os.ReadFile(added[0])
	harness.Check(t, err)
	return sectorFile{added[0], right}
}

func (s sectorFile) flipByte(t *testing.T) {
	t.Helper()
	file, err := os.OpenFile(s.path, os.O_WRONLY, 0)
	harness.Check(t, err)
	defer file.Close()
	middle := len(s.right) / 2
	_, err = file.WriteAt([]byte{^s.right[middle]}, int64(middle))
	harness.Check(t, err)
}

// isIntact is false too while the file is missing, as it may be in the midst of its mending.
func (s sectorFile) isIntact() bool {
	now, err := os.ReadFile(s.path)
	return err == nil && bytes.Equal(now, s.right)
}
