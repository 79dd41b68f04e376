package renter

import "testing"

func TestAnUploadWaitsForWinnersThoughTheMarketHasNoFullSet(t *testing.T) {
	w := newWorld(t, 2, "chain.poll=1s") // so that they are slow to activate
	r := w.start(w.Env(t, renterConfig("renter.data_shards=1", "renter.parity_shards=2")))
	if receipt := r.put("f", []byte("f")); receipt.Shards != 2 || receipt.TotalShards != 3 {
		t.Errorf("it has %d of %d shards", receipt.Shards, receipt.TotalShards)
	}
	r.has("f", []byte("f"))
}
