package rig

import (
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/params"

	"github.com/usnode/usnode/bindings"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

const (
	tebibyte = 1 << 40 / proof.SectorSize

	proofTarget   = 290_000
	lifeTarget    = 850_000
	renewalTarget = 250_000
)

// A Cost is the gas of a whole transaction, or of several.
type Cost struct {
	Name   string
	Gas    uint64
	Target uint64 // zero for none
}

type meter struct {
	*Rig
	data  *Data
	costs []Cost
}

// MeasureGas plays the market's usual deeds on 1 TiB contracts. No two scenes
// share an account, so each pays for its first record and its first credit.
func MeasureGas(t Reporter) []Cost {
	m := &meter{Rig: Start(t, 230), data: NewData(tebibyte)}
	defer m.Close()
	for i, name := range []string{"HostRegistry", "StorageContracts", "AuctionHouse"} {
		m.note("deploy "+name, m.Deployment[i].GasUsed, params.MaxTxGas)
	}
	m.life(6)
	m.life(30)
	m.auction(market.MaxHosts)
	m.direct()
	return m.costs
}

func (m *meter) note(name string, gas, target uint64) uint64 {
	m.costs = append(m.costs, Cost{name, gas, target})
	return gas
}

// auction fills the book with ever lower bids, the worst order for the sort. It
// returns the best bidder, its contract, and that contract's share of the gas.
func (m *meter) auction(n uint8) (renter *Renter, winner *Account, id market.ContractID, gas uint64) {
	renter = m.Renter()
	auction := market.Auction{Request: market.Request{Hosts: n}}
	hosts, _ := m.Hosts(auction.BookSize())
	request := bindings.AuctionHouseRequest{Hosts: n, Size: tebibyte, Duration: market.Month,
		Deadline: new(big.Int).SetUint64(m.Head().Time + 3600), MaxStoragePrice: Milliether(5), Deposit: Milliether(100), Bond: Milliether(1)}
	open := m.Gas(Tx{renter.Account, m.Auctions, Milliether(100 * int64(n)), Auctions.PackOpen(request, bindings.Terms(renter.Terms))})
	auctionID := Read(m.Rig, Tx{To: m.Auctions, Data: Auctions.PackAuctionCount()}, Auctions.UnpackAuctionCount)

	var bids []Tx
	for i, host := range hosts {
		price := new(big.Int).Sub(request.MaxStoragePrice, big.NewInt(int64(2*i)))
		bids = append(bids, Tx{host, m.Auctions, request.Bond, Auctions.PackBid(auctionID, price)})
	}
	var bid uint64
	for _, receipt := range m.Mine(bids...) {
		bid = max(bid, receipt.GasUsed)
	}
	// Between the worst two bids, so that the order stays the worst.
	late, _ := m.Hosts(1)
	price := new(big.Int).Sub(request.MaxStoragePrice, big.NewInt(1))
	evict := m.Gas(Tx{late[0], m.Auctions, request.Bond, Auctions.PackBid(auctionID, price)})
	id = m.Newest() + 1
	finalize := m.Gas(Tx{renter.Account, m.Auctions, nil, Auctions.PackFinalize(auctionID)})
	if awarded := m.Newest() + 1 - id; awarded != market.ContractID(n) {
		m.t.Fatalf("an auction for %d hosts awarded %d contracts", n, awarded)
	}
	m.note(fmt.Sprintf("%d hosts: open", n), open, 0)
	m.note(fmt.Sprintf("%d hosts: dearest bid into a free place", n), bid, 0)
	m.note(fmt.Sprintf("%d hosts: bid that evicts", n), evict, 0)
	m.note(fmt.Sprintf("%d hosts: finalize %d bids", n, len(bids)), finalize, params.MaxTxGas)
	return renter, hosts[len(hosts)-1], id, bid + (open+finalize)/uint64(n)
}

func (m *meter) life(hosts uint8) {
	renter, host, id, total := m.auction(hosts)
	step := func(name string, value *big.Int, data []byte, target uint64) {
		total += m.note(fmt.Sprintf("%d hosts: %s", hosts, name), m.Gas(Tx{host, m.Contracts, value, data}), target)
	}
	collateral := market.StorageCost(renter.Terms.CollateralRate, tebibyte, market.Month)
	step("activate", collateral.Sub(collateral, Milliether(1)), Contracts.PackActivate(uint64(id)), 0)
	c := m.Contract(id)
	posted := m.Store(c, c.Posted, m.data)
	last := m.Store(c, posted, m.data)
	step("post a revision", nil, Contracts.PackPostRevision(m.CoSign(posted, renter, host)), 0)
	m.Wait(market.Month)
	step("final draw with a newer revision", nil, Contracts.PackDrawFinal(m.CoSign(last, renter, host)), 0)
	seed, answer := m.Answer(id, m.data)
	step("final proof and payout", nil, Contracts.PackProve(uint64(id), seed, answer), proofTarget)
	m.expect(id, market.Completed)
	step("withdraw", nil, Contracts.PackWithdraw(host.Address, m.Credit(host)), 0)
	m.note(fmt.Sprintf("%d hosts: one contract's whole life", hosts), total, lifeTarget)
}

func (m *meter) direct() {
	renter := m.Renter()
	hosts, register := m.Hosts(1)
	host := hosts[0]
	m.note("register a host", register, 0)
	m.Mine(m.Deposit(host, Milliether(10)))
	m.note("form directly", m.Gas(m.Form(renter, host, m.Formation(renter, host, tebibyte))), 0)

	c := m.Contract(m.Newest())
	last := m.Store(c, c.Posted, m.data)
	challenge := Contracts.PackChallenge(m.CoSign(last, renter, host))
	m.note("challenge with the first revision", m.Gas(Tx{renter.Account, m.Contracts, Milliether(500), challenge}), 0)
	seed, answer := m.Answer(c.ID, m.data)
	m.note("prove a challenge", m.Gas(Tx{host, m.Contracts, nil, Contracts.PackProve(uint64(c.ID), seed, answer)}), proofTarget)
	m.expect(c.ID, market.Active)

	m.Mine(Tx{host, m.Contracts, nil, Contracts.PackWithdraw(host.Address, m.Credit(host))})
	for _, name := range []string{"renew: the host's first completion and credit", "renew again"} {
		m.Wait(market.Month * 3 / 4)
		last = m.Store(c, c.Posted, m.data)
		m.note(name, m.Gas(m.Renew(renter, host, m.Formation(renter, host, tebibyte), last)), renewalTarget)
		m.expect(c.ID, market.Completed)
		c = m.Contract(m.Newest())
	}
	renter.Terms.ContractFee = Milliether(2)
	m.note("renew on other terms", m.Gas(m.Renew(renter, host, m.Formation(renter, host, tebibyte), c.Posted)), 0)
}

func (m *meter) expect(id market.ContractID, want market.State) {
	if got := m.Contract(id).State; got != want {
		m.t.Fatalf("contract %d is %v, want %v", id, got, want)
	}
}
