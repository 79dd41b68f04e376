package cli_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/usnode/usnode/test/harness"
)

// onTerminal runs a command on a pseudo-terminal, on which typed has been typed, and returns what it shows.
func onTerminal(t *testing.T, command harness.Command, typed string) (string, error) {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skipf("no pseudo-terminals: %v", err)
	}
	defer screen.Close()
	fd := int(screen.Fd())
	harness.Check(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	harness.Check(t, unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	harness.Check(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	harness.Check(t, err)
	cmd := command.Cmd(t)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	harness.Check(t, cmd.Start())
	harness.Check(t, terminal.Close())
	_, err = screen.WriteString(typed)
	harness.Check(t, err)
	shown, _ := io.ReadAll(screen) // it ends in EIO when the command does
	return string(shown), cmd.Wait()
}

func TestProgressOnATerminalOnly(t *testing.T) {
	t.Parallel()
	renter, path := shared.Get(t).Renter, tempFile(t, harness.Data(10, 3e6))
	for _, args := range [][]string{{"put", path, "watched"}, {"get", "watched", path}} {
		shown, err := onTerminal(t, renter.Command(args...), "")
		harness.Check(t, err)
		expectText(t, shown, "3 MB of 3 MB", "B/s", " left")
		if result := renter.Run(t, args...); result.Code != 0 || result.Stderr != "" || strings.ContainsAny(result.Stdout, "\r\x1b") {
			t.Errorf("%s in a pipe: %+v", args[0], result)
		}
	}
}

func TestRemoveAsksOnATerminal(t *testing.T) {
	t.Parallel()
	renter := shared.Get(t).Renter
	renter.Put(t, "asked/file", []byte("x"))
	for i, answer := range []string{"\n", "y\n"} {
		shown, err := onTerminal(t, renter.Command("rm", "asked"), answer)
		expectText(t, shown, "Delete the folder asked and its 1 file?")
		if left := len(renter.Files(t, "asked/")); left != 1-i || (err == nil) != (left == 0) {
			t.Errorf("after %q, %d files are left (%v)", answer, left, err)
		}
	}
}

func TestInitAsksOnATerminal(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	command := harness.Usnode("init", "--dir", filepath.Join(parent, "node"), "--rpc", shared.Get(t).RPC)
	shown, err := onTerminal(t, command, "one\nanother\n")
	if err == nil {
		t.Error("two different passphrases were taken")
	}
	expectText(t, shown, "differ")
	expectEntries(t, parent, 0)
	shown, err = onTerminal(t, command, "same\nsame\n")
	harness.Check(t, err)
	expectText(t, shown, "24. ", "development chain")
}
