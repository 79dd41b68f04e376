package deploy

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/params"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/usnode/usnode/internal/config"
)

const fundTimeout = time.Minute

// ErrNoFaucet means that the endpoint gives no play money.
var ErrNoFaucet = errors.New("the endpoint is not a local development chain with a faucet or an unlocked account")

// PlayMoney is what FundIfEmpty gives.
var PlayMoney = new(big.Int).Mul(big.NewInt(100), big.NewInt(params.Ether))

// FundIfEmpty gives PlayMoney to an account that has nothing, and reports whether it did.
func FundIfEmpty(ctx context.Context, cfg config.Chain, account common.Address) (bool, error) {
	client, err := Dial(ctx, cfg)
	if err != nil {
		return false, err
	}
	defer client.Close()
	if balance, err := client.Balance(ctx, account); err != nil || balance.Sign() > 0 {
		return false, err
	}
	err = fund(ctx, cfg, account, PlayMoney)
	return err == nil, err
}

// fund sends play money from the embedded chain's faucet, or from an unlocked account of
// Ganache, Hardhat or Anvil, and waits until it is mined. It takes nothing on any other chain.
func fund(ctx context.Context, cfg config.Chain, to common.Address, wei *big.Int) error {
	if !cfg.IsLocal() {
		return ErrNoFaucet
	}
	ctx, cancel := context.WithTimeout(ctx, fundTimeout)
	defer cancel()
	client, err := rpc.DialContext(ctx, cfg.RPC[0])
	if err != nil {
		return err
	}
	defer client.Close()
	if client.CallContext(ctx, nil, "dev_fund", to, (*hexutil.Big)(wei)) == nil {
		return nil
	}
	var accounts []common.Address
	if err := client.CallContext(ctx, &accounts, "eth_accounts"); err != nil {
		return fmt.Errorf("%w: %w", ErrNoFaucet, err)
	}
	for _, from := range accounts {
		var balance hexutil.Big
		if err := client.CallContext(ctx, &balance, "eth_getBalance", from, "latest"); err != nil {
			return err
		}
		if balance.ToInt().Cmp(new(big.Int).Lsh(wei, 1)) > 0 {
			return transfer(ctx, client, from, to, wei)
		}
	}
	return ErrNoFaucet
}

func transfer(ctx context.Context, client *rpc.Client, from, to common.Address, wei *big.Int) error {
	var hash common.Hash
	tx := map[string]any{"from": from, "to": to, "value": (*hexutil.Big)(wei)}
	if err := client.CallContext(ctx, &hash, "eth_sendTransaction", tx); err != nil {
		return fmt.Errorf("send from the unlocked account %v: %w", from, err)
	}
	for {
		var receipt *struct{}
		if client.CallContext(ctx, &receipt, "eth_getTransactionReceipt", hash) == nil && receipt != nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("wait for the transfer %v: %w", hash, ctx.Err())
		case <-time.After(50 * time.Millisecond):
		}
	}
}
