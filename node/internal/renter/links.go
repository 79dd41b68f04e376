package renter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/crypto"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// Keys of the catalogue's values.
const (
	importedKeyPrefix = "key/"
	adoptedPrefix     = "adopted/"
)

func adoptedKey(id market.AuctionID) string { return fmt.Sprint(adoptedPrefix, id) }

// refresh gives each link its contract as the ledger has it, and adds links for new lineages.
func (r *Renter) refresh(ctx context.Context) error {
	r.refreshing.Lock()
	defer r.refreshing.Unlock()
	adopted, err := r.loadValues()
	if err != nil {
		return err
	}
	signers, err := r.keys.signers(r.Ledger)
	if err != nil {
		return err
	}
	newest := map[market.ContractID]*ledger.Contract{}
	for _, signer := range signers {
		open, err := r.Ledger.ListContracts(ledger.Filter{Signer: signer, Open: true})
		if err != nil {
			return err
		}
		for _, c := range open {
			newest[c.Lineage] = c
		}
	}
	for _, l := range r.allLinks() {
		if newest[l.id] == nil {
			if err := r.refreshEnded(l); err != nil {
				return err
			}
		}
	}
	for lineage, c := range newest {
		// Anyone may name our signer in an auction of their own, with hosts of their own.
		own := c.Terms.Renter == r.Keys.Address() || adopted[adoptedKey(c.Auction)]
		if l := r.linkFor(lineage, c); l != nil && l.follow(c, own) {
			r.wakeUpkeep.notify()
		}
	}
	return r.settlePromises(ctx)
}

func (r *Renter) loadValues() (adopted map[string]bool, err error) {
	values, err := r.store.Read().Values()
	if err != nil {
		return nil, err
	}
	adopted = map[string]bool{}
	for _, v := range values {
		if strings.HasPrefix(v.Key, importedKeyPrefix) {
			key, err := crypto.ToECDSA(v.Value)
			if err != nil {
				return nil, err
			}
			r.keys.add(key)
		}
		adopted[v.Key] = strings.HasPrefix(v.Key, adoptedPrefix)
	}
	return adopted, nil
}

// refreshEnded updates a link whose lineage has no open contract.
func (r *Renter) refreshEnded(l *link) error {
	s := l.state()
	if s.over() {
		return nil
	}
	last, err := r.Ledger.ListContracts(ledger.Filter{Lineage: l.id, Newest: true, Limit: 1})
	if err != nil {
		return err
	}
	if len(last) == 0 || last[0].Host != s.Host {
		l.follow(nil, s.own)
	} else {
		l.follow(last[0], s.own || last[0].Terms.Renter == r.Keys.Address())
	}
	return nil
}

// linkFor returns the link of a lineage, a new one if the id is new, or if a reorg gave it to another host.
func (r *Renter) linkFor(lineage market.ContractID, c *ledger.Contract) *link {
	r.mu.Lock()
	defer r.mu.Unlock()
	l := r.links[lineage]
	if l == nil || l.host != c.Host {
		l = newLink(r, store.Lineage{ID: lineage, Host: c.Host})
		r.links[lineage] = l
	}
	return l
}

// link returns a lineage's link, or nil.
func (r *Renter) link(lineage market.ContractID) *link {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.links[lineage]
}

func (r *Renter) allLinks() []*link {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Values(r.links), func(a, b *link) int { return cmp.Compare(a.id, b.id) })
}

// linksWhere returns the links whose state passes a test.
func (r *Renter) linksWhere(test func(linkState) bool) []*link {
	return slices.DeleteFunc(r.allLinks(), func(l *link) bool { return !test(l.state()) })
}

// countHolders counts the holders whose state passes a test.
func (r *Renter) countHolders(holders []market.ContractID, test func(linkState) bool) (count int) {
	for _, holder := range holders {
		if test(r.link(holder).state()) {
			count++
		}
	}
	return count
}

// linkOf returns the link whose current contract is id.
func (r *Renter) linkOf(ctx context.Context, id market.ContractID) (*link, error) {
	if err := r.sync(ctx); err != nil {
		return nil, err
	}
	c, err := r.Ledger.Contract(id)
	if err != nil {
		return nil, err
	}
	l := r.link(c.Lineage)
	switch {
	case r.keys.key(c.Terms.Signer) == nil:
		return nil, fmt.Errorf("contract %d is not this renter's: %w", id, ledger.ErrNotFound)
	case c.RenewedTo != 0:
		return nil, fmt.Errorf("%w: contract %d was renewed as contract %d", ErrBadRequest, id, c.RenewedTo)
	case l == nil || !c.State.Running():
		return nil, fmt.Errorf("%w: contract %d is %v", ErrBadRequest, id, c.State)
	}
	return l, nil
}

// awaitsBlocks reports whether anything changes with depth or time alone.
func (r *Renter) awaitsBlocks() bool {
	return len(r.openPromises()) > 0 || len(r.linksWhere(func(s linkState) bool { return s.running() && !s.confirmed })) > 0
}

func (r *Renter) openPromises() []store.Promise {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.promises)
}

// settlePromises forgets the promises that can no longer change anything.
func (r *Renter) settlePromises(ctx context.Context) error {
	if !r.Ledger.Ready() {
		return nil
	}
	for _, p := range r.openPromises() {
		kept, err := r.keptBy(p)
		if err != nil {
			return err
		}
		if kept != nil && !r.Ledger.Confirmed(kept.ActivatedBlock) || kept == nil && r.Ledger.Now() <= p.Formation.Expiry {
			continue
		}
		if err := r.store.DropPromise(ctx, p.Digest); err != nil {
			return err
		}
		if l := r.link(p.Lineage); kept == nil && l != nil {
			l.renewalLapsed(p.Renews)
		}
		r.acknowledged.Delete(p.Digest)
		r.mu.Lock()
		r.promises = slices.DeleteFunc(r.promises, func(o store.Promise) bool { return o.Digest == p.Digest })
		r.mu.Unlock()
	}
	return nil
}

// keptBy returns the contract that a promise made, or for a renewal that any renewal made; or nil.
func (r *Renter) keptBy(p store.Promise) (*ledger.Contract, error) {
	if p.Renews != 0 {
		old, err := r.Ledger.Contract(p.Renews)
		if errors.Is(err, ledger.ErrNotFound) || err == nil && old.RenewedTo == 0 {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		return r.Ledger.Contract(old.RenewedTo)
	}
	made, err := r.Ledger.ListContracts(ledger.Filter{Host: p.Formation.Host, Signer: p.Formation.Terms.Signer})
	if i := slices.IndexFunc(made, func(c *ledger.Contract) bool { return c.Fulfils(p.Formation) }); i >= 0 {
		return made[i], nil
	}
	return nil, err
}
