package harness

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A Node is a node's folder, with its daemon if one runs. The exported fields are those of devnet.json.
// Commands may run concurrently; starting and stopping one Node may not.
type Node struct {
	Dir     string `json:"dir"`
	PID     int    `json:"pid"` // zero while it is stopped
	Address string `json:"address"`
	API     string `json:"api"`
	Token   string `json:"token"`
	Words   string `json:"words"`
	S3      struct {
		URL       string `json:"url"`
		AccessKey string `json:"accessKey"`
		SecretKey string `json:"secretKey"`
	} `json:"s3"`

	role    string
	binary  string   // empty for the one under test
	process *Process // nil unless the test started the daemon
}

// A File is an entry of "ls --json".
type File struct {
	Name        string `json:"name"`
	Size        int64  `json:"size"`
	MinShards   int    `json:"minShards"`
	GoodShards  int    `json:"goodShards"`
	TotalShards int    `json:"totalShards"`
}

// A Contract is an entry of "contracts --json".
type Contract struct {
	ID       string `json:"id"`
	Host     string `json:"host"`
	State    string `json:"state"`
	Revision uint64 `json:"revision"`
	Sectors  int    `json:"sectors"`
	End      int64  `json:"end"`
}

// Init makes a node of its own, outside any devnet, with free ports. The role is "host" or
// "renter". With words it is restored. args, such as --rpc and --market, go to "usnode init".
// Its daemon is not started, and ends with the test.
func Init(t testing.TB, role, words string, args ...string) *Node {
	t.Helper()
	return InitWith(t, "", role, words, args...)
}

// InitWith is [Init] for a node whose daemon and commands are those of another binary.
func InitWith(t testing.TB, binary, role, words string, args ...string) *Node {
	t.Helper()
	n := &Node{Dir: filepath.Join(t.TempDir(), role), Words: words, role: role, binary: binary}
	command := n.Command(append([]string{"init", "--set", "api.listen=127.0.0.1:0", "--set", "s3.listen=127.0.0.1:0"}, args...)...)
	if words != "" {
		command.Args, command.Stdin = append(command.Args, "--restore"), strings.NewReader(words)
	}
	command.JSON(t, n)
	t.Cleanup(func() {
		n.end()
		n.logIfFailed(t)
	})
	return n
}

// Command returns a command on the node's folder.
func (n *Node) Command(args ...string) Command {
	return Command{Args: append([]string{"--dir", n.Dir}, args...), Binary: n.binary}
}

// Run is [Command.Run] on the node's folder.
func (n *Node) Run(t testing.TB, args ...string) Result {
	t.Helper()
	return n.Command(args...).Run(t)
}

// Must is [Command.Must] on the node's folder.
func (n *Node) Must(t testing.TB, args ...string) string {
	t.Helper()
	return n.Command(args...).Must(t)
}

// Fails is [Command.Fails] on the node's folder.
func (n *Node) Fails(t testing.TB, args ...string) string {
	t.Helper()
	return n.Command(args...).Fails(t)
}

// JSON is [Command.JSON] on the node's folder.
func (n *Node) JSON(t testing.TB, result any, args ...string) {
	t.Helper()
	n.Command(args...).JSON(t, result)
}

// Files lists the renter's files under a prefix.
func (n *Node) Files(t testing.TB, prefix string) (files []File) {
	t.Helper()
	n.JSON(t, &files, "ls", "--", prefix)
	return files
}

// Contracts lists the node's contracts, ended ones too.
func (n *Node) Contracts(t testing.TB) (contracts []Contract) {
	t.Helper()
	n.JSON(t, &contracts, "contracts")
	return contracts
}

// Put stores data under name.
func (n *Node) Put(t testing.TB, name string, data []byte, flags ...string) {
	t.Helper()
	command := n.Command(append([]string{"put", "-", name}, flags...)...)
	command.Stdin = bytes.NewReader(data)
	command.Must(t)
}

// Expect fails the test unless the file called name downloads as want.
func (n *Node) Expect(t testing.TB, name string, want []byte) {
	t.Helper()
	if got := n.Must(t, "get", "--", name, "-"); got != string(want) {
		t.Fatalf("%q came back as other bytes: %d of them, for %d", name, len(got), len(want))
	}
}

// Start runs the node's daemon, with flags such as --set, and waits until it answers.
func (n *Node) Start(t testing.TB, flags ...string) {
	t.Helper()
	log, err := os.OpenFile(n.LogPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := n.Command(append([]string{n.role, "--json"}, flags...)...).Cmd(t)
	var announced lockedBuffer
	cmd.Stdout, cmd.Stderr = &announced, log
	n.process = start(t, cmd)
	n.PID = n.process.PID()
	Eventually(t, "the daemon in "+n.Dir, func() bool {
		if n.process.Exited() {
			t.Fatalf("the daemon in %s ended:\n%s", n.Dir, tail(n.Log()))
		}
		return decode(announced.String(), n)
	})
}

// Kill ends the daemon with SIGKILL, if it runs, and waits until it is gone.
func (n *Node) Kill(t testing.TB) {
	t.Helper()
	n.endWith(t, os.Kill)
}

// Stop ends the daemon with SIGTERM, if it runs, and waits until it is gone.
func (n *Node) Stop(t testing.TB) {
	t.Helper()
	n.endWith(t, syscall.SIGTERM)
}

// Restart kills the daemon, if it runs, and starts it again.
func (n *Node) Restart(t testing.TB, flags ...string) {
	t.Helper()
	n.Kill(t)
	n.Start(t, flags...)
}

func (n *Node) endWith(t testing.TB, signal os.Signal) {
	t.Helper()
	if n.process != nil {
		n.process.Signal(signal)
		if code := n.process.Wait(t).Code; signal != os.Kill && code != 0 {
			t.Errorf("the daemon in %s stopped with exit code %d", n.Dir, code)
		}
	} else if n.PID != 0 {
		if p, err := os.FindProcess(n.PID); err == nil {
			_ = p.Signal(signal) // it may have died by itself
			Eventually(t, "the daemon in "+n.Dir+" to end", func() bool { return !Alive(n.PID) })
		}
	}
	n.process, n.PID = nil, 0
}

// end kills a daemon that the test started.
func (n *Node) end() {
	if n.process != nil {
		n.process.Kill()
		n.process, n.PID = nil, 0
	}
}

// LogPath is the file that the daemon logs to.
func (n *Node) LogPath() string { return filepath.Join(n.Dir, "node.log") }

// Log returns all that the daemon has logged.
func (n *Node) Log() string {
	log, _ := os.ReadFile(n.LogPath()) // there is none before the first start
	return string(log)
}

func (n *Node) logIfFailed(t testing.TB) {
	if t.Failed() {
		t.Logf("the end of %s:\n%s", n.LogPath(), tail(n.Log()))
	}
}

// Alive reports whether a process exists.
func Alive(pid int) bool {
	p, err := os.FindProcess(pid)
	return err == nil && p.Signal(syscall.Signal(0)) == nil
}

// Data returns size bytes that look random, the same for the same seed.
func Data(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // it cannot fail
	return data
}
