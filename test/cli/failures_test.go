package cli_test

import (
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

func TestMissingFileOrName(t *testing.T) {
	t.Parallel()
	renter, dir := shared.Get(t).Renter, t.TempDir()
	absent := filepath.Join(dir, "absent")
	for _, args := range [][]string{
		{"put", absent, "name"}, {"get", "absent", absent}, {"get", "absent/", absent}, {"rm", "absent"}, {"mv", "absent", "name"},
		{"root", absent}, {"inspect", absent}, {"demo", absent},
	} {
		expectText(t, renter.Fails(t, args...), "absent")
	}
	for _, name := range []string{"", "/a", "a//b", "../a"} {
		expectText(t, renter.Fails(t, "put", tempFile(t, nil), name), "invalid name")
		renter.Fails(t, "rm", name)
	}
	expectEntries(t, dir, 0)
}

func TestNoDaemon(t *testing.T) {
	t.Parallel()
	expectText(t, harness.Usnode("ls", "--dir", t.TempDir()).Fails(t), "usnode init")
	expectText(t, harness.Usnode("renter", "--dir", t.TempDir()).Fails(t), "usnode init")
	node := harness.Init(t, "renter", "", "--rpc", shared.Get(t).RPC, "--market", shared.Get(t).Market)
	command := harness.Command{Args: []string{"ls"}, Env: []string{"USNODE_DIR=" + node.Dir}}
	expectText(t, command.Fails(t), "no daemon", "usnode renter")
	expectText(t, node.Must(t, "doctor"), "market")
}

func TestWrongChainOrMarket(t *testing.T) {
	t.Parallel()
	net, parent := shared.Get(t), t.TempDir()
	closed := httptest.NewServer(nil)
	closed.Close()
	for want, flags := range map[string][]string{
		"no usnode market": {"--rpc", net.RPC, "--market", net.Renter.Address},
		"checksum":         {"--rpc", net.RPC, "--market", "0xAb" + strings.Repeat("ab", 19)},
		"wrong chain":      {"--rpc", net.RPC, "--market", net.Market, "--set", "chain.id=1"},
		"endpoint":         {"--rpc", closed.URL, "--market", net.Market},
		"--rpc":            {"--market", net.Market},
	} {
		expectText(t, harness.Usnode(append([]string{"init", "--dir", filepath.Join(parent, "node")}, flags...)...).Fails(t), want)
	}
	expectEntries(t, parent, 0)

	node := harness.Init(t, "renter", "", "--rpc", net.RPC, "--market", net.Market)
	expectText(t, node.Fails(t, "renter", "--set", "chain.id=5"), "wrong chain")
	expectText(t, node.Fails(t, "renter", "--set", "chain.market="+net.Renter.Address), "no usnode market")
	node.Fails(t, "doctor", "--set", "chain.id=5")
}

func TestNoMoney(t *testing.T) {
	t.Parallel()
	file := tempFile(t, []byte("unpaid"))
	renter := shared.Get(t).NewRenter(t, "", "--no-faucet")
	expectText(t, renter.Fails(t, "put", file, "name"), "insufficient funds", "usnode wallet")
	renter.Restart(t, "--set", "renter.budget=1 gwei")
	expectText(t, renter.Fails(t, "put", file, "name"), "over budget", "renter.budget")
	if files := renter.Files(t, ""); len(files) != 0 {
		t.Errorf("stored: %+v", files)
	}
}

func TestFewerThanKHosts(t *testing.T) {
	net, data, old := shared.Get(t), harness.Data(8, 2<<20), []byte("what was there")
	net.Renter.Put(t, "scarce/file", data)
	for _, host := range net.Hosts[:4] {
		host.Kill(t)
	}
	existing := tempFile(t, old)
	dir := filepath.Dir(existing)
	for name, target := range map[string]string{"scarce/file": filepath.Join(dir, "new"), "scarce": filepath.Join(dir, "folder")} {
		expectText(t, net.Renter.Fails(t, "get", name, target), "too few hosts", "usnode hosts")
	}
	net.Renter.Fails(t, "get", "scarce/file", existing)
	expectFile(t, existing, old)
	expectEntries(t, dir, 1)
	expectText(t, net.Renter.Fails(t, "audit"), "4 of 6 hosts failed")

	for _, host := range net.Hosts[:4] {
		host.Start(t)
	}
	harness.Eventually(t, "the hosts to be back", func() bool { return net.Renter.Run(t, "audit").Code == 0 })
	net.Renter.Expect(t, "scarce/file", data)
}
