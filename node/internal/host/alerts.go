package host

import (
	"slices"
	"sync"

	"github.com/usnode/usnode/internal/alerts"
)

// alertSets remembers which check raised each alert, so that it can clear those whose subject has gone.
type alertSets struct {
	mu    sync.Mutex
	setOf map[string]string // by alert id
}

func (s *alertSets) set(board *alerts.Board, set string, active bool, a alerts.Alert) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.setOf == nil {
		s.setOf = map[string]string{}
	}
	if delete(s.setOf, a.ID); active {
		s.setOf[a.ID] = set
	}
	board.Set(active, a)
}

// keep clears the set's alerts that are not wanted.
func (s *alertSets) keep(board *alerts.Board, set string, wanted func(id string) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, owner := range s.setOf {
		if owner == set && !wanted(id) {
			delete(s.setOf, id)
			board.Clear(id)
		}
	}
}

func (s *alertSets) replace(board *alerts.Board, set string, current []alerts.Alert) {
	for _, a := range current {
		s.set(board, set, true, a)
	}
	s.keep(board, set, func(id string) bool {
		return slices.ContainsFunc(current, func(a alerts.Alert) bool { return a.ID == id })
	})
}
