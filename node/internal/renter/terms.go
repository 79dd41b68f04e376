package renter

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// A deposit pays for reading a full contract this many times.
const readsDeposited = 2

func (r *Renter) terms(signer common.Address) market.Terms {
	return market.Terms{
		Renter: r.Keys.Address(), Signer: signer,
		ProofFee: r.cfg.ProofFee.Wei(), ContractFee: r.cfg.ContractFee.Wei(), ProofWindow: uint32(seconds(r.cfg.ProofWindow)),
		UploadPrice: r.cfg.MaxUploadPrice.Wei(), DownloadPrice: r.cfg.MaxDownloadPrice.Wei(), CollateralRate: r.cfg.CollateralRate.Wei(),
	}
}

func sectorsFor(bytes int64) uint32 {
	return uint32(min((bytes+proof.SectorSize-1)/proof.SectorSize, math.MaxUint32))
}

func (r *Renter) contractSectors() uint32 { return sectorsFor(int64(r.cfg.ContractSize)) }

func (r *Renter) collateral(sectors uint32) *big.Int {
	return market.StorageCost(r.cfg.CollateralRate.Wei(), sectors, seconds(r.cfg.Duration))
}

// deposit is enough to fill a contract at once, keep it for its whole term, and read it back.
func (r *Renter) deposit(storagePrice *big.Int, sectors uint32, duration uint64) *big.Int {
	bytes := uint64(sectors) * proof.SectorSize
	return wei.Sum(
		r.cfg.ContractFee.Wei(),
		market.StorageCost(storagePrice, sectors, duration),
		market.BandwidthCost(r.cfg.MaxUploadPrice.Wei(), bytes),
		market.BandwidthCost(r.cfg.MaxDownloadPrice.Wei(), readsDeposited*bytes),
	)
}

// AuctionPlan returns the auction that the renter would open for this many hosts now. A wallet
// can open it instead, naming itself as the renter; the daemon then uses its contracts once told to Adopt it.
func (r *Renter) AuctionPlan(hosts int) (market.Request, market.Terms, error) {
	if hosts < 1 || hosts > market.MaxHosts {
		return market.Request{}, market.Terms{}, fmt.Errorf("%w: an auction is for 1 to %d hosts", ErrBadRequest, market.MaxHosts)
	}
	size, duration, price := r.contractSectors(), seconds(r.cfg.Duration), r.cfg.MaxStoragePrice.Wei()
	request := market.Request{
		Hosts: uint8(hosts), Size: size, Duration: uint32(duration), Deadline: r.Ledger.Now() + max(seconds(r.cfg.AuctionTime), 1),
		MaxStoragePrice: price, MinCompleted: r.cfg.MinHostContracts, MaxFailures: math.MaxUint32,
		Deposit: r.deposit(price, size, duration), Bond: r.cfg.Bond.Wei(),
	}
	terms := r.terms(r.keys.fresh())
	terms.Auditor = r.Keys.Address()
	return request, terms, nil
}

// A Quote estimates what storing some bytes costs. Bandwidth is at the ceilings, so it may cost less.
type Quote struct {
	Coding
	Size, StoredSize int64    // before and after coding
	StoragePrice     *big.Int // the mean of the running contracts', or else the highest that the renter takes
	RentPerMonth     *big.Int
	Upload, Download *big.Int // once each
	// What the contracts for it take of the budget in the month in which they are made or renewed.
	// All but the fees, the gas and what is used comes back.
	Deposits, ContractFees, Gas *big.Int
	BudgetNeeded, BudgetLeft    *big.Int
	UsableHosts                 int
}

// Quote estimates what storing size bytes costs.
func (r *Renter) Quote(ctx context.Context, size int64, coding Coding) (q Quote, err error) {
	if coding, err = r.checkCoding(coding); err != nil {
		return q, err
	}
	if size < 0 || size > 1<<52 {
		return q, fmt.Errorf("%w: a size of %d bytes", ErrBadRequest, size)
	}
	n, shard := uint64(coding.total()), (size+int64(coding.Data)-1)/int64(coding.Data)
	q = Quote{Coding: coding, Size: size, StoredSize: shard * int64(n), StoragePrice: r.cfg.MaxStoragePrice.Wei()}
	var prices []*big.Int
	for _, l := range slices.DeleteFunc(r.bestLinks(), func(l *link) bool { return !l.state().usable() }) {
		prices = append(prices, l.state().contract.StoragePrice)
	}
	if q.UsableHosts = len(prices); len(prices) > 0 {
		q.StoragePrice.Quo(wei.Sum(prices...), big.NewInt(int64(len(prices))))
	}
	q.RentPerMonth = wei.Times(market.StorageCost(q.StoragePrice, sectorsFor(shard), market.Month), n)
	q.Upload = market.BandwidthCost(r.cfg.MaxUploadPrice.Wei(), uint64(q.StoredSize))
	q.Download = market.BandwidthCost(r.cfg.MaxDownloadPrice.Wei(), uint64(size))
	sectors := max(r.contractSectors(), roomFor(sectorsFor(shard)))
	q.Deposits = wei.Times(r.deposit(r.cfg.MaxStoragePrice.Wei(), sectors, seconds(r.cfg.Duration)), n)
	q.ContractFees = wei.Times(r.cfg.ContractFee.Wei(), n)
	if q.Gas, err = r.gasCost(ctx, auctionGas(int(n))); err != nil {
		return q, err
	}
	q.BudgetNeeded = wei.Times(wei.Sum(q.Deposits, q.Gas), reserveDivisor)
	q.BudgetNeeded.Quo(q.BudgetNeeded, big.NewInt(reserveDivisor-1)).Add(q.BudgetNeeded, big.NewInt(1))
	spending, err := r.Spending(ctx)
	if err != nil {
		return q, err
	}
	q.BudgetLeft = spending.Left()
	return q, nil
}
