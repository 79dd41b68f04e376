package renter

import (
	"context"
	"testing"
	"time"

	"github.com/usnode/usnode/node/internal/renter/contractor"
	"github.com/usnode/usnode/proof"
)

func TestNoWriteOvertakesAChallenge(t *testing.T) {
	w := newWorld(t, 3)
	r := w.renter()
	r.put("file", content(1, 1000))
	_, id := r.holder("file", 0)
	l := r.links.Get(id)
	w.Chain.SetAutoMine(false)
	var result contractor.ChallengeResult
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = r.Duties.Challenge(t.Context(), id, true)
		done <- err
	}()
	w.until("the challenge is on its way", func() bool { return r.Sender.InFlight("challenge/") })
	data := content(2, proof.SegmentSize)
	impatient, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := l.Store(impatient, proof.SectorRoot(data), data); err == nil || l.State().Latest.Sectors != 1 {
		t.Errorf("a write while the challenge waits for a block: %v", err)
	}
	w.Chain.SetAutoMine(true)
	if err := <-done; err != nil || result.Outcome != "proved" {
		t.Fatalf("the challenge is %s: %v", result.Outcome, err)
	}
	r.put("later", data)
	if c := r.contract(id); !c.State.Running() || l.Frozen() {
		t.Error("the challenge set off a renewal")
	}
}
