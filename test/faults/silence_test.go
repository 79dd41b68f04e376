//go:build unix

package faults

import (
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

func TestPutTurnsFromSilentHostsToSpares(t *testing.T) {
	net := start(t, layout{hosts: 9, data: 3, parity: 3})
	net.Renter.Put(t, "note", harness.Data(1, 100))
	silent := net.awaitFullHealth(t, "note")[:3]
	film := harness.Data(2, 1<<20)

	suspend(t, silent)
	put := net.putCommand("film", film).Run(t)

	if put.Code != 0 {
		t.Fatalf("put failed, with three spare hosts on the market:\n%s", put.Stderr)
	}
	if !regexp.MustCompile(`(?m)^Waiting for`).MatchString(put.Stderr) {
		t.Errorf("put did not say what it waited for:\n%s", put.Stderr)
	}
	var status struct{ Renter struct{ UsableHosts int } }
	net.Renter.JSON(t, &status, "status")
	contracts := net.contracts(t)
	answering := len(contracts) - len(silent)
	if status.Renter.UsableHosts > answering {
		t.Errorf("status counts %d usable hosts, and %d answer", status.Renter.UsableHosts, answering)
	}
	for _, host := range silent {
		if contracts[host].Standing == "good" {
			t.Errorf("the silent host %s still counts as good", host.Address)
		}
	}
	// Three of the first six answer, so a fourth shard is with a spare.
	holders := slices.DeleteFunc(net.Holders(t, net.api, "film"), func(host *harness.Node) bool { return slices.Contains(silent, host) })
	if len(holders) < 4 {
		t.Errorf("%d hosts that answer have a shard, want at least 4", len(holders))
	}
	net.Renter.Expect(t, "film", film)
}

func TestReceiptCountsShardsStored(t *testing.T) {
	net := start(t, layout{hosts: 6, data: 3, parity: 3})
	film := harness.Data(1, 1<<20)

	suspend(t, net.Hosts[:2])
	var receipt struct{ Shards, TotalShards int }
	net.putCommand("film", film).JSON(t, &receipt)
	text := net.putCommand("note", harness.Data(2, 100)).Must(t)

	if receipt.Shards != 4 || receipt.TotalShards != 6 {
		t.Errorf("the receipt has %d of %d shards, want 4 of 6", receipt.Shards, receipt.TotalShards)
	}
	if !strings.Contains(text, "4 of 6") {
		t.Errorf("the receipt does not say \"4 of 6\":\n%s", text)
	}
	net.Renter.Expect(t, "film", film)
}

// suspend stops the hosts' processes until the test ends. Their connections stay open, and nothing answers.
func suspend(t *testing.T, hosts []*harness.Node) {
	t.Helper()
	for _, host := range hosts {
		pid := host.PID
		harness.Check(t, syscall.Kill(pid, syscall.SIGSTOP))
		t.Cleanup(func() { harness.Check(t, syscall.Kill(pid, syscall.SIGCONT)) })
	}
}
