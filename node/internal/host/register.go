package host

import (
	"context"
	"crypto/ed25519"
	"slices"

	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/ledger"
)

const maxAnnounced = 8 // as in HostRegistry

// addresses returns what the host should announce.
func (h *Host) addresses() []string {
	if announce := h.env.Config.P2P.Announce; len(announce) > 0 {
		return announce[:min(len(announce), maxAnnounced)]
	}
	// Not P2P.Addrs, which adds what peers claim to have seen: a stranger must not choose what is announced.
	listening, err := h.env.P2P.Network().InterfaceListenAddresses()
	if err != nil {
		h.env.Log.Warn("list the listen addresses", "error", err)
	}
	var usable []string
	for _, address := range listening {
		if h.usable(address) {
			usable = append(usable, address.String())
		}
	}
	slices.Sort(usable)
	return usable[:min(len(usable), maxAnnounced)]
}

func (h *Host) usable(address multiaddr.Multiaddr) bool {
	if manet.IsIPUnspecified(address) || manet.IsIP6LinkLocal(address) {
		return false
	}
	return manet.IsPublicAddr(address) || h.env.Config.P2P.AllowPrivate
}

func (h *Host) announces(entry *ledger.Host, addresses []string) bool {
	key := [32]byte(h.env.Keys.Peer().Public().(ed25519.PublicKey))
	return entry != nil && entry.KeyProven && entry.PeerKey == key && slices.Equal(entry.Multiaddrs, addresses)
}

func (d *duties) startRegistration(ctx context.Context, b *book) {
	if len(d.announced) == 0 || d.announces(b.entry, d.announced) {
		return
	}
	d.jobs.start(ctx, "registry", "register", func(ctx context.Context) error {
		// Registering twice would not revert, so look again.
		if b, err := d.readBook(); err != nil || d.announces(b.entry, d.announced) {
			return err
		}
		return d.transact(ctx, d.ledger.Register(d.address, d.env.Keys.Peer(), d.announced))
	})
}

var noAddress = alerts.Alert{
	ID:      "host/no-address",
	Message: "The host listens on no public address, so it has none to announce to renters.",
	Action:  "Set p2p.announce to the address at which renters can reach it, or p2p.allow_private on a private network, and restart.",
}
