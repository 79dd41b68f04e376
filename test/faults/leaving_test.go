package faults

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/test/harness"
)

func TestLeavingHostIsOnlyAWarning(t *testing.T) {
	net := start(t, layout{hosts: 4, data: 2, parity: 1})
	film := harness.Data(1, 1<<20)
	net.Renter.Put(t, "film", film)
	leaving, staying := net.retireHolder(t, "film")
	_, end := net.term(t)
	net.forbidCriticalAlerts(t)
	await := func(what string, done func() bool) {
		t.Helper()
		harness.Eventually(t, what, func() bool {
			net.wantHealthy(t)
			return done()
		})
	}

	net.jumpTo(t, end, -renewalPeriod+time.Hour)
	await("a warning that the host is leaving", func() bool {
		alert := net.alert(t, "renter/renewal")
		return alert != nil && alert.Severity == "warning" && strings.Contains(alert.Message, "is leaving")
	})
	net.awaitRenewals(t, len(staying))

	net.jumpTo(t, end, -renewalPeriod/2+time.Hour)
	await("the shard to move", func() bool { return net.hasMovedOff(t, "film", leaving) })
	await("the warning to go", func() bool { return net.alert(t, "renter/renewal") == nil })
	net.letRenterAct(t, staying)
	net.wantHealthy(t)
	net.wantNoAlerts(t)
	net.Renter.Expect(t, "film", film)
}

func TestFailedEarlyRenewalRaisesNoAlert(t *testing.T) {
	net := start(t, layout{hosts: 4, data: 2, parity: 1})
	net.Renter.Put(t, "film", harness.Data(1, 1<<20))
	leaving, staying := net.retireHolder(t, "film")

	net.Renter.Fails(t, "renew", fmt.Sprint(net.contracts(t)[leaving].ID))
	net.letRenterAct(t, staying)

	net.wantNoAlerts(t)
	net.wantHealthy(t)
}

// retireHolder has one of a file's hosts take no more contracts, as docs/hosting.md says to.
func (n *network) retireHolder(t *testing.T, name string) (leaving *harness.Node, staying []*harness.Node) {
	t.Helper()
	holders := n.awaitFullHealth(t, name)
	holders[0].Restart(t, "--set", "host.accept_contracts=false")
	n.passAudit(t, holders)
	n.awaitFullHealth(t, name)
	return holders[0], holders[1:]
}

// forbidCriticalAlerts fails the test if one is raised from now on, however briefly.
func (n *network) forbidCriticalAlerts(t *testing.T) {
	t.Helper()
	alerts, err := n.api.SubscribeAlerts(t.Context())
	harness.Check(t, err)
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		defer alerts.Close()
		for {
			alert, err := alerts.Next(t.Context())
			switch {
			case t.Context().Err() != nil:
				return
			case err != nil:
				t.Errorf("watch the alerts: %v", err)
				return
			case isCritical(alert) && !alert.Cleared:
				t.Errorf("critical alert %s: %s", alert.ID, alert.Message)
			}
		}
	}()
}

// wantHealthy ends the test unless /health says "ok", which alone comes with status 200.
func (n *network) wantHealthy(t *testing.T) {
	t.Helper()
	health, err := n.api.Health(t.Context())
	harness.Check(t, err)
	if health.Status != "ok" {
		t.Fatalf("/health says %q", health.Status)
	}
}

func (n *network) wantNoAlerts(t *testing.T) {
	t.Helper()
	for _, alert := range n.alerts(t) {
		t.Errorf("%s alert %s: %s", alert.Severity, alert.ID, alert.Message)
	}
}
