package deploy

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"net"
	"net/url"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

const fundTimeout = time.Minute

// ErrNoFaucet means that the endpoint gives no play money.
var ErrNoFaucet = errors.New("the endpoint is not a local development chain with a faucet or an unlocked account")

// Fund sends play money from the embedded chain's faucet, or from an unlocked account
// of Ganache, Hardhat or Anvil, and waits until it is mined. It takes nothing from
// an endpoint that is not on loopback, or whose chain id is not 1337 or 31337.
func Fund(ctx context.Context, endpoint string, to common.Address, wei *big.Int) error {
	if !onLoopback(endpoint) {
		return ErrNoFaucet
	}
	ctx, cancel := context.WithTimeout(ctx, fundTimeout)
	defer cancel()
	client, err := rpc.DialContext(ctx, endpoint)
	if err != nil {
		return err
	}
	defer client.Close()
	var id hexutil.Uint64
	if err := client.CallContext(ctx, &id, "eth_chainId"); err != nil {
		return err
	}
	if id != 1337 && id != 31337 {
		return ErrNoFaucet
	}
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

func onLoopback(endpoint string) bool {
	u, err := url.Parse(endpoint)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}
