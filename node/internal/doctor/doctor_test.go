package doctor

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/node/internal/host"
)

func TestFindings(t *testing.T) {
	now := time.Unix(2e9, 0)
	clock := func(id uint64, endpoint string, lead time.Duration) client.Check {
		p := Patient{Config: config.Config{Chain: config.Chain{ID: id, RPC: []string{endpoint}}}}
		return p.clock(chain.Block{Time: uint64(now.Add(lead).Unix())}, now)
	}
	private := Patient{Config: config.Config{P2P: config.P2P{Announce: []string{"/ip4/127.0.0.1/tcp/1"}}}}
	for what, c := range map[string]struct {
		got  client.Check
		want string
	}{
		"a right clock":                {clock(1, "http://localhost", -12*time.Second), "ok"},
		"a slow clock":                 {clock(1, "http://localhost", time.Hour), "failed"},
		"a fast clock":                 {clock(1, "http://localhost", -time.Hour), "failed"},
		"a development chain":          {clock(1337, "http://[::1]:8545", time.Hour), "ok"},
		"its id on another machine":    {clock(1337, "http://localhost.example.org", time.Hour), "failed"},
		"a missing folder":             {Patient{Dir: filepath.Join(t.TempDir(), "none")}.disk(), "failed"},
		"a data folder that is away":   {Patient{Dir: t.TempDir(), Folders: []host.Folder{{Problem: "not mounted"}}}.disk(), "failed"},
		"a private address":            {private.address(t.Context()), "failed"},
		"a host that is not announced": {Patient{Host: &host.Status{}}.address(t.Context()), "failed"},
	} {
		if c.got.Status != c.want || (c.got.Action == "") != (c.want == "ok") {
			t.Errorf("%s: got %+v, want %s", what, c.got, c.want)
		}
	}
}
