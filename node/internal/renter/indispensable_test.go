package renter

import (
	"strings"
	"testing"

	"github.com/usnode/usnode/market"
)

func TestAnAbsentHostCannotBeChallengedWhileAFileNeedsIt(t *testing.T) {
	w, ctx := newWorld(t, 2), t.Context()
	r := w.renter("renter.data_shards=1", "renter.parity_shards=1")
	r.put("f", []byte("f"))
	first, id := r.holder("f", 0)
	second, otherID := r.holder("f", 1)
	first.stop()
	second.stop()
	w.until("both absences show", func() bool { return r.goodShards("f") == 0 })

	_, err := r.Duties.Challenge(ctx, id, false)
	if err == nil || !strings.Contains(err.Error(), "files cannot be read without it") || r.contract(id).State != market.Active {
		t.Fatalf("the contract is %v: %v", r.contract(id).State, err)
	}

	second.restart()
	w.until("the other host is back", func() bool { return r.goodShards("f") == 1 })
	if result, err := r.Duties.Challenge(ctx, id, false); err != nil || result.Outcome != "open" {
		t.Errorf("once the file can spare the host, the challenge is %q: %v", result.Outcome, err)
	}
	if result, err := r.Duties.Challenge(ctx, otherID, true); err != nil || result.Outcome != "proved" {
		t.Errorf("of a host that is needed and answers, the challenge is %q: %v", result.Outcome, err)
	}
}
