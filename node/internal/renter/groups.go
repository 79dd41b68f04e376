package renter

import (
	"context"
	"fmt"
	"slices"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// A Coding is how a file is spread: any Data of its Data+Parity shards give it back.
// The zero value stands for the configured coding.
type Coding struct{ Data, Parity int }

func (c Coding) total() int { return c.Data + c.Parity }

// minimum is how many hosts must take a slab for its upload to count. Repair adds the rest.
func (c Coding) minimum() int { return max((c.total()+c.Data)/2, c.Data+min(c.Parity, 1)) }

// Coding returns the configured coding.
func (r *Renter) Coding() Coding { return Coding{r.cfg.DataShards, r.cfg.ParityShards} }

func (r *Renter) checkCoding(c Coding) (Coding, error) {
	if c == (Coding{}) {
		return r.Coding(), nil
	}
	if c.Data < 1 || c.Parity < 0 || c.Data > market.MaxHosts || c.Parity > market.MaxHosts-c.Data {
		return c, fmt.Errorf("%w: %d data and %d parity shards; use at least 1 data shard and at most %d in all",
			ErrBadRequest, c.Data, c.Parity, market.MaxHosts)
	}
	return c, nil
}

// groupFor returns the group to upload to, and a link for each of its places, nil where there is no usable host.
func (r *Renter) groupFor(ctx context.Context, c Coding) (*store.Group, []*link, error) {
	if err := r.awaitHosts(ctx, c); err != nil {
		return nil, nil, err
	}
	if err := r.grouping.enter(ctx); err != nil {
		return nil, nil, err
	}
	defer r.grouping.leave()
	groups, err := r.store.Read().Groups()
	if err != nil {
		return nil, nil, err
	}
	groups = slices.DeleteFunc(groups, func(g *store.Group) bool { return int(g.K) != c.Data || len(g.Targets) != c.total() })
	// Files can share slabs only within a group, so an old group that is as good as a new one wins.
	possible := min(c.total(), len(r.linksWhere(linkState.usable)))
	for _, g := range groups {
		if r.countHolders(g.Targets, linkState.usable) < possible {
			if err := r.retarget(ctx, g, linkState.lasting); err != nil {
				return nil, nil, err
			}
		}
		if r.countHolders(g.Targets, linkState.usable) >= possible {
			return g, r.usableTargets(g), nil
		}
	}
	g := &store.Group{ID: r.store.NewID(), K: uint32(c.Data), Targets: make([]market.ContractID, c.total())}
	for i, l := range r.bestLinks() {
		if i < len(g.Targets) {
			g.Targets[i] = l.id
		}
	}
	return g, r.usableTargets(g), r.store.Apply(ctx, g)
}

func (r *Renter) usableTargets(g *store.Group) []*link {
	links := make([]*link, len(g.Targets))
	for i, target := range g.Targets {
		if l := r.link(target); l.state().usable() {
			links[i] = l
		}
	}
	return links
}

// retarget gives each place of a group whose host will not do to the best host that is free
// for it. The caller is inside the grouping gate.
func (r *Renter) retarget(ctx context.Context, g *store.Group, stays func(linkState) bool) error {
	placements, err := r.store.Read().Placements()
	if err != nil {
		return err
	}
	placements = slices.DeleteFunc(placements, func(p store.Placement) bool { return p.Group != g.ID })
	changed := false
	for i, target := range g.Targets {
		s := r.link(target).state()
		owed := slices.ContainsFunc(placements, func(p store.Placement) bool { return p.Holders[i] != target })
		if stays(s) && (s.roomy() || !owed) {
			continue
		}
		for _, l := range r.bestLinks() {
			if l.id != target && l.state().usable() && !r.holdsAnother(l, i, g, placements) {
				g.Targets[i], changed = l.id, true
				break
			}
		}
	}
	if !changed {
		return nil
	}
	return r.store.Apply(ctx, g)
}

// holdsAnother reports whether l's host has, or is meant to have, a shard of the group other than shard i.
func (r *Renter) holdsAnother(l *link, i int, g *store.Group, placements []store.Placement) bool {
	clashes := func(holders []market.ContractID) bool {
		for j, holder := range holders {
			if s := r.link(holder).state(); j != i && s.Host == l.host && s.running() {
				return true
			}
		}
		return false
	}
	return clashes(g.Targets) || slices.ContainsFunc(placements, func(p store.Placement) bool { return clashes(p.Holders) })
}
