package renter

import (
	"slices"
	"testing"

	"github.com/usnode/usnode/node/internal/renter/contractor"
	"github.com/usnode/usnode/node/internal/wire"
)

func TestAnUploadWaitsForWinnersThoughTheMarketHasNoFullSet(t *testing.T) {
	w := newWorld(t, 2, "chain.poll=1s") // so that they are slow to activate
	r := w.start(w.Env(t, renterConfig("renter.data_shards=1", "renter.parity_shards=2")))
	if receipt := r.put("f", []byte("f")); receipt.Shards != 2 || receipt.TotalShards != 3 {
		t.Errorf("it has %d of %d shards", receipt.Shards, receipt.TotalShards)
	}
	r.has("f", []byte("f"))
}

func TestATrustedHostThatMakesNoContractHoldsUpNoAuction(t *testing.T) {
	w := newWorld(t, 4)
	hangUp := func(message any) bool {
		_, accepts := message.(*wire.Accepted)
		return accepts
	}
	w.hosts[0].spoil.Store(&hangUp)
	r := w.renter("renter.trusted_hosts=" + w.hosts[0].address().Hex())
	if running := r.running(); len(running) != 3 || slices.ContainsFunc(running, func(c contractor.ContractInfo) bool { return c.Auction == 0 }) {
		t.Errorf("its contracts: %+v", running)
	}
}
