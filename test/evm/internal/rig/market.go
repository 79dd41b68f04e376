package rig

import (
	"bytes"
	"math/big"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"

	"github.com/usnode/usnode/bindings"
	"github.com/usnode/usnode/market"
)

// Milliether returns n thousandths of a coin in wei.
func Milliether(n int64) *big.Int {
	return new(big.Int).Mul(big.NewInt(n), big.NewInt(params.Ether/1000))
}

// Hosts registers n new hosts, and returns them with the gas of one registration.
func (r *Rig) Hosts(n int) (hosts []*Account, gas uint64) {
	var txs []Tx
	for range n {
		host := r.Account()
		data := Registry.PackRegister(crypto.Keccak256Hash(host.Address[:]), bytes.Repeat([]byte{1}, 64),
			[]string{"/ip4/127.0.0.1/tcp/4001", "/ip4/127.0.0.1/udp/4001/quic-v1"})
		hosts, txs = append(hosts, host), append(txs, Tx{From: host, To: r.Registry, Data: data})
	}
	return hosts, r.Mine(txs...)[0].GasUsed
}

// A Renter is an account and the key that signs its revisions.
type Renter struct {
	*Account
	Signer *Account
	Terms  market.Terms
}

// Renter returns a new renter, whose terms have no two fields alike.
func (r *Rig) Renter() *Renter {
	account, signer := r.Account(), r.Account()
	return &Renter{account, signer, market.Terms{
		Renter: account.Address, Signer: signer.Address, Auditor: r.Registry, ProofWindow: 86400,
		ProofFee: big.NewInt(params.GWei), ContractFee: Milliether(1),
		UploadPrice: Milliether(2), DownloadPrice: Milliether(3), CollateralRate: Milliether(4),
	}}
}

// Formation proposes a month of storage from now.
func (r *Rig) Formation(renter *Renter, host *Account, size uint32) market.Formation {
	now := r.Head().Time
	return market.Formation{Terms: renter.Terms, Host: host.Address, Size: size, End: now + market.Month,
		StoragePrice: Milliether(5), Deposit: Milliether(100), Expiry: now + 3600}
}

// Form is the renter's transaction that forms f. The host needs credit for its collateral.
func (r *Rig) Form(renter *Renter, host *Account, f market.Formation) Tx {
	data := Contracts.PackForm(ABIFormation(f), nil, r.Sign(r.Domain.FormationDigest(f), host))
	return Tx{From: renter.Account, To: r.Contracts, Value: f.Deposit, Data: data}
}

// Renew is the host's transaction that renews. The renter needs credit for its deposit.
func (r *Rig) Renew(renter *Renter, host *Account, next market.Formation, last market.Revision) Tx {
	digest := r.Domain.RenewalDigest(next, last)
	data := Contracts.PackRenew(ABIFormation(next), ABIRevision(last), r.Sign(digest, renter.Signer), r.Sign(digest, renter.Account), nil)
	return Tx{From: host, To: r.Contracts, Data: data}
}

// Deposit is the transaction that adds to an account's own credit.
func (r *Rig) Deposit(account *Account, wei *big.Int) Tx {
	return Tx{From: account, To: r.Contracts, Value: wei, Data: Contracts.PackDeposit(account.Address)}
}

// Credit returns what an account may withdraw.
func (r *Rig) Credit(account *Account) *big.Int {
	return Read(r, Tx{To: r.Contracts, Data: Contracts.PackCreditOf(account.Address)}, Contracts.UnpackCreditOf)
}

// Newest returns the id of the newest contract.
func (r *Rig) Newest() market.ContractID {
	return market.ContractID(Read(r, Tx{To: r.Contracts, Data: Contracts.PackContractCount()}, Contracts.UnpackContractCount).Uint64())
}

// Contract reads a contract, all but its draw.
func (r *Rig) Contract(id market.ContractID) *market.Contract {
	got := Read(r, Tx{To: r.Contracts, Data: Contracts.PackGetContract(uint64(id))}, Contracts.UnpackGetContract)
	c := got.Record
	return &market.Contract{
		ID: id, State: market.State(c.State), Host: c.Host, Terms: market.Terms(got.Terms), Size: c.Size,
		Start: c.Start.Uint64(), End: c.End.Uint64(), StoragePrice: c.StoragePrice, Deposit: c.Deposit, Collateral: c.Collateral,
		Posted: market.Revision{Contract: id, Number: c.Number, Root: c.Root, Sectors: c.Sectors, Capacity: c.Capacity,
			StoragePaid: c.StoragePaid, BandwidthPaid: c.BandwidthPaid, CollateralAtRisk: c.CollateralAtRisk},
	}
}

// Store returns the revision after last that holds data and pays for some bandwidth.
func (r *Rig) Store(c *market.Contract, last market.Revision, data *Data) market.Revision {
	root, err := data.Root()
	r.check(err)
	next, err := c.Revise(last, market.Change{Number: last.Number + 1, At: r.Head().Time, Root: root,
		Sectors: uint32(data.tree.Len()), Bandwidth: big.NewInt(123_456_789_012_345)})
	r.check(err)
	return next
}

// CoSign signs a revision on both sides.
func (r *Rig) CoSign(revision market.Revision, renter *Renter, host *Account) bindings.SignedRevision {
	digest := r.Domain.RevisionDigest(revision)
	return bindings.SignedRevision{Revision: ABIRevision(revision), RenterSignature: r.Sign(digest, renter.Signer), HostSignature: r.Sign(digest, host)}
}

// Answer mines a block, to give the open draw its seed, and returns the seed and its proof.
func (r *Rig) Answer(id market.ContractID, data *Data) (seed [32]byte, proof []byte) {
	r.Mine()
	draw := Read(r, Tx{To: r.Contracts, Data: Contracts.PackCurrentDraw(uint64(id))}, Contracts.UnpackCurrentDraw)
	proof, err := data.Prove(market.DrawnSegments(draw.Seed, int(draw.Leaves.Int64()), uint32(data.tree.Len())))
	r.check(err)
	return draw.Seed, proof
}

// ABIFormation converts f for the bindings.
func ABIFormation(f market.Formation) bindings.Formation {
	return bindings.Formation{Terms: bindings.Terms(f.Terms), Host: f.Host, Size: f.Size, End: new(big.Int).SetUint64(f.End),
		StoragePrice: f.StoragePrice, Deposit: f.Deposit, Expiry: new(big.Int).SetUint64(f.Expiry)}
}

// ABIRevision converts r for the bindings.
func ABIRevision(r market.Revision) bindings.Revision {
	return bindings.Revision{ContractId: uint64(r.Contract), Number: r.Number, Root: r.Root, Sectors: r.Sectors, Capacity: r.Capacity,
		StoragePaid: r.StoragePaid, BandwidthPaid: r.BandwidthPaid, CollateralAtRisk: r.CollateralAtRisk}
}
