package harness

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Timeout bounds every command and every wait. It only ends a test that has hung.
var Timeout = 3 * time.Minute

// A Command is one run of the binary.
type Command struct {
	Args  []string
	Stdin io.Reader
	Env   []string // added to the test's own, from which usnode's variables are removed
	Dir   string   // the working folder

	Binary string // empty for the one under test
}

// A Result is how a command ended. Code is -1 if a signal ended it.
type Result struct {
	Stdout, Stderr string
	Code           int
}

// A Process is a command that runs in the background.
type Process struct {
	cmd            *exec.Cmd
	stdout, stderr lockedBuffer
	exited         chan struct{}
}

// Cmd returns the command unstarted, for a test that connects its streams by itself.
func (c Command) Cmd(t testing.TB) *exec.Cmd {
	t.Helper()
	if c.Binary == "" {
		c.Binary = Binary(t)
	}
	cmd := exec.Command(c.Binary, c.Args...)
	cmd.Stdin, cmd.Dir = c.Stdin, c.Dir
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "USNODE_") }), c.Env...)
	cmd.SysProcAttr = childAttributes()
	return cmd
}

// Start runs the command in the background, at most until the test ends.
func (c Command) Start(t testing.TB) *Process {
	t.Helper()
	p := start(t, c.Cmd(t))
	t.Cleanup(p.Kill)
	return p
}

// Run runs the command to its end, whatever its exit code.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	return start(t, c.Cmd(t)).Wait(t)
}

// Must runs a command that has to succeed, and returns its standard output.
func (c Command) Must(t testing.TB) string {
	t.Helper()
	result := c.Run(t)
	if result.Code != 0 {
		t.Fatalf("usnode %q: exit code %d\n%s%s", c.Args, result.Code, tail(result.Stdout), result.Stderr)
	}
	return result.Stdout
}

// Fails runs a command that has to fail with a message, and returns its standard error.
func (c Command) Fails(t testing.TB) string {
	t.Helper()
	result := c.Run(t)
	if result.Code <= 0 || result.Stderr == "" || strings.Contains(result.Stderr, "goroutine ") {
		t.Fatalf("usnode %q should fail cleanly: exit code %d\n%s%s", c.Args, result.Code, tail(result.Stdout), result.Stderr)
	}
	return result.Stderr
}

// JSON runs with --json a command that has to succeed, and decodes all that it prints.
func (c Command) JSON(t testing.TB, result any) {
	t.Helper()
	c.Args = append([]string{"--json"}, c.Args...)
	output := c.Must(t)
	if err := json.Unmarshal([]byte(output), result); err != nil {
		t.Fatalf("usnode %q: %v in:\n%s", c.Args, err, tail(output))
	}
}

// Usnode returns the command with these arguments.
func Usnode(args ...string) Command { return Command{Args: args} }

// start connects the streams that cmd has left open to buffers.
func start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	}
	cmd.WaitDelay = time.Second // for a Stdin that never ends
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // the child is killed when this thread ends
		defer runtime.UnlockOSThread()
		defer close(p.exited)
		err := cmd.Start()
		started <- err
		if err == nil {
			_ = cmd.Wait() // ProcessState has the outcome
		}
	}()
	if err := <-started; err != nil {
		t.Fatal(err)
	}
	return p
}

// PID returns the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output returns what the process has printed so far, on both streams.
func (p *Process) Output() string { return p.stdout.String() + p.stderr.String() }

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill ends the process at once, and waits for it.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.exited
}

// Wait waits for the process to end.
func (p *Process) Wait(t testing.TB) Result {
	t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Timeout):
		p.stop(syscall.SIGQUIT) // which prints its goroutines
		t.Fatalf("%q did not end in %v:\n%s", p.cmd.Args, Timeout, p.Output())
	}
	return Result{p.stdout.String(), p.stderr.String(), p.cmd.ProcessState.ExitCode()}
}

func (p *Process) stop(signal os.Signal) {
	p.Signal(signal)
	select {
	case <-p.exited:
	case <-time.After(30 * time.Second):
		p.Kill()
	}
}

// Eventually waits until done returns true. what completes "waiting for".
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Timeout)
	// A check may cost a whole process, so the pauses grow.
	for pause := 10 * time.Millisecond; !done(); pause = min(2*pause, 400*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up after %v waiting for %s", Timeout, what)
		}
		time.Sleep(pause)
	}
}

func tail(s string) string { return s[max(len(s)-4000, 0):] }

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
