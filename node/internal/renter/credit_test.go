package renter

import (
	"path/filepath"
	"testing"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
)

func TestCreditForASignedDealIsNotWithdrawn(t *testing.T) {
	w, ctx := newWorld(t, 1), t.Context()
	r := w.renter(oneHost...)
	r.stop()
	deposit := ether("0.01").Wei()
	db := must(store.Open(filepath.Join(r.Dir, "renter.db")))
	w.ok(db.SavePromise(ctx, store.Promise{Formation: market.Formation{Host: common.Address{1}, Deposit: deposit, Expiry: r.Ledger.Now() + 3600}}))
	w.ok(db.Close())
	r = r.restart()

	me := r.Keys.Address()
	must(r.Sender.Send(ctx, r.Ledger.Deposit(me, wei.Times(deposit, 3))))
	w.until("the rest of the credit is withdrawn", func() bool {
		return must(r.Ledger.Credit(ctx, me)).Cmp(deposit) == 0
	})
	r.passes()
	if left := must(r.Ledger.Credit(ctx, me)); left.Cmp(deposit) != 0 {
		t.Errorf("%v is left of the %v that the host is about to take", left, deposit)
	}
}
