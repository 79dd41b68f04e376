package faults

import (
	"testing"

	"github.com/usnode/usnode/test/harness"
)

func TestShortBudgetRenewsEnoughToKeepFiles(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1},
		// The hosts ask the whole of the fee, and it dwarfs all other costs.
		"renter.contract_fee=0.01 ETH", "host.contract_fee=0.01 ETH",
		// The first contracts have left the budget's 30 days when their renewals fall due.
		"renter.duration=60d")
	film := harness.Data(1, 1<<20)
	net.Renter.Put(t, "film", film)
	_, end := net.term(t)

	net.Renter.Stop(t)
	net.jumpTo(t, end, -renewalPeriod+day)
	// A host that lags has no valid offer yet, and the renewals must fall due together.
	net.awaitClocks(t, net.Hosts...)
	net.Renter.Start(t, "--set", "renter.budget=0.027 ETH")
	net.awaitRenewals(t, 2)

	net.jumpTo(t, end, 2*proofWindow)
	net.awaitClocks(t, net.Nodes()...)
	net.Renter.Expect(t, "film", film)
	status, err := net.api.RenterStatus(t.Context())
	harness.Check(t, err)
	spent, budget := status.Spending.Total.ToInt(), status.Spending.Budget.ToInt()
	if spent.Cmp(budget) > 0 {
		t.Errorf("the renter spent %v wei of a budget of %v", spent, budget)
	}
}
