package config

import (
	"errors"

	"github.com/multiformats/go-multiaddr"
)

// P2P is the [p2p] section.
type P2P struct {
	Listen       []string `toml:"listen" default:"/ip4/0.0.0.0/tcp/8641" doc:"The multiaddresses that a host listens on. A renter does not listen."`
	Announce     []string `toml:"announce" doc:"The multiaddresses that a host publishes for renters to dial, like \"/dns4/host.example.org/tcp/8641\"."`
	AllowPrivate bool     `toml:"allow_private" default:"false" doc:"Whether to dial private and loopback addresses that are read from the chain."`
}

func (p P2P) validate() error {
	return errors.Join(checkMultiaddrs("p2p.listen", p.Listen), checkMultiaddrs("p2p.announce", p.Announce))
}

func checkMultiaddrs(key string, addresses []string) error {
	var problems []error
	for _, address := range addresses {
		_, err := multiaddr.NewMultiaddr(address)
		problems = append(problems, require(err == nil, `%s: %.80q is not a multiaddress: write it like "/ip4/203.0.113.7/tcp/8641" or "/dns4/host.example.org/tcp/8641"`, key, address))
	}
	return errors.Join(problems...)
}
