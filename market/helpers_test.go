package market

import (
	"flag"
	"log"
	"math/big"
	"os"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"pgregory.net/rapid"

	"github.com/usnode/usnode/proof"
)

// TestMain fixes rapid's seed, unless -rapid.seed or RAPID_SEED gives another.
func TestMain(m *testing.M) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			log.Fatal(err)
		}
	}
	os.Exit(m.Run())
}

func drawBytes(t *rapid.T, n int) []byte { return rapid.SliceOfN(rapid.Byte(), n, n).Draw(t, "bytes") }
func drawAmount(t *rapid.T) *big.Int     { return new(big.Int).SetBytes(drawBytes(t, amountBits/8)) }
func drawTime(t *rapid.T) uint64         { return rapid.Uint64Max(1<<40-1).Draw(t, "time") }
func drawUint32(t *rapid.T) uint32       { return rapid.Uint32().Draw(t, "uint32") }

func drawAddress(t *rapid.T) common.Address { return common.Address(drawBytes(t, 20)) }

func drawRevision(t *rapid.T) Revision {
	return Revision{ContractID(rapid.Uint64().Draw(t, "id")), rapid.Uint64().Draw(t, "number"), proof.Hash(drawBytes(t, 32)),
		drawUint32(t), drawUint32(t), drawAmount(t), drawAmount(t), drawAmount(t)}
}

func drawFormation(t *rapid.T) Formation {
	terms := Terms{drawAddress(t), drawAmount(t), drawAddress(t), drawAmount(t), drawAddress(t), drawUint32(t),
		drawAmount(t), drawAmount(t), drawAmount(t)}
	return Formation{terms, drawAddress(t), drawUint32(t), drawTime(t), drawAmount(t), drawAmount(t), drawTime(t)}
}

// newContract is a month of 100 sectors, with a contract fee of 10 wei.
func newContract(price, collateralRate, deposit int64) *Contract {
	rate := big.NewInt(collateralRate)
	return &Contract{
		ID: 7, State: Active, Size: 100, Start: 1000, End: 1000 + Month,
		Terms:        Terms{ContractFee: big.NewInt(10), CollateralRate: rate, ProofWindow: 4000},
		StoragePrice: big.NewInt(price), Deposit: big.NewInt(deposit), Collateral: StorageCost(rate, 100, Month),
		Posted: Revision{Contract: 7, StoragePaid: new(big.Int), BandwidthPaid: new(big.Int), CollateralAtRisk: new(big.Int)},
	}
}
