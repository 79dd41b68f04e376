package slab

import (
	"context"
	"slices"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// Group returns the hosts that new slabs of a coding are meant for. All such slabs share one group, so that they can be repacked together.
func (m *Mover) Group(ctx context.Context, c policy.Coding) (*store.Group, error) {
	m.grouping.Lock()
	defer m.grouping.Unlock()
	if err := m.loadGroups(ctx); err != nil {
		return nil, err
	}
	group := m.groups[c]
	isNew := group == nil
	if isNew {
		group = &store.Group{ID: m.db.NewID(), K: uint32(c.Data), Targets: make([]market.ContractID, c.Total())}
	}
	targets := policy.Regroup(m.links.Snapshot(), group.Targets)
	if !isNew && slices.Equal(targets, group.Targets) {
		return group, nil
	}
	group = &store.Group{ID: group.ID, K: group.K, Targets: targets}
	if err := m.db.ApplyFrom(ctx, m.epoch, group); err != nil {
		return nil, err
	}
	m.groups[c] = group
	return group, nil
}

// loadGroups reads the oldest group of each coding, at the start and after a recovery.
func (m *Mover) loadGroups(ctx context.Context) error {
	if m.db.Epoch() == m.epoch {
		return nil
	}
	// Within an edit, so that a recovery that is under way has ended.
	return m.db.Edit(ctx, func(e *store.Editor) error {
		all, err := e.Groups()
		if err != nil {
			return err
		}
		m.groups, m.epoch = map[policy.Coding]*store.Group{}, m.db.Epoch()
		for _, g := range slices.Backward(all) {
			m.groups[codingOf(g)] = g
		}
		return nil
	})
}

func codingOf(g *store.Group) policy.Coding {
	return policy.Coding{Data: int(g.K), Parity: len(g.Targets) - int(g.K)}
}

// WholeGroup returns a host for every shard of a slab like those of a group, or nil unless each can take one at once.
func (m *Mover) WholeGroup(ctx context.Context, like *store.Group) ([]market.ContractID, error) {
	group, err := m.Group(ctx, codingOf(like))
	if err != nil {
		return nil, err
	}
	targets := policy.Targets(m.links.Snapshot(), group.Targets)
	if slices.ContainsFunc(targets, func(target market.ContractID) bool { return target == 0 || m.links.Get(target).Frozen() }) {
		return nil, nil
	}
	return targets, nil
}
