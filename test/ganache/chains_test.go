package ganache

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

// A program serves a chain that mines at intervals, as a public one does. Its arguments end where the port goes.
type program struct{ name, path, args string }

var programs = []program{
	{"Ganache", "ganache/dist/node/cli.js", "--server.host 127.0.0.1 --logging.quiet --miner.blockTime 0.5 --server.port"},
	{"Hardhat", "hardhat/internal/cli/cli.js", "node --hostname 127.0.0.1 --port"},
	{"Anvil", fmt.Sprintf("@foundry-rs/anvil-%s-%s/bin/anvil", runtime.GOOS, runtime.GOARCH), "--silent --host 127.0.0.1 --block-time 0.5 --port"},
}

const hardhatConfig = `module.exports = { networks: { hardhat: { mining: { auto: false, interval: 500 } } } };`

// start runs the program until the test ends, and returns its URL.
func (p program) start(t *testing.T) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	check(t, err)
	command := append([]string{filepath.Join(root, "node_modules", p.path)}, strings.Fields(p.args)...)
	if _, err := os.Stat(command[0]); err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed, and CI must not skip it: %v", p.name, err)
	} else if err != nil {
		t.Skipf("%s is not installed: run npm ci", p.name)
	}
	if strings.HasSuffix(p.path, ".js") {
		command = append([]string{"node"}, command...)
	}
	dir := t.TempDir()
	config := filepath.Join(dir, "hardhat.config.js")
	check(t, os.WriteFile(config, []byte(hardhatConfig), 0o600))
	complaints, err := os.Create(filepath.Join(dir, "stderr"))
	check(t, err)
	defer complaints.Close()

	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	address := listener.Addr().(*net.TCPAddr)
	check(t, listener.Close())

	ctx, stop := lifetime(t)
	cmd := exec.CommandContext(ctx, command[0], append(command[1:], strconv.Itoa(address.Port))...)
	// CI turns off Hardhat's telemetry and its prompts.
	cmd.Dir, cmd.Env, cmd.Stderr = root, append(os.Environ(), "HARDHAT_CONFIG="+config, "CI=true"), complaints
	check(t, cmd.Start())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = cmd.Wait() // it is killed in the end
	}()
	t.Cleanup(func() {
		stop()
		<-ended
	})
	harness.Eventually(t, p.name+" to listen", func() bool {
		select {
		case <-ended:
			said, _ := os.ReadFile(complaints.Name())
			t.Fatalf("%s ended:\n%s", p.name, said)
		default:
		}
		conn, err := net.Dial("tcp", address.String())
		return err == nil && conn.Close() == nil
	})
	return "http://" + address.String()
}

// lifetime ends just before the test times out, which would run no cleanup.
func lifetime(t *testing.T) (context.Context, context.CancelFunc) {
	if deadline, ok := t.Deadline(); ok {
		return context.WithDeadline(context.Background(), deadline.Add(-time.Second))
	}
	return context.WithCancel(context.Background())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
