package faults

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

func TestChangesNeedMoreThanTheFewestHosts(t *testing.T) {
	net := start(t, layout{hosts: 5, data: 2, parity: 3})
	net.Renter.Put(t, "to move", harness.Data(1, 100))
	net.Renter.Put(t, "to remove", harness.Data(2, 100))

	stopAll(t, net.Hosts[:3])
	net.awaitStanding(t, net.Hosts[:3], "away")

	// With either of the two hosts left gone, such a change could not be recovered.
	net.Renter.Fails(t, "mv", "to move", "moved")
	net.Renter.Fails(t, "rm", "to remove")
	net.putCommand("empty", nil).Fails(t) // it has no shards, so only the catalogue can fail it
}

func TestRecoversAfterChangeDuringOutage(t *testing.T) {
	net := start(t, layout{hosts: 5, data: 2, parity: 3})
	net.putAlbum(t, "photos")
	absent := net.Hosts[:3]

	stopAll(t, absent)
	net.awaitStanding(t, absent, "away")
	net.Renter.Run(t, "mv", "photos", "pictures") // the files must survive whether or not it succeeds
	net.loseRenter(t)
	startAll(t, absent)
	net.Hosts[3].Kill(t)

	net.restoreRenter(t)
	plain := net.Renter.Run(t, "recover")
	if plain.Code != 0 {
		net.Renter.Must(t, "recover", "--force")
	}
	folder := "photos"
	if len(net.Renter.Files(t, "pictures/")) > 0 {
		folder = "pictures"
	}
	net.expectAlbum(t, folder)
}

func TestForcedRecoveryTakesNewestReadableCatalogue(t *testing.T) {
	net := start(t, layout{hosts: 6, data: 2, parity: 4})
	net.putAlbum(t, "photos")
	behind, dying := net.Hosts[:2], net.Hosts[2:5]

	stopAll(t, behind)
	net.awaitStanding(t, behind, "away")
	net.Renter.Must(t, "mv", "photos", "pictures")
	net.loseRenter(t)
	// One host is left to tell of the move, and its pages take two to read.
	stopAll(t, dying)
	startAll(t, behind)

	net.restoreRenter(t)
	net.awaitAlert(t, "renter/recovery")
	net.Renter.Fails(t, "recover")
	net.Renter.Must(t, "recover", "--force")
	net.expectAlbum(t, "photos")
}

func TestRestoredInLastHoursRenewsAndRecovers(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1})
	net.putAlbum(t, "photos")
	end, _ := net.term(t)

	net.loseRenter(t)
	// Nothing can be paid for in the last six hours, so the catalogue's pages cannot be read before a renewal.
	net.jumpTo(t, end, -5*time.Hour)
	net.restoreRenter(t)

	net.awaitRenewals(t, 3)
	harness.Eventually(t, "the recovery", func() bool {
		status, err := net.api.RenterStatus(t.Context())
		harness.Check(t, err)
		return status.Recovered
	})
	net.expectAlbum(t, "photos")
}

// album is a folder whose names outgrow a note, so that storing or moving it writes catalogue pages.
func album() map[string][]byte {
	files := map[string][]byte{"film": harness.Data(0, 1<<20)}
	for i := range 300 {
		files[fmt.Sprintf("a day at the seaside %03d.jpg", i)] = harness.Data(byte(i), 100+i)
	}
	return files
}

func (n *network) putAlbum(t *testing.T, folder string) {
	t.Helper()
	dir := t.TempDir()
	for name, data := range album() {
		harness.Check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	n.Renter.Must(t, "put", dir, folder)
}

func (n *network) expectAlbum(t *testing.T, folder string) {
	t.Helper()
	dir := t.TempDir()
	n.Renter.Must(t, "get", folder, dir)
	for name, want := range album() {
		got, err := os.ReadFile(filepath.Join(dir, name))
		harness.Check(t, err)
		if !bytes.Equal(got, want) {
			t.Fatalf("%s/%s came back as other bytes", folder, name)
		}
	}
}
