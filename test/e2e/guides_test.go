//go:build unix

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/devchain"
	"github.com/usnode/usnode/test/harness"
)

// guideHosts is how many the renting guide asks for.
const guideHosts = 4

// overrides keep the guides' daemons on loopback, and make them look for work more often.
var overrides = []string{
	"USNODE_API_LISTEN=127.0.0.1:0",
	"USNODE_S3_LISTEN=127.0.0.1:0",
	"USNODE_P2P_ALLOW_PRIVATE=true",
	"USNODE_CHAIN_POLL=250ms",
	"USNODE_RENTER_TICK=500ms",
}

// TestGuides has a deployer, some hosts and a renter each follow their guide, with only a chain in common.
func TestGuides(t *testing.T) {
	takeTurn(t)
	chain, err := devchain.Start(devchain.Config{})
	check(t, err)
	t.Cleanup(func() { check(t, chain.Close()) })
	env := append([]string{"PATH=" + publicUsnode(t) + ":" + os.Getenv("PATH"), "RPC=" + chain.URL()}, overrides...)

	deployed := newReader(t, chain, env).follow(t, "deploying.md")
	lines := strings.Fields(deployed)
	env = append(env[:len(env):len(env)], "MARKET="+lines[len(lines)-1])

	var hosting sync.WaitGroup
	for i := range guideHosts {
		address := freeMultiaddr(t)
		host := newReader(t, chain, append([]string{"ANNOUNCE=" + address, "USNODE_P2P_LISTEN=" + address, "DISK=" + t.TempDir()}, env...))
		hosting.Go(func() { t.Run(fmt.Sprint("host ", i+1), func(t *testing.T) { host.follow(t, "hosting.md") }) })
	}
	if hosting.Wait(); t.Failed() {
		return
	}

	renter := newReader(t, chain, append([]string{"USNODE_P2P_LISTEN=" + freeMultiaddr(t)}, env...))
	renter.follow(t, "renting.md")
	if len(renter.homes) != 2 {
		t.Fatal("the guide did not go on to a recovery")
	}
	for _, path := range []string{filepath.Join(renter.homes[0], "letter.txt"), filepath.Join(renter.homes[1], "restored", "letter.txt")} {
		if got, err := os.ReadFile(path); err != nil || string(got) != "Dear future me\n" {
			t.Errorf("%s has %q, %v", path, got, err)
		}
	}
}

// publicUsnode returns a folder with a usnode that treats the test's chain as a public one:
// its init takes no play money, and puts back the default of each setting in the local profile.
func publicUsnode(t *testing.T) string {
	defaults := map[string]string{}
	for section, fields := range reflect.ValueOf(config.Default()).Fields() {
		for field, value := range fields.Fields() {
			defaults[section.Tag.Get("toml")+"."+field.Tag.Get("toml")] = strings.Trim(fmt.Sprint(value), "[]")
		}
	}
	var undo []string
	for _, setting := range config.LocalProfile() {
		key, _, _ := strings.Cut(setting, "=")
		undo = append(undo, key+"="+defaults[key])
	}
	undone, err := config.Load("", nil, append(config.LocalProfile(), undo...))
	if check(t, err); fmt.Sprint(undone) != fmt.Sprint(config.Default()) {
		t.Fatalf("the local profile is not undone:\n%v\nwant\n%v", undone, config.Default())
	}
	script := fmt.Sprintf("#!/bin/sh\nif [ \"$1\" = init ]; then shift; set -- init --no-faucet --set '%s' \"$@\"; fi\nexec '%s' \"$@\"\n",
		strings.Join(undo, "' --set '"), harness.Binary(t))
	// The shell writes it: a file that this process held open could leak into another test's fork, and be busy.
	dir := t.TempDir()
	shell(t, dir, nil, script, "cat > usnode && chmod +x usnode")
	return dir
}

// An instruction is one thing that a guide tells its reader to do. One field is set.
type instruction struct{ commands, send, until string }

// A guide instructs in three ways: by an sh block, by naming coins to send, and by naming output to wait for.
var instructionPattern = regexp.MustCompile("(?s)```sh\n(.*?)\n```|Send the account \\*\\*(.*?)\\*\\*|Repeat that until it says `(.*?)`")

func readGuide(t *testing.T, name string) (instructions []instruction) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "docs", name))
	check(t, err)
	for _, match := range instructionPattern.FindAllStringSubmatch(string(text), -1) {
		instructions = append(instructions, instruction{match[1], match[2], match[3]})
	}
	if len(instructions) == 0 {
		t.Fatalf("%s has no instructions", name)
	}
	return instructions
}
