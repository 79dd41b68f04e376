package harness

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A ChainProgram is an npm package that serves a chain which mines at intervals, as a public one does.
type ChainProgram struct {
	Name string
	path string // under node_modules
	args string // they end where the port goes
}

// The programs that "npm ci" installs.
var (
	Ganache = ChainProgram{"Ganache", "ganache/dist/node/cli.js", "--server.host 127.0.0.1 --logging.quiet --miner.blockTime 0.5 --server.port"}
	Hardhat = ChainProgram{"Hardhat", "hardhat/internal/cli/cli.js", "node --hostname 127.0.0.1 --port"}
	Anvil   = ChainProgram{"Anvil", fmt.Sprintf("@foundry-rs/anvil-%s-%s/bin/anvil", runtime.GOOS, runtime.GOARCH), "--silent --host 127.0.0.1 --block-time 0.5 --port"}
)

const hardhatConfig = `module.exports = { networks: { hardhat: { mining: { auto: false, interval: 500 } } } };`

// Start runs the program, with more flags of its own, until the test ends. It returns the chain's URL.
func (p ChainProgram) Start(t testing.TB, flags ...string) string {
	t.Helper()
	address := freeAddress(t)
	cmd := p.command(t, slices.Concat(strings.Fields(p.args), []string{strconv.Itoa(address.Port)}, flags))
	var complaints lockedBuffer
	cmd.Stdout, cmd.Stderr = io.Discard, &complaints
	process := start(t, cmd)
	t.Cleanup(process.Kill)
	Eventually(t, p.Name+" to listen", func() bool {
		if process.Exited() {
			t.Fatalf("%s ended:\n%s", p.Name, complaints.String())
		}
		conn, err := net.Dial("tcp", address.String())
		return err == nil && conn.Close() == nil
	})
	return "http://" + address.String()
}

func (p ChainProgram) command(t testing.TB, args []string) *exec.Cmd {
	t.Helper()
	path := filepath.Join(Root(t), "node_modules", p.path)
	_, err := os.Stat(path)
	if err != nil {
		Unavailable(t, p.Name+" is not installed: run npm ci")
	}
	config := filepath.Join(t.TempDir(), "hardhat.config.js")
	err = os.WriteFile(config, []byte(hardhatConfig), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(path, args...)
	if strings.HasSuffix(path, ".js") {
		cmd = exec.Command("node", cmd.Args...)
	}
	cmd.Dir = Root(t)
	// CI turns off Hardhat's telemetry and its prompts.
	cmd.Env = append(os.Environ(), "HARDHAT_CONFIG="+config, "CI=true")
	cmd.SysProcAttr = childAttributes()
	return cmd
}

func freeAddress(t testing.TB) *net.TCPAddr {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr)
}
