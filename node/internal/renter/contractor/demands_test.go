package contractor

import (
	"errors"
	"testing"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/policy"
)

func TestHostsThatJustLeftAreExplained(t *testing.T) {
	err := tooFewUsable(2, policy.Coding{Data: 2, Parity: 3}, nil)
	if want := "too few hosts: 2 hosts are usable, and 2-of-5 needs at least 3"; !errors.Is(err, errs.ErrTooFewHosts) || err.Error() != want {
		t.Errorf("got %q, want %q", err, want)
	}
}
