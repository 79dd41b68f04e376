// Package release tests the two ways in which people get the binary.
package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const repository = "../.."

func run(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, env
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, output)
	}
	return string(output)
}

// demoAlone runs the demo on the binary itself, from an empty folder, with no Node.js nor any other program to be found.
func demoAlone(t *testing.T, binary string) {
	t.Helper()
	home := t.TempDir()
	output := run(t, home, []string{"PATH=" + home, "HOME=" + home, "TMPDIR=" + home}, binary, "demo")
	if !strings.Contains(output, "identical") {
		t.Errorf("the demo did not get its file back:\n%s", output)
	}
	if left, err := os.ReadDir(home); err != nil || len(left) > 0 {
		t.Errorf("the demo left %v behind (%v)", left, err)
	}
}

func TestGoInstallFromAFreshClone(t *testing.T) {
	if err := exec.Command("git", "-C", repository, "rev-parse", "HEAD").Run(); err != nil {
		t.Skip("this is not a git checkout")
	}
	clone, bin := t.TempDir(), t.TempDir()
	run(t, repository, nil, "git", "clone", "--quiet", ".", clone)
	run(t, clone, append(os.Environ(), "GOBIN="+bin), "go", "install", "./cmd/usnode")
	demoAlone(t, filepath.Join(bin, "usnode"))
}

func TestTheReleaseArchive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the release script needs bash")
	}
	dist, name := t.TempDir(), "usnode-v0.0.0-test-"+runtime.GOOS+"-"+runtime.GOARCH
	run(t, repository, append(os.Environ(), "VERSION=v0.0.0-test", "DIST="+dist, "TARGETS="+runtime.GOOS+"/"+runtime.GOARCH), "make", "release")
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	binary := filepath.Join(dist, name, "usnode")
	if version := run(t, dist, nil, binary, "version"); !strings.Contains(version, "v0.0.0-test") {
		t.Errorf("the version is %q", version)
	}
	demoAlone(t, binary)
}
