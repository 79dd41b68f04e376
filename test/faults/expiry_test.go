package faults

import (
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

// tooSmallBudget pays for no renewal. Uploads go on, since they are paid from the deposits.
const tooSmallBudget = "renter.budget=1 gwei"

func TestReceiptSaysHowLongFilesArePaid(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1})
	firstEnd, lastEnd := net.term(t)
	put := func(name string) (warning string) {
		t.Helper()
		var receipt struct {
			PaidUntil int64
			Warning   string
		}
		net.putCommand(name, harness.Data(1, 100)).JSON(t, &receipt)
		if receipt.PaidUntil < firstEnd || receipt.PaidUntil > lastEnd {
			t.Errorf("%s is paid until %d, and the contracts end from %d to %d", name, receipt.PaidUntil, firstEnd, lastEnd)
		}
		return receipt.Warning
	}

	warning := put("early")
	if warning != "" {
		t.Errorf("with nothing wrong, the receipt warns: %q", warning)
	}

	net.Renter.Restart(t, "--set", tooSmallBudget)
	net.jumpTo(t, firstEnd, -renewalPeriod+day)
	net.awaitAlert(t, "renter/renewal")
	warning = put("late")
	if warning == "" {
		t.Error("renewals are failing, and the receipt has no warning")
	}
}

func TestAlertSaysThatContractsEnded(t *testing.T) {
	net := start(t, layout{hosts: 3, data: 2, parity: 1})
	net.Renter.Put(t, "film", harness.Data(1, 1<<20))
	_, end := net.term(t)

	net.Renter.Restart(t, "--set", tooSmallBudget)
	net.jumpTo(t, end, time.Hour)
	harness.Eventually(t, "the contracts to be settled", func() bool { return len(net.contracts(t)) == 0 })

	var advice string
	harness.Eventually(t, "the alert to say that the contracts ended", func() bool {
		alert := net.awaitAlert(t, "renter/unreadable")
		advice = alert.Message + " " + alert.Action
		return strings.Contains(alert.Message, "contracts ended on")
	})
	if strings.Contains(advice, "network") || strings.Contains(advice, "return with their hosts") {
		t.Errorf("the alert blames an outage: %s", advice)
	}
}
