package renter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"net/netip"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/libp2p/go-libp2p/core/peer"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/node/internal/wire"
)

const (
	probeTimeout = 10 * time.Second
	// Of a large registry only this many hosts are probed, those with the best records first.
	maxProbes = 200
)

// locate returns a host's registry entry, and where to dial it.
func (r *Renter) locate(address common.Address) (*ledger.Host, peer.AddrInfo, error) {
	host, err := r.Ledger.Host(address)
	if err != nil {
		return nil, peer.AddrInfo{}, err
	}
	if !host.KeyProven {
		return nil, peer.AddrInfo{}, errors.New("it has not proved that it holds the key that it registered")
	}
	info, err := wire.AddrInfo(host.PeerKey, host.Multiaddrs)
	return host, info, err
}

// subnetOf returns the /24 or /48 in which a connected host really is, whatever it announces.
func (r *Renter) subnetOf(id peer.ID) string {
	for _, conn := range r.P2P.Network().ConnsToPeer(id) {
		ip, err := manet.ToIP(conn.RemoteMultiaddr())
		address, ok := netip.AddrFromSlice(ip)
		if err != nil || !ok {
			continue
		}
		if address = address.Unmap(); address.Is4() {
			return netip.PrefixFrom(address, 24).Masked().String()
		}
		return netip.PrefixFrom(address, 48).Masked().String()
	}
	return ""
}

// An offer is what a host said when probed.
type offer struct {
	host    *ledger.Host
	subnet  string
	latency time.Duration
	wire.Settings
}

func (r *Renter) probe(ctx context.Context, address common.Address) (*offer, error) {
	host, info, err := r.locate(address)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	// Taken first, so that settings are not expired by a block that arrives meanwhile.
	now, began := r.Ledger.Now(), time.Now()
	signed, err := wire.FetchSettings(ctx, r.P2P, info)
	if err != nil {
		return nil, oneLine{err}
	}
	if err := signed.Verify(r.domain, address, host.PeerKey, now); err != nil {
		return nil, err
	}
	return &offer{host, r.subnetOf(info.ID), time.Since(began), signed.Settings}, nil
}

// objection says why a host would not do for a contract of this many sectors, more of them new, or is nil.
func (r *Renter) objection(o *offer, sectors, more uint32) error {
	terms, duration := r.terms(common.Address{}), seconds(r.cfg.Duration)
	above := func(a, b *big.Int) bool { return a.Cmp(b) > 0 }
	switch {
	case above(o.StoragePrice, r.cfg.MaxStoragePrice.Wei()):
		return errors.New("its storage price is above renter.max_storage_price")
	case above(o.UploadPrice, terms.UploadPrice):
		return errors.New("its upload price is above renter.max_upload_price")
	case above(o.DownloadPrice, terms.DownloadPrice):
		return errors.New("its download price is above renter.max_download_price")
	case above(o.ContractFee, terms.ContractFee):
		return errors.New("its contract fee is above renter.contract_fee")
	case above(terms.CollateralRate, o.MaxCollateralRate), above(r.collateral(sectors), o.MaxContractCollateral):
		return errors.New("it stakes less than renter.collateral_rate and renter.contract_size ask")
	case duration > o.MaxDuration:
		return errors.New("its contracts are shorter than renter.duration")
	case uint64(terms.ProofWindow) < o.MinProofWindow:
		return errors.New("it needs a longer renter.proof_window")
	case more > 0 && !o.Accepting:
		return errors.New("it takes no contracts")
	case uint64(more) > o.FreeSectors:
		return errors.New("it has less free space than renter.contract_size")
	}
	return nil
}

func (r *Renter) trusts(host common.Address) bool { return slices.Contains(r.cfg.TrustedHosts, host) }

// shunned returns the hosts not to make a contract with: those that have one, and those that were caught out.
func (r *Renter) shunned() map[common.Address]bool {
	hosts := map[common.Address]bool{}
	for _, l := range r.linksWhere(func(s linkState) bool {
		return s.Fault != "" || s.own && s.onChain() && !s.contract.State.Ended()
	}) {
		hosts[l.host] = true
	}
	for _, p := range r.openPromises() {
		hosts[p.Formation.Host] = true
	}
	return hosts
}

// vet probes hosts, and returns the offers of those that would do for a new contract, in the same order.
func (r *Renter) vet(ctx context.Context, hosts []common.Address) (offers []*offer, objections []error) {
	shunned, size := r.shunned(), r.contractSectors()
	hosts = slices.DeleteFunc(slices.Clone(hosts), func(h common.Address) bool { return shunned[h] })
	offers = make([]*offer, len(hosts))
	objections = inParallel(hosts, func(i int, address common.Address) error {
		o, err := r.probe(ctx, address)
		if err == nil {
			err = r.objection(o, size, size)
		}
		if err == nil && !r.trusts(address) && (o.host.Record.Completed < r.cfg.MinHostContracts || recordScore(o.host.Record) < poorRecord) {
			err = errors.New("its record in the registry is too poor")
		}
		if err != nil {
			return fmt.Errorf("host %v: %w", address, err)
		}
		offers[i] = o
		return nil
	})
	return slices.DeleteFunc(offers, func(o *offer) bool { return o == nil }), objections
}

// candidates vets the registry, and returns the best offers first.
func (r *Renter) candidates(ctx context.Context) (offers []*offer, objections []error, err error) {
	registered, err := r.Ledger.ListHosts(common.Address{}, 0)
	if err != nil {
		return nil, nil, err
	}
	slices.SortStableFunc(registered, func(a, b *ledger.Host) int { return cmp.Compare(recordScore(b.Record), recordScore(a.Record)) })
	hosts := slices.Clone(r.cfg.TrustedHosts)
	for _, host := range registered[:min(len(registered), maxProbes)] {
		if !r.trusts(host.Address) {
			hosts = append(hosts, host.Address)
		}
	}
	offers, objections = r.vet(ctx, hosts)
	slices.SortStableFunc(offers, func(a, b *offer) int { return cmp.Compare(r.offerScore(b), r.offerScore(a)) })
	return offers, objections, nil
}

// spread picks up to want offers, in order, each in a subnet of its own, since one subnet is likely
// one operator. Trusted hosts, and those on a private network, may share one if no others are left.
func (r *Renter) spread(offers []*offer, want int) (picked []*offer) {
	taken := map[string]bool{}
	for _, l := range r.linksWhere(linkState.lasting) {
		taken[l.state().Subnet] = true
	}
	var sharing []*offer
	for _, o := range offers {
		if !taken[o.subnet] {
			picked, taken[o.subnet] = append(picked, o), true
		} else if r.trusts(o.Host) || isPrivate(o.subnet) {
			sharing = append(sharing, o)
		}
	}
	picked = append(picked, sharing...)
	return picked[:min(len(picked), want)]
}

func isPrivate(subnet string) bool {
	prefix, err := netip.ParsePrefix(subnet)
	return err == nil && (prefix.Addr().IsPrivate() || !prefix.Addr().IsGlobalUnicast())
}
