package renter

import (
	"context"
	"fmt"
	"io"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// ExportContract writes a contract file, whose revision is the RLP of a market.SignedRevision. Whoever
// has the file can spend the deposits, and delete the sectors, of all the contracts of the same auction.
func (r *Renter) ExportContract(ctx context.Context, id market.ContractID, w io.Writer) error {
	l, err := r.linkOf(ctx, id)
	if err != nil {
		return err
	}
	host, err := r.Ledger.Host(l.host)
	if err != nil {
		return err
	}
	// With the turn, the roots and the revision belong together.
	if err := l.turn.enter(ctx); err != nil {
		return err
	}
	s := l.state()
	roots, err := r.store.Tree(l.id).Roots(0, uint64(s.Latest.Sectors))
	l.turn.leave()
	if err != nil {
		return err
	}
	file := &metafile.Contract{ChainID: r.domain.ChainID, Address: r.domain.Contracts, ID: uint64(id), HostKey: host.PeerKey, Roots: roots}
	copy(file.RenterKey[:], crypto.FromECDSA(r.keys.key(s.contract.Terms.Signer)))
	if file.Revision, err = rlp.EncodeToBytes(s.revision()); err != nil {
		return err
	}
	return metafile.WriteContract(w, file)
}

// ImportContract takes the key of a contract file, and returns the contract's latest revision. What the
// file lacks, or has damaged or out of date, comes from the host. Another renter's contract is only read from.
func (r *Renter) ImportContract(ctx context.Context, from io.Reader) (ContractInfo, error) {
	file, err := metafile.ReadContract(from)
	if err != nil {
		return ContractInfo{}, fmt.Errorf("%w: %w", ErrBadRequest, err)
	}
	l, err := r.takeKey(ctx, file)
	if err != nil {
		return ContractInfo{}, err
	}
	intact, err := l.takeRevision(ctx, file)
	if err != nil {
		return ContractInfo{}, err
	}
	if err := l.do(ctx, func(s *session) error { return s.ping() }); err != nil && !intact {
		return ContractInfo{}, fmt.Errorf("the key is imported, but the file's revision is damaged and its host does not answer: %w", err)
	}
	return r.contractInfo(l.state().contract), nil
}

func (r *Renter) takeKey(ctx context.Context, file *metafile.Contract) (*link, error) {
	if file.ChainID != r.domain.ChainID || file.Address != r.domain.Contracts {
		return nil, fmt.Errorf("%w: the contract is of another market or chain (chain %d)", ErrBadRequest, file.ChainID)
	}
	if err := r.awaitRecovery(ctx); err != nil {
		return nil, err
	}
	if err := r.sync(ctx); err != nil {
		return nil, err
	}
	c, err := r.Ledger.Contract(market.ContractID(file.ID))
	if err != nil {
		return nil, err
	}
	key, err := crypto.ToECDSA(file.RenterKey[:])
	if err != nil || crypto.PubkeyToAddress(key.PublicKey) != c.Terms.Signer {
		return nil, fmt.Errorf("%w: the file's key is not that of contract %d", ErrBadRequest, c.ID)
	}
	if r.keys.key(c.Terms.Signer) == nil {
		if err := r.store.Apply(ctx, &store.SetValue{Key: importedKeyPrefix + c.Terms.Signer.Hex(), Value: file.RenterKey[:]}); err != nil {
			return nil, err
		}
	}
	if err := r.refresh(ctx); err != nil {
		return nil, err
	}
	l := r.link(c.Lineage)
	if !l.state().running() {
		return nil, fmt.Errorf("%w: contract %d is %v", ErrBadRequest, c.ID, c.State)
	}
	return l, nil
}

// takeRevision keeps the file's revision if it is news, and reports whether it is sound.
func (l *link) takeRevision(ctx context.Context, file *metafile.Contract) (intact bool, err error) {
	if err := l.turn.enter(ctx); err != nil {
		return false, err
	}
	defer l.turn.leave()
	s := l.state()
	var revision market.SignedRevision
	if rlp.DecodeBytes(file.Revision, &revision) != nil || proof.ContractRoot(file.Roots) != revision.Root || len(file.Roots) != int(revision.Sectors) ||
		!revision.Equal(s.contract.Posted) && l.r.domain.VerifyRevision(&s.contract.Contract, revision) != nil {
		return false, nil
	}
	if revision.Number <= s.revision().Number {
		return true, nil
	}
	l.endSession()
	return true, l.saveRevision(ctx, revision, wholeTree(file.Roots, s.Latest.Sectors))
}
