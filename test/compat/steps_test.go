package compat

import (
	"maps"
	"slices"
	"testing"

	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

// Every renter here codes 2-of-3, the least that has both data to join and a shard to lose.
const (
	dataSetting   = "renter.data_shards=2"
	paritySetting = "renter.parity_shards=1"
	totalShards   = 3
	slabBytes     = 2 * proof.SectorSize
)

var codingFlags = []string{"--set", dataSetting, "--set", paritySetting}

// A shelf is the files that a renter should have, by name.
type shelf map[string][]byte

func (s shelf) put(t *testing.T, renter *harness.Node, name string, data []byte) {
	t.Helper()
	renter.Put(t, name, data)
	s[name] = data
}

func (s shelf) move(t *testing.T, renter *harness.Node, from, to string) {
	t.Helper()
	renter.Must(t, "mv", from, to)
	s[to] = s[from]
	delete(s, from)
}

func (s shelf) remove(t *testing.T, renter *harness.Node, name string) {
	t.Helper()
	renter.Must(t, "rm", name)
	delete(s, name)
}

// expect fails unless the renter has these files, byte for byte, and no others.
func (s shelf) expect(t *testing.T, renter *harness.Node) {
	t.Helper()
	var names []string
	for _, file := range renter.Files(t, "") {
		names = append(names, file.Name)
	}
	want := slices.Sorted(maps.Keys(s))
	if !slices.Equal(names, want) {
		t.Fatalf("the renter lists %q, want %q", names, want)
	}
	for name, data := range s {
		renter.Expect(t, name, data)
	}
}

// expectBinary fails unless the nodes' daemons are of this binary, so that no test compares a version with itself by mistake.
func expectBinary(t *testing.T, binary string, nodes ...*harness.Node) {
	t.Helper()
	var want struct{ Version string }
	harness.Command{Binary: binary, Args: []string{"version"}}.JSON(t, &want)
	for _, n := range nodes {
		var got struct{ Version string }
		n.JSON(t, &got, "status")
		if got.Version == "" || got != want {
			t.Fatalf("the daemon in %s is version %q, want %q", n.Dir, got.Version, want.Version)
		}
	}
}

type contract struct {
	harness.Contract
	Auction, Renews string
}

// activeContracts returns the renter's contracts, once it has an active one for each shard.
func activeContracts(t *testing.T, renter *harness.Node) (contracts []contract) {
	t.Helper()
	harness.Eventually(t, "a contract for each shard", func() bool {
		contracts = nil
		renter.JSON(t, &contracts, "contracts")
		contracts = slices.DeleteFunc(contracts, func(c contract) bool { return c.State != "Active" })
		return len(contracts) == totalShards
	})
	return contracts
}

// renew renews every contract, and fails unless each has a successor that took over its sectors.
func renew(t *testing.T, renter *harness.Node) {
	t.Helper()
	before := activeContracts(t, renter)
	renter.Must(t, "renew")
	for _, old := range before {
		harness.Eventually(t, "a successor with the sectors of contract "+old.ID, func() bool {
			return slices.ContainsFunc(activeContracts(t, renter), func(c contract) bool { return c.Renews == old.ID && c.Sectors > 0 })
		})
	}
}

// audit fails unless every host shows sectors off chain.
func audit(t *testing.T, renter *harness.Node) {
	t.Helper()
	var audits []struct {
		Sectors int
		Passed  bool
	}
	renter.JSON(t, &audits, "audit")
	if len(audits) != totalShards {
		t.Fatalf("%d hosts were audited, want %d", len(audits), totalShards)
	}
	for _, a := range audits {
		if !a.Passed || a.Sectors == 0 {
			t.Fatalf("an audit ended as %+v", a)
		}
	}
}

// challenge fails unless a host proves its data on chain.
func challenge(t *testing.T, renter *harness.Node) {
	t.Helper()
	var result struct{ Outcome string }
	renter.JSON(t, &result, "challenge", activeContracts(t, renter)[0].ID, "--wait")
	if result.Outcome != "proved" {
		t.Fatalf("the challenge ended as %q", result.Outcome)
	}
}
