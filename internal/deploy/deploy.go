// Package deploy puts a market on a chain for someone who runs no daemon, and
// gets play money on a local development chain.
package deploy

import (
	"context"
	"crypto/ecdsa"
	"fmt"
	"log/slog"
	"math/big"
	"os"
	"path/filepath"
	"sync"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"

	"github.com/usnode/usnode/internal/chain"
	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/market"
)

// A Result is a deployed market and what it cost.
type Result struct {
	ledger.Deployment
	Receipts []*chain.Receipt
	Gas      uint64
	Fee      *big.Int
}

// Dial connects to the chain that cfg names.
func Dial(ctx context.Context, cfg config.Chain) (*chain.Client, error) {
	return chain.Dial(ctx, chain.ClientConfig{
		URLs: cfg.RPC, ChainID: cfg.ID, DecodeError: ledger.DecodeError, Attempts: 3, Log: slog.New(slog.DiscardHandler),
	})
}

// Market deploys a market, paid for by key. With a nil key, which works on a local
// development chain only, a throwaway account pays: a market has no owner.
func Market(ctx context.Context, cfg config.Chain, key *ecdsa.PrivateKey, windows market.Windows) (Result, error) {
	client, err := Dial(ctx, cfg)
	if err != nil {
		return Result{}, err
	}
	defer client.Close()
	if key == nil {
		if key, err = crypto.GenerateKey(); err != nil {
			return Result{}, err
		}
		if err := Fund(ctx, cfg.RPC[0], crypto.PubkeyToAddress(key.PublicKey), big.NewInt(params.Ether)); err != nil {
			return Result{}, fmt.Errorf("no key to pay with: %w", err)
		}
	}
	scratch, err := os.MkdirTemp("", "usnode-deploy-")
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	sender, err := chain.OpenSender(filepath.Join(scratch, "sender.db"), client, key, chain.SenderConfig{
		MaxFee: cfg.MaxFee.Wei(), Poll: cfg.Poll.Duration(), Log: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		return Result{}, err
	}
	var running sync.WaitGroup
	running.Go(func() { sender.Run(ctx) })
	defer running.Wait()
	defer func() { _ = sender.Close() }()

	result := Result{Fee: new(big.Int)}
	result.Deployment, result.Receipts, err = ledger.Deploy(ctx, client, sender, windows)
	for _, receipt := range result.Receipts {
		result.Gas += receipt.GasUsed
		result.Fee.Add(result.Fee, receipt.Fee)
	}
	return result, err
}
