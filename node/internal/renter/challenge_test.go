package renter

import (
	"errors"
	"math/big"
	"testing"

	"github.com/usnode/usnode/proof"
)

func TestNoWriteOvertakesAChallenge(t *testing.T) {
	w := newWorld(t, 3)
	r := w.renter()
	r.put("file", content(1, 1000))
	_, id := r.holder("file", 0)
	l := must(r.linkOf(t.Context(), id))

	w.Chain.SetAutoMine(false)
	var result ChallengeResult
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = r.Challenge(t.Context(), id, true)
		done <- err
	}()
	w.until("the challenge is on its way", func() bool {
		r.budget.mu.Lock()
		defer r.budget.mu.Unlock()
		return r.budget.reserved.Sign() > 0 && l.challenging.Load() > 0
	})
	data := content(2, proof.SegmentSize)
	job := &writeJob{root: proof.SectorRoot(data), data: data, cost: new(big.Int)}
	err := l.do(t.Context(), func(s *session) error { return s.appendSectors(t.Context(), []*writeJob{job}) })
	if !errors.Is(err, errFrozen) {
		t.Errorf("a write while the challenge waits for a block: %v", err)
	}
	w.Chain.SetAutoMine(true)
	if err := <-done; err != nil || result.Outcome != "proved" {
		t.Fatalf("the challenge is %s: %v", result.Outcome, err)
	}
	r.put("later", data)
	if c := r.contract(id); !c.State.Running() || l.renewing() {
		t.Error("the challenge set off a renewal")
	}
}

func TestHostsThatJustLeftAreExplained(t *testing.T) {
	err := tooFewUsable(2, Coding{2, 3}, nil)
	if want := "too few hosts: 2 hosts are usable, and 2-of-5 needs at least 3"; !errors.Is(err, ErrTooFewHosts) || err.Error() != want {
		t.Errorf("got %q, want %q", err, want)
	}
}
