package market

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/usnode/usnode/proof"
)

// The reasons why a contract cannot take a revision.
var (
	ErrContractFull   = errors.New("the contract has no room for more sectors")
	ErrDepositSpent   = errors.New("the contract's deposit is spent")
	ErrContractEnding = errors.New("the contract is too near its end to be revised")
)

// A Revision is the state of a contract that renter and host agree on off chain.
type Revision struct {
	Contract         ContractID
	Number           uint64
	Root             proof.Hash
	Sectors          uint32
	Capacity         uint32 // the sectors whose rent is paid until the end
	StoragePaid      *big.Int
	BandwidthPaid    *big.Int
	CollateralAtRisk *big.Int
}

// A SignedRevision is a revision with the renter's signature and the host's.
// Revision 0 comes from the chain and has neither.
type SignedRevision struct {
	Revision
	RenterSignature Signature
	HostSignature   Signature
}

// Validate checks that every amount fits its type on chain.
func (r Revision) Validate() error {
	return checkAmounts(r.StoragePaid, r.BandwidthPaid, r.CollateralAtRisk)
}

// Paid is the rent and the bandwidth together.
func (r Revision) Paid() *big.Int { return new(big.Int).Add(r.StoragePaid, r.BandwidthPaid) }

// SameData reports whether both revisions name the same sectors.
func (r Revision) SameData(o Revision) bool { return r.Root == o.Root && r.Sectors == o.Sectors }

// Equal reports whether every field is the same.
func (r Revision) Equal(o Revision) bool {
	return r.Contract == o.Contract && r.Number == o.Number && r.SameData(o) && r.Capacity == o.Capacity &&
		r.StoragePaid.Cmp(o.StoragePaid) == 0 && r.BandwidthPaid.Cmp(o.BandwidthPaid) == 0 &&
		r.CollateralAtRisk.Cmp(o.CollateralAtRisk) == 0
}

// A Change is what one paid request does to a contract.
type Change struct {
	Number    uint64     // of the new revision; any number above the last
	At        uint64     // rent and collateral for new capacity run from this time
	Root      proof.Hash // after the change
	Sectors   uint32     // after the change
	Bandwidth *big.Int   // the cost of the bytes moved
}

// Revise returns the one revision that follows last by change. Renter and host
// both compute it, and neither signs anything else. Rent is due only for sectors
// beyond the capacity already paid, so freed space is reused for nothing.
func (c *Contract) Revise(last Revision, change Change) (Revision, error) {
	switch {
	case change.Number <= last.Number:
		return Revision{}, fmt.Errorf("%w: revision %d does not follow %d", ErrOutOfRange, change.Number, last.Number)
	case change.At < c.Start || change.Bandwidth.Sign() < 0:
		return Revision{}, fmt.Errorf("%w: a change before the start, or with a negative cost", ErrOutOfRange)
	case change.At >= c.SigningEnd():
		return Revision{}, ErrContractEnding
	case change.Sectors > c.Size:
		return Revision{}, ErrContractFull
	}
	next := last
	next.Number, next.Root, next.Sectors = change.Number, change.Root, change.Sectors
	next.BandwidthPaid = new(big.Int).Add(last.BandwidthPaid, change.Bandwidth)
	if change.Sectors > last.Capacity {
		added, seconds := change.Sectors-last.Capacity, c.End-change.At
		next.Capacity = change.Sectors
		next.StoragePaid = new(big.Int).Add(last.StoragePaid, StorageCost(c.StoragePrice, added, seconds))
		next.CollateralAtRisk = new(big.Int).Add(last.CollateralAtRisk, StorageCost(c.Terms.CollateralRate, added, seconds))
		// Rounding each step up could pass the collateral, which was rounded once.
		if next.CollateralAtRisk.Cmp(c.Collateral) > 0 {
			next.CollateralAtRisk.Set(c.Collateral)
		}
	}
	if c.Unspent(next).Sign() < 0 {
		return Revision{}, ErrDepositSpent
	}
	return next, nil
}
