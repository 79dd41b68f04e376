package evm

import (
	"testing"

	"github.com/usnode/usnode/test/evm/internal/rig"
)

func TestGasIsWithinItsTargets(t *testing.T) {
	for _, cost := range rig.MeasureGas(t) {
		t.Logf("%s: %d", cost.Name, cost.Gas)
		if cost.Target != 0 && cost.Gas > cost.Target {
			t.Errorf("%s took %d gas, want at most %d", cost.Name, cost.Gas, cost.Target)
		}
	}
}
