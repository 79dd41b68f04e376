package devnet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/keys"
	"github.com/usnode/usnode/node"
	"github.com/usnode/usnode/node/client"
)

// Files in a node's folder.
const keyFile, tokenFile, runningFile = "keys.json", "api.token", "api.json"

// A Node is a host or the renter. Its tagged fields are its entry in FileName.
type Node struct {
	Dir     string                `json:"dir"`
	PID     int                   `json:"pid"`
	Address string                `json:"address"`
	API     string                `json:"api"`
	Token   string                `json:"token"`
	Words   string                `json:"words,omitempty"` // the renter's
	S3      *client.S3Credentials `json:"s3,omitempty"`    // the renter's

	Client *client.Client `json:"-"`

	role     string
	keys     *keys.Keys
	isNew    bool
	initial  []string // settings for when its folder is made
	ports    *nodePorts
	process  *process // nil if somebody else started it
	stopping atomic.Bool
}

// Account returns the node's address.
func (n *Node) Account() common.Address { return n.keys.Address() }

// Dashboard returns the link that opens the node's dashboard.
func (n *Node) Dashboard() string { return n.API + "/#token=" + n.Token }

// Stop shuts the node down, if the devnet started it.
func (n *Node) Stop() { n.end((*process).stop) }

// Kill ends the node at once, if the devnet started it.
func (n *Node) Kill() { n.end((*process).kill) }

func (n *Node) end(how func(*process)) {
	if n.stopping.Swap(true) {
		return
	}
	if n.Client != nil {
		n.Client.Close()
	}
	if n.process != nil {
		how(n.process)
	}
}

// findNode reads a node's keys, or makes new ones, so that the chain can fund it from the start.
func (d *Devnet) findNode(role, name string) (n *Node, err error) {
	if d.state.Ports[name] == nil {
		d.state.Ports[name] = new(nodePorts)
	}
	n = &Node{Dir: filepath.Join(d.options.Dir, name), role: role, ports: d.state.Ports[name]}
	n.keys, err = keys.Open(filepath.Join(n.Dir, keyFile), "")
	if n.isNew = errors.Is(err, fs.ErrNotExist); n.isNew {
		n.keys, err = keys.FromWords(keys.NewWords())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	n.Address = n.Account().Hex()
	return n, nil
}

func (d *Devnet) startNode(ctx context.Context, n *Node) error {
	name := filepath.Base(n.Dir)
	var err error
	if n.Client, err = client.Open(n.Dir); err == nil {
		d.options.Notify("%s is running already, and is left alone.", name)
	} else if err := d.launch(ctx, n); err != nil {
		return fmt.Errorf("start %s: %w", name, err)
	}
	if err := n.describe(ctx); err != nil {
		return fmt.Errorf("ask %s: %w", name, err)
	}
	if p := n.process; p != nil {
		d.watchers.Go(func() {
			if <-p.exited; !n.stopping.Load() {
				d.options.Notify("%s ended (%v). To start it again: usnode --dir %s %s", name, p.cmd.ProcessState, n.Dir, n.role)
			}
		})
	}
	if n.role == "host" {
		return n.awaitRegistration(ctx)
	}
	return nil
}

func (d *Devnet) launch(ctx context.Context, n *Node) error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	for tries := 1; ; tries++ {
		if err := d.configure(ctx, n); err != nil {
			return err
		}
		if n.process, err = startProcess(binary, n.Dir, n.role); err != nil {
			return err
		}
		err = n.await(ctx, func() (bool, error) {
			var err error
			if n.Client, err = client.Open(n.Dir); errors.Is(err, client.ErrNoDaemon) {
				return false, nil
			}
			return err == nil, err
		})
		// Another program may have taken a port between its choice and its use.
		if err == nil || n.process.failure() == nil || tries == 3 || isFree(n.ports.API) && isFree(n.ports.Other) {
			return err
		}
	}
}

// configure makes the node's folder, or brings its config up to date. All of it is saved
// there, so that the node is the same when somebody else starts it.
func (d *Devnet) configure(ctx context.Context, n *Node) (err error) {
	if n.ports.API, err = d.ports.keep(n.ports.API); err != nil {
		return err
	}
	if n.ports.Other, err = d.ports.keep(n.ports.Other); err != nil {
		return err
	}
	settings := []string{"chain.rpc=" + d.RPC, "chain.market=" + d.Market, "api.listen=" + loopbackAddress(n.ports.API)}
	if multiaddr := fmt.Sprintf("/ip4/%s/tcp/%d", loopback, n.ports.Other); n.role == "host" {
		settings = append(settings, "p2p.listen="+multiaddr, "p2p.announce="+multiaddr)
		if d.options.HostSet != nil {
			settings = append(settings, d.options.HostSet(n.ports.Other)...)
		}
	} else {
		settings = append(settings, "s3.listen="+loopbackAddress(n.ports.Other))
	}
	settings = append(settings, d.options.Set...)
	if n.isNew {
		n.isNew = false
		_, err := node.Init(ctx, n.Dir, node.InitOptions{Words: n.keys.Words(), LightKey: true, Settings: slices.Concat(n.initial, settings)})
		return err
	}
	path := filepath.Join(n.Dir, config.FileName)
	saved, savedErr := config.Load(path, nil, nil)
	wanted, err := config.Load(path, nil, settings)
	if err != nil || savedErr == nil && reflect.DeepEqual(saved, wanted) {
		return err
	}
	return config.Write(path, wanted)
}

func (n *Node) describe(ctx context.Context) error {
	token, err := os.ReadFile(filepath.Join(n.Dir, tokenFile))
	if err != nil {
		return err
	}
	data, err := os.ReadFile(filepath.Join(n.Dir, runningFile))
	if err != nil {
		return err
	}
	var running struct {
		PID   int    `json:"pid"`
		S3URL string `json:"s3Url"`
	}
	if err := json.Unmarshal(data, &running); err != nil {
		return err
	}
	n.PID, n.API, n.Token = running.PID, n.Client.URL(), strings.TrimSpace(string(token))
	if running.S3URL != "" {
		credentials, err := n.Client.ExportS3Credentials(ctx)
		n.S3 = &credentials
		return err
	}
	return nil
}
