package chaintest

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
)

type call struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id"`
	Method  string          `json:"method"`
	Params  []any           `json:"params,omitempty"`
}

func (c call) param(i int) any {
	if i < len(c.Params) {
		return c.Params[i]
	}
	return nil
}

func (c call) reply(field string, value any) json.RawMessage {
	data, _ := json.Marshal(map[string]any{"jsonrpc": "2.0", "id": c.ID, field: value}) // plain values only
	return data
}

func (c call) refuse(code int, message string) json.RawMessage {
	return c.reply("error", map[string]any{"code": code, "message": message})
}

// number reads a block number; a tag such as "latest" is not one.
func number(v any) (uint64, bool) {
	text, _ := v.(string)
	n, err := hexutil.DecodeUint64(text)
	return n, err == nil
}

// answer applies the faults that depend on what is asked.
func (p *Proxy) answer(ctx context.Context, c call, f fate) (json.RawMessage, error) {
	if f.hook != nil {
		f.hook(c.Method)
	}
	switch c.Method {
	case "eth_sendRawTransaction":
		text, _ := c.param(0).(string)
		raw := common.FromHex(text)
		if f.MaxTxBytes > 0 && len(raw) > f.MaxTxBytes {
			return c.refuse(-32000, "oversized data"), nil
		}
		if f.SwallowTransactions {
			return c.reply("result", crypto.Keccak256Hash(raw)), nil
		}
	case "eth_getTransactionReceipt":
		if f.HideReceipts {
			return c.reply("result", nil), nil
		}
	case "eth_getLogs":
		filter, _ := c.param(0).(map[string]any)
		from, _ := number(filter["fromBlock"])
		if to, ok := number(filter["toBlock"]); ok && f.MaxLogRange > 0 && to >= from+f.MaxLogRange {
			return c.refuse(-32005, fmt.Sprintf("query exceeds the limit of %d blocks", f.MaxLogRange)), nil
		}
	}
	if f.FreezeHead {
		return p.answerFrozen(ctx, c, f.frozenAt)
	}
	return p.forward(ctx, c)
}

// answerFrozen answers as a node that has stopped at block head.
func (p *Proxy) answerFrozen(ctx context.Context, c call, head uint64) (json.RawMessage, error) {
	headHex := hexutil.EncodeUint64(head)
	for i, param := range c.Params {
		if param == "latest" || param == "pending" {
			c.Params[i] = headHex
		}
	}
	switch c.Method {
	case "eth_blockNumber":
		return c.reply("result", headHex), nil
	case "eth_getBlockByNumber":
		if n, _ := number(c.param(0)); n > head {
			return c.reply("result", nil), nil
		}
	case "eth_getLogs":
		// Like many real nodes, it cuts a range short without saying so.
		filter, _ := c.param(0).(map[string]any)
		if from, _ := number(filter["fromBlock"]); from > head {
			return c.reply("result", []any{}), nil
		}
		if to, _ := number(filter["toBlock"]); to > head {
			filter["toBlock"] = headHex
		}
	case "eth_getTransactionReceipt":
		reply, err := p.forward(ctx, c)
		var receipt struct {
			Result struct{ BlockNumber hexutil.Uint64 }
		}
		if err == nil && json.Unmarshal(reply, &receipt) == nil && uint64(receipt.Result.BlockNumber) > head {
			return c.reply("result", nil), nil
		}
		return reply, err
	}
	return p.forward(ctx, c)
}

func (p *Proxy) head(ctx context.Context) (uint64, error) {
	data, err := p.forward(ctx, call{ID: json.RawMessage("1"), Method: "eth_blockNumber"})
	if err != nil {
		return 0, err
	}
	var reply struct{ Result hexutil.Uint64 }
	err = json.Unmarshal(data, &reply)
	return uint64(reply.Result), err
}
