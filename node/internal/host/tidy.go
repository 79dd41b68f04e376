package host

import (
	"context"
	"fmt"
	"slices"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/host/store"
)

const slashingAlertLife = 7 * day

// tidy frees the sectors of lineages that have ended, and keeps the alerts about contracts current.
func (d *duties) tidy(ctx context.Context, b *book) error {
	if err := d.reviewContracts(b); err != nil {
		return err
	}
	lineages, err := d.store.Lineages()
	if err != nil {
		return err
	}
	open := map[market.ContractID]bool{}
	for _, c := range b.contracts {
		open[c.Lineage] = true
	}
	var waiting error
	for _, l := range lineages {
		if open[l.ID] {
			continue
		}
		if freed, err := d.free(ctx, l); err != nil {
			return err
		} else if !freed {
			waiting = errNotYet
		}
	}
	if waiting == nil {
		d.tidied.Store(b.version + 1)
	}
	return waiting
}

// free drops a lineage if the chain has, beyond a reorg's reach, ended it or given its id to another.
func (h *Host) free(ctx context.Context, l store.Lineage) (bool, error) {
	defer h.locks.commit(l.ID)()
	founder, err := h.ledger.Contract(l.ID)
	if isNotFound(err) {
		return false, nil // a reorg has taken it, and may bring it back
	} else if err != nil {
		return false, err
	}
	var over bool
	if founder.Host != h.address || founder.Lineage != l.ID {
		over = h.ledger.Confirmed(founder.ActivatedBlock) || h.settled(founder)
	} else {
		newest, err := h.ledger.ListContracts(ledger.Filter{Lineage: l.ID, Newest: true, Limit: 1})
		if err != nil {
			return false, err
		}
		over = len(newest) == 1 && newest[0].RenewedTo == 0 && h.settled(newest[0])
	}
	if !over || !h.ledger.Ready() {
		return false, nil
	}
	defer h.wakeUpkeep.raise()
	return true, h.store.Drop(ctx, l.ID)
}

func (h *Host) settled(c *ledger.Contract) bool {
	return c.Settlement != nil && h.ledger.Confirmed(c.Settlement.Block)
}

func (h *Host) reviewContracts(b *book) error {
	head := h.ledger.Head()
	var current []alerts.Alert
	var pending []string
	for _, c := range b.contracts {
		if due := h.due(c, head); due != nothing && due != expire {
			pending = append(pending, dutyID(c.ID))
		}
		if known, err := h.knowsData(c); err != nil {
			return err
		} else if !known {
			current = append(current, alerts.Alert{
				ID: fmt.Sprint("host/index/", c.ID), Severity: alerts.Critical,
				Message: fmt.Sprintf("The chain has a revision of contract %d whose sector list is not in host.db, so the host cannot prove it.", c.ID),
				Action:  "Stop the host and restore the newest host.db. Its sector files are kept meanwhile.",
			})
		}
	}
	recent, err := h.ledger.ListContracts(ledger.Filter{Host: h.address, ChangedSince: head.Time - min(head.Time, slashingAlertLife)})
	if err != nil {
		return err
	}
	for _, c := range recent {
		if s := c.Settlement; s != nil && s.Burned.Sign() > 0 {
			current = append(current, alerts.Alert{
				ID:      fmt.Sprint("host/slashed/", c.ID),
				Message: fmt.Sprintf("The host missed a deadline of contract %d, and lost %s.", c.ID, units.FormatMoney(s.Burned)),
				Action:  "Look in the log for the cause, and keep the host running and its wallet funded. This alert goes after a week.",
			})
		}
	}
	h.raised.replace(h.env.Alerts, "contracts", current)
	h.raised.keep(h.env.Alerts, "duty", func(id string) bool { return slices.Contains(pending, id) })
	return nil
}

// knowsData reports whether the store has the tree of what the chain could ask the host to prove.
func (h *Host) knowsData(c *ledger.Contract) (bool, error) {
	if c.Posted.Sectors == 0 {
		return true, nil
	}
	// A write changes both together. Reading the tree first means that one in between shows as a saved revision.
	l, err := h.store.Lineage(c.Lineage)
	if err != nil {
		return false, err
	}
	latest, err := h.latest(c)
	return latest.Number > c.Posted.Number || l.Holds(c.Posted), err
}
