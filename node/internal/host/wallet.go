package host

import (
	"context"
	"fmt"
	"time"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/internal/wei"
)

// Credit is withdrawn once it is worth this many withdrawals' gas.
const withdrawMultiple = 10

// fundsInterval is how often the wallet is read when nothing happens on the market.
func (h *Host) fundsInterval() time.Duration {
	return min(max(15*h.env.Config.Chain.Poll.Duration(), 5*time.Second), time.Minute)
}

// bank watches the wallet and withdraws credit. No transaction of the host's relies
// on credit: each carries its own coins, so a withdrawal cannot make one fail.
func (d *duties) bank(ctx, life context.Context, b *book) error {
	committed, err := d.commitments(0)
	if err != nil {
		return err
	}
	f, err := d.readFunds(ctx, 0)
	if err != nil {
		return err
	}
	if _, err := d.overBidGas(ctx, f, 1); err != nil { // for its alert
		return err
	}
	reserve := f.reserve(committed)
	wanted := wei.Sum(reserve, f.gas(reserveGas))
	alert := alerts.Alert{
		ID:      "host/gas-reserve",
		Message: "The wallet is too low for the host to take a contract.",
		Action:  fmt.Sprintf("Send at least %s, and the collateral for new contracts, to %v.", units.FormatMoney(wei.Sub(wanted, f.balance)), d.address),
	}
	if wei.Less(f.balance, reserve) {
		alert.Severity = alerts.Critical
		alert.Message = "The wallet may not cover the proofs of the open contracts. A missed proof loses collateral."
	}
	short := wei.Less(f.balance, wanted)
	d.env.Alerts.Set(short, alert)

	if wei.Less(f.gas(withdrawMultiple*withdrawGas), f.credit) || short && wei.Less(f.gas(2*withdrawGas), f.credit) {
		// A job of its own, so that a stuck withdrawal does not stop the watch.
		d.jobs.start(life, "credit", "withdraw", func(ctx context.Context) error {
			credit, err := d.ledger.Credit(ctx, d.address)
			if err != nil || wei.Less(credit, f.credit) {
				return err
			}
			return d.transact(ctx, d.ledger.Withdraw(d.address, credit))
		})
	}
	d.banked.Store(b.version + 1)
	return nil
}
