package market

import (
	"errors"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/usnode/usnode/proof"
)

func TestRevisionsKeepTheirBounds(t *testing.T) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		price := rapid.Int64Range(0, 1e15).Draw(t, "price")
		c := newContract(price, rapid.Int64Range(0, 1e15).Draw(t, "rate"), 10+rapid.Int64Range(0, 1e12).Draw(t, "deposit"))
		last, at := c.Posted, c.Start
		for range 30 {
			at += rapid.Uint64Max(Month/40).Draw(t, "wait")
			change := Change{Number: last.Number + 1, At: at, Root: proof.Hash{byte(last.Number)},
				Sectors: rapid.Uint32Max(c.Size).Draw(t, "sectors"), Bandwidth: big.NewInt(rapid.Int64Range(0, 1e6).Draw(t, "bandwidth"))}
			before := fmt.Sprint(last, *c)
			next, err := c.Revise(last, change)
			if fmt.Sprint(last, *c) != before {
				t.Fatal("Revise changed its arguments")
			}
			rent := StorageCost(c.StoragePrice, max(change.Sectors, last.Capacity)-last.Capacity, c.End-at)
			if new(big.Int).Add(rent, change.Bandwidth).Cmp(c.Unspent(last)) > 0 {
				if !errors.Is(err, ErrDepositSpent) {
					t.Fatalf("overspending gave %v", err)
				}
				seen["spent"]++
				continue
			}
			switch {
			case err != nil:
				t.Fatal(err)
			case next.Root != change.Root || next.Sectors != change.Sectors || next.Number != change.Number:
				t.Fatalf("%v is not the result of %v", next, change)
			case next.Capacity != max(last.Capacity, next.Sectors):
				t.Fatalf("capacity went from %d to %d for %d sectors", last.Capacity, next.Capacity, next.Sectors)
			case rent.Add(rent, last.StoragePaid).Cmp(next.StoragePaid) != 0,
				new(big.Int).Add(last.BandwidthPaid, change.Bandwidth).Cmp(next.BandwidthPaid) != 0:
				t.Fatalf("wrong payment from %v to %v", last, next)
			case next.CollateralAtRisk.Cmp(last.CollateralAtRisk) < 0 || next.CollateralAtRisk.Cmp(c.Collateral) > 0:
				t.Fatalf("risk went from %v to %v, of %v", last.CollateralAtRisk, next.CollateralAtRisk, c.Collateral)
			}
			if next.Sectors > last.Sectors && next.Sectors <= last.Capacity {
				seen["reused"]++
				if next.StoragePaid.Cmp(last.StoragePaid) != 0 || next.CollateralAtRisk.Cmp(last.CollateralAtRisk) != 0 {
					t.Fatalf("freed capacity was paid again: %v to %v", last, next)
				}
			}
			last = next
		}
	})
	if seen["spent"] == 0 || seen["reused"] == 0 {
		t.Errorf("the runs missed a case: %v", seen)
	}
}

func TestRoundingNeverPassesTheCollateral(t *testing.T) {
	c := newContract(0, 1, 10) // each sector rounds up to the whole collateral, 1 wei
	last := c.Posted
	for n := range c.Size {
		var err error
		last, err = c.Revise(last, Change{Number: last.Number + 1, At: c.Start, Sectors: n + 1, Bandwidth: new(big.Int)})
		if err != nil || last.CollateralAtRisk.Int64() != 1 {
			t.Fatalf("sector %d: %v at risk, %v", n, last.CollateralAtRisk, err)
		}
	}
}

func TestReviseRefuses(t *testing.T) {
	c := newContract(0, 0, 15)
	for _, test := range []struct {
		name  string
		spoil func(*Change)
		want  error
	}{
		{"nothing, at every limit", func(*Change) {}, nil},
		{"the same number", func(ch *Change) { ch.Number = 0 }, ErrOutOfRange},
		{"a time before the start", func(ch *Change) { ch.At = c.Start - 1 }, ErrOutOfRange},
		{"a refund", func(ch *Change) { ch.Bandwidth = big.NewInt(-1) }, ErrOutOfRange},
		{"a second too late", func(ch *Change) { ch.At++ }, ErrContractEnding},
		{"a sector too many", func(ch *Change) { ch.Sectors++ }, ErrContractFull},
		{"a wei too many", func(ch *Change) { ch.Bandwidth = big.NewInt(6) }, ErrDepositSpent},
	} {
		change := Change{Number: 1, At: c.End - 1001, Sectors: c.Size, Bandwidth: big.NewInt(5)}
		test.spoil(&change)
		if _, err := c.Revise(c.Posted, change); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, err, test.want)
		}
	}
}

func TestEqualSeesEveryField(t *testing.T) {
	base, one := newContract(0, 0, 0).Posted, big.NewInt(1)
	if !base.Equal(newContract(0, 0, 0).Posted) {
		t.Error("equal revisions differ")
	}
	for i, spoil := range []func(*Revision){
		func(r *Revision) { r.Contract++ }, func(r *Revision) { r.Number++ }, func(r *Revision) { r.Root[31]++ },
		func(r *Revision) { r.Sectors++ }, func(r *Revision) { r.Capacity++ }, func(r *Revision) { r.StoragePaid = one },
		func(r *Revision) { r.BandwidthPaid = one }, func(r *Revision) { r.CollateralAtRisk = one },
	} {
		other := base
		if spoil(&other); base.Equal(other) {
			t.Errorf("field %d is ignored", i)
		}
	}
}
