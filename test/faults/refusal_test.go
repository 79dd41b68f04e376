package faults

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/rlp"
	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/crypto"
	p2p "github.com/libp2p/go-libp2p/core/network"

	"github.com/usnode/usnode/internal/keys"
	"github.com/usnode/usnode/internal/transport"
	"github.com/usnode/usnode/test/harness"
)

func TestRefusingHostsCountAsFailed(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1})
	net.Renter.Put(t, "film", harness.Data(1, 1<<20))
	refusing, honest := net.Hosts[:2], net.Hosts[2:]

	net.makeRefuse(t, refusing)
	net.passAuditsUntil(t, honest, "the file to have one good shard", func() bool {
		return net.Renter.Files(t, "film")[0].GoodShards == 1
	})

	audit := net.Renter.Run(t, "audit", "--json")
	if audit.Code == 0 {
		t.Error("audit succeeded")
	}
	var results []struct {
		Host   string
		Passed bool
	}
	harness.Check(t, json.Unmarshal([]byte(audit.Stdout), &results))
	if len(results) != len(net.Hosts) {
		t.Errorf("audit has %d results, want %d", len(results), len(net.Hosts))
	}
	for _, result := range results {
		isHonest := slices.Contains(honest, net.Host(t, result.Host))
		if result.Passed != isHonest {
			t.Errorf("host %s: passed is %v, want %v", result.Host, result.Passed, isHonest)
		}
	}
	harness.Eventually(t, "a critical alert", func() bool { return slices.ContainsFunc(net.alerts(t), isCritical) })
}

func TestShardLeavesRefusingHost(t *testing.T) {
	net := start(t, layout{hosts: 4, data: 2, parity: 1})
	film := harness.Data(1, 1<<20)
	net.Renter.Put(t, "film", film)
	holders := net.awaitFullHealth(t, "film")
	refusing, honest := holders[:1], holders[1:]

	net.makeRefuse(t, refusing)
	net.passAuditsUntil(t, honest, "the refusing host to be lost", func() bool { return net.allStand(t, refusing, "lost") })
	harness.Eventually(t, "the shard to move", func() bool { return net.hasMovedOff(t, "film", refusing[0]) })

	// Now the download needs the spare's shard.
	honest[0].Kill(t)
	net.Renter.Expect(t, "film", film)
}

// makeRefuse replaces the hosts' daemons by stand-ins that refuse every contract stream as frozen.
func (n *network) makeRefuse(t *testing.T, hosts []*harness.Node) {
	t.Helper()
	multiaddrs := map[*harness.Node][]string{}
	for _, host := range hosts {
		multiaddrs[host] = n.multiaddrs(t, host)
	}
	// A renter that saw a host go down would hold that against it, whatever it makes of refusals.
	n.Renter.Stop(t)
	for _, host := range hosts {
		standIn(t, host, multiaddrs[host])
	}
	n.Renter.Start(t)
}

// standIn stops a host, and listens in its place under its libp2p key until the test ends.
func standIn(t *testing.T, host *harness.Node, multiaddrs []string) {
	t.Helper()
	var wallet struct{ Words string }
	host.JSON(t, &wallet, "wallet", "words")
	hostKeys, err := keys.FromWords(wallet.Words)
	harness.Check(t, err)
	identity, err := crypto.UnmarshalEd25519PrivateKey(hostKeys.Peer())
	harness.Check(t, err)
	refusal := frozenFrame(t)

	host.Stop(t)
	peer, err := libp2p.New(
		libp2p.Identity(identity),
		libp2p.ListenAddrStrings(multiaddrs...),
		transport.Options(time.Minute, transport.ListenerWindow),
	)
	harness.Check(t, err)
	t.Cleanup(func() { peer.Close() })
	peer.SetStreamHandler("/usnode/contract/1", func(stream p2p.Stream) {
		defer stream.Close()
		_, _ = stream.Write(refusal) // the renter may have hung up
		// Closing before the request has arrived would reset the stream, and lose the refusal.
		_, _ = io.Copy(io.Discard, stream)
	})
}

// frozenFrame is a Refusal with the code Frozen, as docs/protocol.md lays it out.
func frozenFrame(t *testing.T) []byte {
	t.Helper()
	const kindRefusal, codeFrozen = 0, uint8(8)
	body, err := rlp.EncodeToBytes([]any{codeFrozen, "the contract is being renewed"})
	harness.Check(t, err)
	header := binary.BigEndian.AppendUint32([]byte{kindRefusal}, uint32(len(body)))
	return append(header, body...)
}
