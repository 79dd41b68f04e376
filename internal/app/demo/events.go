package demo

import (
	"context"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

// tellEvents tells what has happened on chain since it was last called.
func (s *story) tellEvents(ctx context.Context) error {
	if err := s.ledger.Sync(ctx); err != nil {
		return err
	}
	events, err := s.ledger.Events(ledger.EventFilter{After: s.shown})
	if err != nil {
		return err
	}
	var untold common.Hash // a transaction's hash follows the last of its lines
	flush := func() {
		if untold != (common.Hash{}) {
			s.say("       tx %v", untold)
		}
	}
	for _, event := range events {
		s.shown = event.Position
		text, err := s.describe(event)
		if err != nil {
			return err
		} else if text == "" {
			continue
		}
		if event.Tx != untold {
			flush()
		}
		untold = event.Tx
		s.say("   %s", text)
		s.Events = append(s.Events, Event{Name: event.Name, Text: text, Tx: event.Tx})
	}
	flush()
	return nil
}

// describe returns nothing for an event that is no part of the story.
func (s *story) describe(e ledger.Event) (string, error) {
	money := func(argument string) string { return units.FormatMoney(amount(e, argument)) }
	switch e.Name {
	case "AuctionOpened":
		auction, err := s.ledger.Auction(e.Auction)
		if err != nil {
			return "", err
		}
		r := auction.Request
		return fmt.Sprintf("The renter opens auction %d: %d hosts, %s each for %d days, at up to %s/TB/month.", e.Auction, r.Hosts,
			units.FormatSize(int64(r.Size)*proof.SectorSize), r.Duration/(24*3600), units.FormatMoney(r.MaxStoragePrice)), nil
	case "BidPlaced":
		return fmt.Sprintf("%s bids %s/TB/month.", s.name(e.Account), money("price")), nil
	case "BidWon":
		return fmt.Sprintf("%s wins contract %v.", s.name(e.Account), e.Args["contractId"]), nil
	}
	if e.Contract == 0 {
		return "", nil
	}
	contract, err := s.ledger.Contract(e.Contract)
	if err != nil {
		return "", err
	}
	host := s.name(contract.Host)
	switch {
	case e.Name == "ContractActivated":
		return fmt.Sprintf("%s activates contract %d, locking %s of collateral.", host, e.Contract, money("collateral")), nil
	case e.Name == "Challenged":
		return fmt.Sprintf("The renter challenges %s, prepaying %s; the block's hash draws %d leaves.", host, money("fee"), market.DrawLeaves), nil
	case e.Name == "Proved" && amount(e, "fee").Sign() > 0:
		return fmt.Sprintf("%s proves them, the contract checks the Merkle paths, and it earns the fee.", host), nil
	case e.Name == "ContractSettled" && contract.State == market.Invalidated:
		collateral := new(big.Int).Sub(contract.Collateral, amount(e, "collateralReturned"))
		pay := new(big.Int).Sub(amount(e, "burned"), collateral)
		return fmt.Sprintf("%s is slashed: %s of its collateral and its pay of %s are burned.", host, units.FormatMoney(collateral), units.FormatMoney(pay)), nil
	case e.Name == "ContractSettled":
		return fmt.Sprintf("%s gives its final proof and is paid %s; the renter gets %s back.", host, money("hostEarned"), money("renterRefund")), nil
	}
	return "", nil
}

func amount(e ledger.Event, argument string) *big.Int {
	if value, ok := e.Args[argument].(*big.Int); ok {
		return value
	}
	return new(big.Int)
}

func (s *story) name(account common.Address) string {
	for i, host := range s.net.Hosts {
		if host.Account() == account {
			return fmt.Sprint("Host ", i+1)
		}
	}
	return "Renter"
}

// contractOf returns the contract that a host won, or nil.
func (s *story) contractOf(host common.Address) *ledger.Contract {
	for _, contract := range s.winners {
		if contract.Host == host {
			return contract
		}
	}
	return nil
}
