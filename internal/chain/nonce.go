package chain

import (
	"context"

	"github.com/ethereum/go-ethereum/common"
)

// Nonce returns how many of an account's transactions are mined, which decides where its next contract lands.
func (c *Client) Nonce(ctx context.Context, addr common.Address) (uint64, error) {
	n, err := c.quantity(ctx, "eth_getTransactionCount", addr, "latest")
	if err != nil {
		return 0, err
	}
	return n.Uint64(), nil
}
