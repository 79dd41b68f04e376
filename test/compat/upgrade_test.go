package compat

import (
	"os"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

// TestUpgrade has today's binary carry on in the folders of the release's chain, hosts and renter.
func TestUpgrade(t *testing.T) {
	t.Parallel()
	net, files := usedByTheRelease(t)
	upgrade(t, net)
	renter := net.Renter
	files.expect(t, renter)
	audit(t, renter)
	challenge(t, renter)

	files.put(t, renter, "later", harness.Data(7, 1<<20))
	files.remove(t, renter, "papers/note")
	renew(t, renter)
	audit(t, renter)
	files.expect(t, renter)

	holders := activeContracts(t, renter)
	net.Host(t, holders[0].Host).Kill(t)
	renter.AwaitHealth(t, "film", totalShards-1)
	renter.Must(t, "repair")
	renter.AwaitHealth(t, "film", totalShards)

	// The catalogue now has entries from both binaries.
	renter.Kill(t)
	restored := restore(t, net, renter.Words)
	// With a second host gone, every download needs the shard that the repair made.
	net.Host(t, holders[1].Host).Kill(t)
	files.expect(t, restored)
}

// TestRecoversTheReleasesCatalogue recovers from a catalogue that today's binary has had no chance to rewrite.
func TestRecoversTheReleasesCatalogue(t *testing.T) {
	t.Parallel()
	net, files := usedByTheRelease(t)
	words := net.Renter.Words
	// The devnet makes a renter with other words in its place.
	harness.Check(t, os.RemoveAll(net.Renter.Dir))
	upgrade(t, net)

	restored := restore(t, net, words)
	files.expect(t, restored)

	files.put(t, restored, "later", harness.Data(7, 1<<20))
	renew(t, restored)
	files.expect(t, restored)
}

// usedByTheRelease returns a stopped devnet in which the release has made each kind of change, with a host to spare.
func usedByTheRelease(t *testing.T) (*harness.Devnet, shelf) {
	t.Helper()
	release := releaseBinary(t)
	net := harness.Start(t, harness.Options{Binary: release, Hosts: totalShards + 1, Set: []string{dataSetting, paritySetting}})
	expectBinary(t, release, net.Nodes()...)

	renter, files := net.Renter, shelf{}
	files.put(t, renter, "film", harness.Data(1, 2*slabBytes+1000))
	files.put(t, renter, "papers/note", harness.Data(2, 100))
	files.put(t, renter, "papers/empty", nil)
	files.put(t, renter, "draft", harness.Data(3, 5000))
	files.put(t, renter, "mistake", harness.Data(4, 70_000))
	renew(t, renter)
	files.put(t, renter, "papers/tax ü.txt", harness.Data(5, 200))
	files.move(t, renter, "draft", "final")
	files.remove(t, renter, "mistake")
	net.Stop(t)
	return net, files
}

func upgrade(t *testing.T, net *harness.Devnet) {
	t.Helper()
	net.ResumeWith(t, harness.Binary(t))
	expectBinary(t, harness.Binary(t), net.Nodes()...)
}

// restore returns a new renter that has recovered from the words alone.
func restore(t *testing.T, net *harness.Devnet, words string) *harness.Node {
	t.Helper()
	restored := net.NewRenter(t, words, codingFlags...)
	expectBinary(t, harness.Binary(t), restored)
	restored.Must(t, "recover")
	return restored
}
