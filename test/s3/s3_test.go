// Package s3_test drives the real binary's S3 gateway with real clients.
package s3_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/usnode/usnode/test/harness"
)

// TestS3 shares one devnet, so the steps that damage it come last.
func TestS3(t *testing.T) {
	net := harness.Start(t, harness.Options{Hosts: 8, Set: []string{"s3.spool_delay=2s"}})
	t.Run("clients", func(t *testing.T) {
		t.Run("rclone", func(t *testing.T) { t.Parallel(); testRclone(t, net.Renter) })
		t.Run("aws", func(t *testing.T) { t.Parallel(); testAWSCLI(t, net.Renter) })
	})
	t.Run("restic", func(t *testing.T) { testRestic(t, net) })
	testSpool(t, net.Renter)
	testRecovery(t, net)
}

// A tool is an installed client. It sees none of the user's environment or configuration.
type tool struct {
	*testing.T
	path      string
	args, env []string
}

func newTool(t *testing.T, name string, renter *harness.Node) *tool {
	path, err := exec.LookPath("/usr/bin/" + name) // the distribution's, before any that shadows it
	if err != nil {
		path, err = exec.LookPath(name)
	}
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("CI must install %s: %v", name, err)
	} else if err != nil {
		t.Skipf("%s is not installed", name)
	}
	if !strings.HasPrefix(renter.S3.URL, "http://127.0.0.1:") || renter.S3.AccessKey == "" || renter.S3.SecretKey == "" {
		t.Fatalf("want a gateway on loopback, with keys; got %q", renter.S3.URL)
	}
	home := t.TempDir()
	empty := writeFile(t, home, "empty.conf", nil)
	return &tool{T: t, path: path, env: []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + home, "TMPDIR=" + home, "LC_ALL=C.UTF-8",
		"AWS_CONFIG_FILE=" + empty, "AWS_SHARED_CREDENTIALS_FILE=" + empty, "RCLONE_CONFIG=" + empty,
		"AWS_EC2_METADATA_DISABLED=true", "AWS_DEFAULT_REGION=us-east-1",
		"AWS_ACCESS_KEY_ID=" + renter.S3.AccessKey, "AWS_SECRET_ACCESS_KEY=" + renter.S3.SecretKey,
	}}
}

func (c *tool) run(args ...string) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(c.Context(), harness.Timeout)
	defer cancel()
	var out, errOut bytes.Buffer
	cmd := exec.CommandContext(ctx, c.path, append(c.args, args...)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = c.env, &out, &errOut
	err = cmd.Run()
	return out.String(), errOut.String(), err
}

func (c *tool) must(args ...string) string {
	c.Helper()
	stdout, stderr, err := c.run(args...)
	if err != nil {
		c.Fatalf("%s %q: %v\n%s%s", c.path, args, err, stdout, stderr)
	}
	return stdout
}

func (c *tool) fails(saying string, args ...string) {
	c.Helper()
	if _, stderr, err := c.run(args...); err == nil || !strings.Contains(stderr, saying) {
		c.Fatalf("%s %q: want a failure that says %q; got %v\n%s", c.path, args, saying, err, stderr)
	}
}

func writeFile(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, filepath.FromSlash(name))
	harness.Check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	harness.Check(t, os.WriteFile(path, data, 0o644))
	return path
}

// sourceTree returns a copy of part of Go's own source, with awkward names added.
func sourceTree(t *testing.T) string {
	goroot, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	harness.Check(t, err)
	dir := t.TempDir()
	harness.Check(t, os.CopyFS(dir, os.DirFS(filepath.Join(strings.TrimSpace(string(goroot)), "src", "encoding"))))
	awkward := []string{"with space/ lead and trail .txt", "größe/日本語 🙂.txt", "c++/a+b.h", "100%/%20%2F%zz", "a&b=c;d,e#f@g'h"}
	for _, name := range awkward {
		writeFile(t, dir, name, []byte(name))
	}
	writeFile(t, dir, "empty", nil)
	writeFile(t, dir, "c++/empty too", nil)
	writeFile(t, dir, "large.bin", harness.Data(1, 6<<20))
	return dir
}

func digests(t *testing.T, dir string) map[string]string {
	all := map[string]string{}
	tree := os.DirFS(dir)
	harness.Check(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(tree, name)
		all[name] = fmt.Sprintf("%x", sha256.Sum256(data))
		return err
	}))
	return all
}

func sameTree(t *testing.T, got, want string) {
	t.Helper()
	if g, w := digests(t, got), digests(t, want); len(w) == 0 || !maps.Equal(g, w) {
		t.Fatalf("the %d files in %s differ from the %d in %s", len(g), got, len(w), want)
	}
}
