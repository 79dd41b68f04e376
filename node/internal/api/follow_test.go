package api

import (
	"fmt"
	"testing"

	"github.com/usnode/usnode/internal/ledger"
)

func TestChangedRecords(t *testing.T) {
	var state string
	news := changedRecords(contractOfEvent, func(uint64) (string, error) { return state, nil })
	at := func(blocks ...uint64) (events []ledger.Event) {
		for _, block := range blocks {
			events = append(events, ledger.Event{Position: ledger.Position{Block: block}, Contract: 1})
		}
		return append(events, ledger.Event{Name: "Credited"})
	}
	for _, step := range []struct {
		what, state string
		recent      []ledger.Event
		want        string
	}{
		{"made", "Active", at(1), "[Active]"},
		{"nothing new", "Active", at(1), "[]"},
		{"challenged and proved within one poll", "Active", at(1, 2, 3), "[Active]"},
		{"an event leaves the window", "Active", at(3), "[]"},
		{"challenged", "Challenged", at(9), "[Challenged]"},
		{"a reorg takes that back", "Active", at(), "[Active]"},
		{"quiet", "Active", at(), "[]"},
	} {
		state = step.state
		if got, err := news(step.recent); err != nil || fmt.Sprint(got) != step.want {
			t.Errorf("%s: got %v, %v; want %s", step.what, got, err, step.want)
		}
	}
}
