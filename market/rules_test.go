package market

import (
	"errors"
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"pgregory.net/rapid"

	"github.com/usnode/usnode/proof"
)

func TestCosts(t *testing.T) {
	for _, test := range []struct {
		name string
		got  *big.Int
		want int64
	}{
		{"a sector-month at a wei a byte", StorageCost(big.NewInt(1e12), 1, Month), 4 << 20},
		{"the least rent", StorageCost(big.NewInt(1), 1, 1), 1},
		{"no sectors", StorageCost(big.NewInt(1e12), 0, Month), 0},
		{"a terabyte", BandwidthCost(big.NewInt(7), 1e12), 7},
		{"a byte more", BandwidthCost(big.NewInt(7), 1e12+1), 8},
		{"a challenge on a quiet chain", (&Terms{ProofFee: big.NewInt(1e6)}).ChallengeFee(big.NewInt(1)), 1e6},
		{"a challenge on a busy chain", (&Terms{ProofFee: big.NewInt(1e6)}).ChallengeFee(big.NewInt(2)), 1.4e6},
		{"collateral after the end", (&Formation{Terms: Terms{CollateralRate: big.NewInt(1e12)}, Size: 1, End: 5}).Collateral(6), 0},
		{"a bond above the collateral", (&Auction{Request: Request{Size: 1, Duration: 1, Bond: big.NewInt(9)},
			Terms: Terms{CollateralRate: big.NewInt(1)}}).Collateral(), 9},
	} {
		if test.got.Cmp(big.NewInt(test.want)) != 0 {
			t.Errorf("%s: got %v, want %d", test.name, test.got, test.want)
		}
	}
}

func TestStorageCostRoundsUpByLessThanAWei(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		price, sectors, seconds := drawAmount(t), drawUint32(t), drawTime(t)
		exact := new(big.Rat).SetInt(price)
		exact.Mul(exact, big.NewRat(int64(sectors)*proof.SectorSize, 1e12)).Mul(exact, big.NewRat(int64(seconds), Month))
		excess := new(big.Rat).SetInt(StorageCost(price, sectors, seconds))
		if excess.Sub(excess, exact); excess.Sign() < 0 || excess.Cmp(big.NewRat(1, 1)) >= 0 {
			t.Fatalf("the cost is off by %v", excess)
		}
	})
}

func TestFormationValidate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := drawFormation(t)
		if err := f.Validate(); err != nil {
			t.Fatal(err)
		}
		good := f
		refused := func() {
			if err := f.Validate(); !errors.Is(err, ErrOutOfRange) {
				t.Fatalf("%+v: got %v", f, err)
			}
			f = good
		}
		for _, amount := range []**big.Int{&f.StoragePrice, &f.Deposit, &f.Terms.ProofFee, &f.Terms.ContractFee,
			&f.Terms.UploadPrice, &f.Terms.DownloadPrice, &f.Terms.CollateralRate} {
			*amount = new(big.Int).Lsh(big.NewInt(1), amountBits)
			refused()
		}
		for _, moment := range []*uint64{&f.End, &f.Expiry} {
			*moment = 1 << 40
			refused()
		}
	})
}

func TestLapsed(t *testing.T) {
	c := newContract(0, 0, 0)
	c.Draw.Deadline = 5000
	for state, deadline := range map[State]uint64{Active: c.End + 4000, Challenged: 5000} {
		if c.State = state; c.Lapsed(deadline) || !c.Lapsed(deadline+1) {
			t.Errorf("%v does not lapse just after %d", state, deadline)
		}
	}
	if c.State = Completed; c.Lapsed(1 << 40) {
		t.Error("a completed contract lapsed")
	}
}

func TestAdmits(t *testing.T) {
	request := Request{MinCompleted: 2, MaxFailures: 2}
	for record, want := range map[HostRecord]bool{
		{Completed: 2, Invalidated: 1, NoShows: 1}: true,
		{Completed: 1}: false,
		{Completed: 2, Invalidated: 1, NoShows: 2}:         false,
		{Completed: 2, Invalidated: 1<<32 - 1, NoShows: 1}: false,
	} {
		if request.Admits(record) != want {
			t.Errorf("%+v: want %v", record, want)
		}
	}
}

func TestDrawsCoverAnUnevenContractEvenly(t *testing.T) {
	var hits [3]int
	for _, segment := range DrawnSegments(common.Hash{1}, 3000, 3) {
		hits[segment/proof.SegmentsPerSector]++
	}
	if min(hits[0], hits[1], hits[2]) < 900 {
		t.Errorf("3000 leaves fell on three sectors as %v", hits)
	}
	if drawn := DrawnSegments(common.Hash{1}, DrawLeaves, 0); drawn != nil {
		t.Errorf("an empty contract drew %v", drawn)
	}
}
