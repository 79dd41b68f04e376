package chain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
)

const (
	maxSpan    = 2000 // blocks in one eth_getLogs range
	widenAfter = 16   // ranges read before a narrowed span is doubled
	// tipBlocks are read by hash. Near the head, a range can be answered from
	// another fork or by a backend that lacks its end, with no sign of either.
	tipBlocks = 8
)

var errLogsRefused = errors.New("the endpoint refuses to return logs")

// A batch is all the logs of consecutive blocks on one chain.
type batch struct {
	parent common.Hash // of the first block
	last   Block
	logs   []types.Log
}

type filterJSON struct {
	Address   []common.Address `json:"address,omitempty"`
	FromBlock string           `json:"fromBlock,omitempty"`
	ToBlock   string           `json:"toBlock,omitempty"`
	BlockHash *common.Hash     `json:"blockHash,omitempty"`
}

// read returns a batch that starts at from and ends at or before head.
func (f *Follower) read(ctx context.Context, from uint64, head Block) (batch, error) {
	if head.Number-from < tipBlocks {
		return f.readTip(ctx, from, head)
	}
	if head.Number-from >= maxSpan {
		f.synced.Store(false)
	}
	for {
		width := min(f.span, head.Number-tipBlocks-from+1)
		b, err := f.readRange(ctx, from, from+width-1)
		switch {
		case err == nil:
			if f.streak++; f.streak >= widenAfter {
				f.span, f.streak = min(2*f.span, maxSpan), 0
			}
			return b, nil
		case errors.Is(err, errLogsRefused) && width > 1:
			// Every provider words its limit differently, so any refusal narrows.
			f.span, f.streak = width/2, 0
		case errors.Is(err, ErrUnavailable):
			// A range too wide may also time out or overflow the reply.
			f.span, f.streak = max(width/2, 1), 0
			return batch{}, err
		default:
			return batch{}, err
		}
	}
}

func (f *Follower) readTip(ctx context.Context, from uint64, head Block) (batch, error) {
	numbers := heights(from, head.Number)
	earlier, err := f.client.blocksAt(ctx, numbers[:len(numbers)-1])
	if err != nil {
		return batch{}, err
	}
	var blocks []Block
	for _, b := range earlier {
		blocks = append(blocks, b.block())
	}
	blocks = append(blocks, head)

	logs, reqs := make([][]types.Log, len(blocks)), make([]*request, len(blocks))
	for i, b := range blocks {
		if i > 0 && b.Parent != blocks[i-1].Hash {
			return batch{}, errChainMoved
		}
		reqs[i] = newRefusable(&logs[i], "eth_getLogs", filterJSON{Address: f.cfg.Addresses, BlockHash: &b.Hash})
	}
	if err := f.client.do(ctx, reqs...); err != nil {
		return batch{}, err
	}
	hashes := make(map[uint64]common.Hash)
	for i, b := range blocks {
		if reqs[i].err != nil {
			return batch{}, fmt.Errorf("%w of block %d: %w", errLogsRefused, b.Number, reqs[i].err)
		}
		hashes[b.Number] = b.Hash
	}
	return f.checked(batch{parent: blocks[0].Parent, last: head, logs: slices.Concat(logs...)}, hashes)
}

// readRange asks for the last block before and after the logs, in the same
// round trip, so whoever answers must have that block, and on the same chain.
func (f *Follower) readRange(ctx context.Context, from, to uint64) (batch, error) {
	var before, first, after *blockJSON
	var logs []types.Log
	query := newRefusable(&logs, "eth_getLogs", filterJSON{
		Address: f.cfg.Addresses, FromBlock: hexutil.EncodeUint64(from), ToBlock: hexutil.EncodeUint64(to),
	})
	if err := f.client.do(ctx, blockRequest(&before, to), blockRequest(&first, from), query, blockRequest(&after, to)); err != nil {
		return batch{}, err
	}
	switch {
	case !before.is(to) || !first.is(from) || !after.is(to):
		return batch{}, fmt.Errorf("block %d: %w", to, ErrNoBlock)
	case query.err != nil:
		return batch{}, fmt.Errorf("%w of blocks %d to %d: %w", errLogsRefused, from, to, query.err)
	case before.Hash != after.Hash:
		return batch{}, errChainMoved
	}

	// A log index may trail its chain, so each log's block is checked as well.
	hashes := map[uint64]common.Hash{from: first.Hash, to: after.Hash}
	var inner []uint64
	for _, l := range logs {
		if from < l.BlockNumber && l.BlockNumber < to {
			inner = append(inner, l.BlockNumber)
		}
	}
	if len(inner) > 0 {
		blocks, err := f.client.blocksAt(ctx, append(slices.Compact(inner), to))
		if err != nil {
			return batch{}, err
		}
		for _, b := range blocks {
			hashes[uint64(b.Number)] = b.Hash
		}
		if hashes[to] != after.Hash {
			return batch{}, errChainMoved
		}
	}
	return f.checked(batch{parent: first.ParentHash, last: after.block(), logs: logs}, hashes)
}

// checked refuses logs from outside the given blocks, and puts the rest in order.
func (f *Follower) checked(b batch, hashes map[uint64]common.Hash) (batch, error) {
	for _, l := range b.logs {
		if hash, ok := hashes[l.BlockNumber]; !ok || hash != l.BlockHash || l.Removed {
			return batch{}, errChainMoved
		}
		if len(f.cfg.Addresses) > 0 && !slices.Contains(f.cfg.Addresses, l.Address) {
			return batch{}, fmt.Errorf("%w as asked: it sent one from %v", errLogsRefused, l.Address)
		}
	}
	slices.SortStableFunc(b.logs, func(x, y types.Log) int {
		return cmp.Or(cmp.Compare(x.BlockNumber, y.BlockNumber), cmp.Compare(x.TxIndex, y.TxIndex), cmp.Compare(x.Index, y.Index))
	})
	return b, nil
}
