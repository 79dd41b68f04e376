package policy

import (
	"slices"
	"testing"

	"github.com/usnode/usnode/market"
)

func (s *scene) expectTargets(want ...market.ContractID) {
	s.Helper()
	if got := s.only(Repair).Targets; !slices.Equal(got, want) {
		s.Fatalf("the shards go to %v, want %v", got, want)
	}
}

func TestRepairWaitsForTheGraceUnlessTheOwnerAsks(t *testing.T) {
	s := newScene(t, 7, 10)
	s.host(2).Missed(s.Now, s.AwayGrace, true)
	s.expect(Repair)
	s.Urgent = true
	s.expectTargets(0, 7, 0, 0, 0, 0)
}

func TestRepairWaitsUntilAQuarterOfTheParityIsGone(t *testing.T) {
	s := newScene(t, 35, 10)
	s.Needs[0].K, s.Needs[0].Holders = 10, nil
	for i := range market.ContractID(30) {
		s.Needs[0].Holders = append(s.Needs[0].Holders, i+1)
	}
	s.lose(1, 2, 3, 4)
	s.expect(Repair)
	s.lose(5)
	s.expectTargets(append([]market.ContractID{31, 32, 33, 34, 35}, make([]market.ContractID, 25)...)...)
}

func TestDamageIsMendedInPlace(t *testing.T) {
	s := newScene(t, 7, 10)
	s.Needs[0].Damaged = []bool{false, false, true, false, false, false}
	s.expectTargets(0, 0, 3, 0, 0, 0)
}

func TestAFullHostKeepsWhatItHolds(t *testing.T) {
	s := newScene(t, 7, 10)
	s.host(1).Filled(s.Now, s.Settings)
	s.expect(Repair)
	if got := Targets(&s.Snapshot, s.Needs[0].Holders); !slices.Equal(got, []market.ContractID{7, 2, 3, 4, 5, 6}) {
		t.Fatalf("new slabs go to %v", got)
	}
}

func TestTheCatalogueIsMendedFirstAndThenTheWeakestSlabs(t *testing.T) {
	s := newScene(t, 8, 10)
	s.Needs = append(s.Needs,
		Need{ID: 2, K: 3, Slabs: 1, Holders: []market.ContractID{1, 2, 3, 4, 0, 6}},
		Need{ID: 3, K: 3, Slabs: 1, Holders: []market.ContractID{1, 2, 3, 4, 5, 6}, Page: true})
	s.lose(1)
	var order []int64
	for _, a := range Decide(&s.Snapshot).Actions {
		if a.Kind == Repair || a.Kind == Rewrite {
			order = append(order, a.Need)
		}
	}
	if !slices.Equal(order, []int64{3, 2, 1}) {
		t.Fatalf("they are mended in the order %v", order)
	}
}

func TestAShardIsNotMovedFromAPaidContractToOneThatIsEnding(t *testing.T) {
	s := newScene(t, 7, 10)
	s.nearTheEnd()
	s.host(1).Chain.End += s.Duration
	s.lose(1)
	s.expectTargets(7, 0, 0, 0, 0, 0)
	s.leaveMoneyFor(0)
	s.expect(Repair)
}
