package host

import (
	"context"
	"errors"
	"fmt"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/host/disk"
)

// A deed is what a contract needs of its host next.
type deed string

const (
	nothing   deed = ""
	activate  deed = "activate"
	answer    deed = "answer"
	drawFinal deed = "draw"
	expire    deed = "expire"
)

func (h *Host) due(c *ledger.Contract, head chain.Block) deed {
	switch {
	case c.State == market.Inactive && head.Time < h.activationDeadline(c):
		return activate
	case !c.State.Running():
		return nothing
	case c.Lapsed(head.Time):
		return expire
	case c.Draw.Block != 0:
		// In the draw's own block its hash is not to be had.
		if head.Number > c.Draw.Block {
			return answer
		}
	case head.Time >= c.End:
		return drawFinal
	}
	return nothing
}

func (d *duties) startContract(ctx context.Context, c *ledger.Contract, head chain.Block) {
	due := d.due(c, head)
	if due == nothing {
		return
	}
	// The final draw would void a renewal that is on its way, so that gets a part of the window.
	if due == drawFinal && d.jobs.busy(renewalSubject(c.ID)) && head.Time < c.End+uint64(c.Terms.ProofWindow)/4 {
		return
	}
	d.jobs.start(ctx, fmt.Sprint("contract ", c.ID), fmt.Sprint(due, " ", c.Draw.Counter), func(ctx context.Context) error {
		err := d.advance(ctx, c.ID)
		if due != expire && !errors.Is(err, errNotYet) && !errors.Is(err, context.Canceled) && !chain.IsRevert(err) {
			d.raised.set(d.env.Alerts, "duty", err != nil, dutyAlert(c, due, err))
		}
		return err
	})
}

func dutyID(id market.ContractID) string { return fmt.Sprint("host/duty/", id) }

func dutyAlert(c *ledger.Contract, due deed, err error) alerts.Alert {
	what := map[deed]string{activate: "activate", answer: "prove", drawFinal: "draw the final proof of"}[due]
	return alerts.Alert{
		ID: dutyID(c.ID), Severity: alerts.Critical,
		Message: fmt.Sprintf("The host cannot %s contract %d, and will lose collateral if the deadline passes: %v.", what, c.ID, err),
		Action:  "Check the wallet, the endpoint and the data folders; after restoring sector files, rescan. The host keeps trying.",
	}
}

// advance does what is due for a contract as the ledger has it now.
func (h *Host) advance(ctx context.Context, id market.ContractID) error {
	head := h.ledger.Head()
	c, err := h.ledger.Contract(id)
	if isNotFound(err) || err == nil && c.Host != h.address {
		return errNotYet // a reorg
	} else if err != nil {
		return err
	}
	switch h.due(c, head) {
	case activate:
		return h.transact(ctx, h.ledger.Activate(id, wei.Sub(fullCollateral(c), c.Collateral)))
	case expire:
		return h.transact(ctx, h.ledger.Expire(id))
	case answer:
		return h.answer(ctx, c, head)
	case drawFinal:
		// A commit in progress may have begun before the end. No later one can.
		release := h.locks.commit(c.Lineage)
		latest, err := h.latest(c)
		if release(); err != nil {
			return err
		}
		return h.transact(ctx, h.ledger.DrawFinal(latest))
	}
	return errNotYet
}

// answer deals with an open draw.
func (h *Host) answer(ctx context.Context, c *ledger.Contract, head chain.Block) error {
	latest, err := h.latest(c)
	if err != nil {
		return err
	}
	switch last := c.Draw.Block + market.DrawLifetime; {
	case c.State == market.Challenged && !latest.SameData(c.Posted):
		return h.transact(ctx, h.ledger.PostRevision(latest))
	case head.Number < last:
		return h.prove(ctx, c)
	case head.Number == last: // too late for a proof to be mined, and too early to draw again
		return errNotYet
	case c.Draw.Redraws >= market.MaxRedraws:
		return errors.New("its draw has aged out, and no redraw is left")
	}
	// There are only three redraws, so none is spent on a disk that is away while there is time to wait for it.
	if head.Time+uint64(c.Terms.ProofWindow)/8 < c.Draw.Deadline {
		sample := market.DrawnSegments(head.Hash, market.DrawLeaves<<(c.Draw.Redraws+1), c.Posted.Sectors)
		if _, err := h.store.Prove(ctx, c.Lineage, c.Posted, sample); errors.Is(err, disk.ErrUnavailable) {
			return err
		}
	}
	return h.transact(ctx, h.ledger.Redraw(c.ID))
}

func (h *Host) prove(ctx context.Context, c *ledger.Contract) error {
	seed, count, err := h.ledger.CurrentDraw(ctx, c.ID)
	if err != nil {
		return err
	} else if seed == [32]byte{} {
		return errNotYet
	}
	leaves, err := h.store.Prove(ctx, c.Lineage, c.Posted, market.DrawnSegments(seed, count, c.Posted.Sectors))
	if err != nil {
		if latest, _ := h.latest(c); c.State == market.Challenged && !latest.SameData(c.Posted) {
			return errNotYet // a write has landed meanwhile, and will rebut the challenge
		}
		return err
	}
	var encoded []byte
	for _, leaf := range leaves {
		encoded = append(encoded, leaf.Segment[:]...)
		for _, hash := range leaf.Path {
			encoded = append(encoded, hash[:]...)
		}
	}
	if valid, err := h.ledger.CheckProof(ctx, h.address, c.ID, seed, encoded); err != nil {
		return err
	} else if !valid {
		return errors.New("the chain would reject its proof, so none was sent")
	}
	return h.transact(ctx, h.ledger.Prove(c.ID, seed, encoded))
}
