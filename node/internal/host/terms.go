package host

import (
	"context"
	"errors"
	"math/big"
	"time"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/internal/wei"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/wire"
	"github.com/usnode/usnode/proof"
)

// Amounts of gas.
const (
	lifeGas     = 500_000   // the host's own transactions for a contract that is never challenged
	reserveGas  = 2_000_000 // kept for each contract: its end and a challenge, at twice today's price
	bidGas      = 150_000
	withdrawGas = 50_000
)

const settingsLife = 3600 // seconds

func isNotFound(err error) bool { return errors.Is(err, ledger.ErrNotFound) }

func badTerms(format string, args ...any) error {
	return wire.Refuse(wire.CodeBadTerms, format, args...)
}

func seconds(d units.Duration) uint64 { return uint64(d.Duration() / time.Second) }

// checkTerms judges terms by the config alone. price is the most that the renter pays for storage.
func (h *Host) checkTerms(t market.Terms, price *big.Int, duration uint64, collateral *big.Int) error {
	switch c := h.cfg; {
	case !c.AcceptContracts:
		return badTerms("the host takes no new contracts")
	case t.Renter == h.address:
		return badTerms("the renter is the host")
	case wei.Less(price, c.StoragePrice.Wei()):
		return badTerms("the host's storage price is %v", c.StoragePrice)
	case wei.Less(t.UploadPrice, c.UploadPrice.Wei()):
		return badTerms("the host's upload price is %v", c.UploadPrice)
	case wei.Less(t.DownloadPrice, c.DownloadPrice.Wei()):
		return badTerms("the host's download price is %v", c.DownloadPrice)
	case wei.Less(t.ContractFee, c.ContractFee.Wei()):
		return badTerms("the host's contract fee is at least %v", c.ContractFee)
	case uint64(t.ProofWindow) < seconds(c.MinProofWindow):
		return badTerms("the host needs a proof window of at least %v", c.MinProofWindow)
	case duration > seconds(c.MaxDuration):
		return badTerms("the host's contracts last at most %v", c.MaxDuration)
	case wei.Less(c.MaxCollateralRate.Wei(), t.CollateralRate):
		return badTerms("the host's collateral rate is at most %v", c.MaxCollateralRate)
	case wei.Less(c.MaxContractCollateral.Wei(), collateral):
		return badTerms("the host locks at most %v in one contract", c.MaxContractCollateral)
	}
	return nil
}

// admit checks that the host can afford one more stake. The caller holds h.admitting.
func (h *Host) admit(ctx context.Context, more stake, fee *big.Int, renews market.ContractID) (*funds, error) {
	committed, err := h.commitments(renews)
	if err != nil {
		return nil, err
	}
	// After the commitments: collateral that is locked in between then counts twice, not never.
	f, err := h.readFunds(ctx, 0)
	if err != nil {
		return nil, err
	}
	if least := f.gas(lifeGas); wei.Less(fee, least) {
		return nil, badTerms("the contract fee does not cover the host's gas, which now costs %s", units.FormatMoney(least))
	}
	return f, h.afford(committed, more, f)
}

func (h *Host) afford(committed, more stake, f *funds) error {
	space, err := h.space(committed)
	switch total := committed.plus(more); {
	case err != nil:
		return err
	case more.sectors*proof.SectorSize > space.Free:
		return wire.Refuse(wire.CodeNoSpace, "the host has %s of space left to promise", units.FormatSize(space.Free))
	case more.collateral.Sign() > 0 && wei.Less(h.cfg.MaxCollateral.Wei(), total.collateral):
		return badTerms("the host has reached its limit on collateral")
	case wei.Less(f.balance, f.reserve(total)):
		return badTerms("the host's wallet cannot cover the collateral and the gas of another contract")
	}
	return nil
}

// whyClosed says why the host would take no contract, however small; or nothing if it would.
func (h *Host) whyClosed(b *book, committed stake) string {
	f := h.funds.Load()
	switch {
	case !h.cfg.AcceptContracts:
		return "host.accept_contracts is off"
	case f == nil || !h.ledger.Ready():
		return "the host has not caught up with the chain"
	case b.entry == nil:
		return "the host is not registered yet"
	}
	err := h.afford(committed, stake{1, 1, 0, big.NewInt(1), new(big.Int)}, f)
	if refusal, ok := errors.AsType[*wire.Refusal](err); ok {
		return refusal.Reason
	} else if err != nil {
		return err.Error()
	}
	return ""
}

// Settings returns what the host offers now. It asks neither the chain nor a data folder.
func (h *Host) Settings() wire.Settings {
	c := h.cfg
	s := wire.Settings{
		Domain: h.ledger.Domain(), Host: h.address, Expiry: h.ledger.Now() + settingsLife,
		StoragePrice: c.StoragePrice.Wei(), UploadPrice: c.UploadPrice.Wei(), DownloadPrice: c.DownloadPrice.Wei(),
		ContractFee: c.ContractFee.Wei(), MaxCollateralRate: c.MaxCollateralRate.Wei(), MaxContractCollateral: c.MaxContractCollateral.Wei(),
		MaxDuration: seconds(c.MaxDuration), MinProofWindow: seconds(c.MinProofWindow),
	}
	if f := h.funds.Load(); f != nil {
		s.ContractFee = wei.Max(s.ContractFee, f.gas(lifeGas))
	}
	// A host that cannot read its own state accepts nothing.
	b, bookErr := h.readBook()
	committed, stakeErr := h.commitments(0)
	if space, err := h.space(committed); errors.Join(bookErr, stakeErr, err) == nil {
		s.FreeSectors, s.Accepting = uint64(space.Free/proof.SectorSize), h.whyClosed(b, committed) == ""
	}
	return s
}
