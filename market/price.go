package market

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/usnode/usnode/proof"
)

// Month is the 30 days, in seconds, by which storage is priced.
const Month = 30 * 24 * 60 * 60

const (
	terabyte   = 1_000_000_000_000
	amountBits = 80
)

// ErrOutOfRange means that a value does not fit its field on chain.
var ErrOutOfRange = errors.New("value out of range")

// StorageCost is the rent, or the collateral, for sectors over seconds, rounded up as on chain.
func StorageCost(price *big.Int, sectors uint32, seconds uint64) *big.Int {
	cost := new(big.Int).SetUint64(uint64(sectors) * proof.SectorSize)
	cost.Mul(cost, new(big.Int).SetUint64(seconds))
	return divideUp(cost.Mul(cost, price), terabyte*Month)
}

// BandwidthCost is the price of moving bytes, rounded up.
func BandwidthCost(price *big.Int, bytes uint64) *big.Int {
	cost := new(big.Int).SetUint64(bytes)
	return divideUp(cost.Mul(cost, price), terabyte)
}

func divideUp(n *big.Int, d int64) *big.Int {
	return n.Quo(n.Add(n, big.NewInt(d-1)), big.NewInt(d))
}

func checkAmounts(amounts ...*big.Int) error {
	for _, a := range amounts {
		if a == nil || a.Sign() < 0 || a.BitLen() > amountBits {
			return fmt.Errorf("%w: an amount is missing, negative or over %d bits", ErrOutOfRange, amountBits)
		}
	}
	return nil
}
