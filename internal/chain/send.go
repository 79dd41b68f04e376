package chain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
)

const (
	maxDataBytes = 127 << 10 // pools refuse a transaction above 128 KiB
	maxResends   = 5
)

// errNeverMined is ErrReplaced with proof that no attempt was mined, which makes sending again safe.
var errNeverMined = fmt.Errorf("%w", ErrReplaced)

// Send signs tx, saves it, sends it, and waits until it is mined.
//
// If the estimate reverts, nothing is sent and the error is a *RevertError. If
// the mined transaction reverts, so is the error, and the Receipt is returned too.
// While a transaction with the same Key is in flight, Send waits for that one
// instead. Cancelling ctx does not withdraw a saved transaction.
func (s *Sender) Send(ctx context.Context, tx Tx) (*Receipt, error) {
	tx.Value = cmp.Or(tx.Value, new(big.Int))
	if tx.Value.Sign() < 0 || tx.Value.BitLen() > 256 {
		return nil, fmt.Errorf("cannot send %v wei", tx.Value)
	}
	if len(tx.Data) > maxDataBytes {
		return nil, fmt.Errorf("a transaction may carry %d bytes, not %d", maxDataBytes, len(tx.Data))
	}
	ctx, cancel := s.whileOpen(ctx)
	defer cancel()
	receipt, err := s.sendOnce(ctx, tx)
	for try := 0; try < maxResends && errors.Is(err, errNeverMined); try++ {
		receipt, err = s.sendOnce(ctx, tx)
	}
	if errors.Is(err, context.Canceled) && s.life.Err() != nil {
		err = ErrClosed
	}
	return receipt, err
}

func (s *Sender) sendOnce(ctx context.Context, tx Tx) (*Receipt, error) {
	out, err := s.begin(ctx, tx)
	if err != nil {
		return nil, err
	}
	s.nudge()
	select {
	case <-out.done:
		return out.receipt, out.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// begin joins the flight of tx's Key, or starts one.
func (s *Sender) begin(ctx context.Context, tx Tx) (out *outcome, err error) {
	if tx.Key != "" {
		release, err := s.reserve(ctx, tx.Key)
		if err != nil {
			return nil, err
		}
		defer release()
		err = s.inTurn(ctx, tx, func(ctx context.Context) (err error) {
			out, err = s.join(ctx, tx)
			return err
		})
		if out != nil || err != nil {
			return out, err
		}
	}
	gas, err := s.estimate(ctx, tx)
	if err != nil {
		return nil, err
	}
	err = s.inTurn(ctx, tx, func(ctx context.Context) (err error) {
		// A reorg may have revived the Key's last flight during the estimate.
		if out, err = s.join(ctx, tx); out == nil && err == nil {
			out, err = s.launch(ctx, tx, gas)
		}
		return err
	})
	return out, err
}

// reserve lets one Send at a time prepare a key.
func (s *Sender) reserve(ctx context.Context, key string) (release func(), err error) {
	for {
		s.mu.Lock()
		released, busy := s.preparing[key]
		if !busy {
			released = make(chan struct{})
			s.preparing[key] = released
		}
		s.mu.Unlock()
		if !busy {
			return func() {
				s.mu.Lock()
				defer s.mu.Unlock()
				delete(s.preparing, key)
				close(released)
			}, nil
		}
		select {
		case <-released:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (s *Sender) inTurn(ctx context.Context, tx Tx, fn func(context.Context) error) error {
	if !tx.Urgent {
		if err := s.queue.acquire(ctx); err != nil {
			return err
		}
		defer s.queue.release()
	}
	return s.exclusively(ctx, fn)
}

// join returns the outcome that a Send of tx must wait for, or nil if its Key is free.
func (s *Sender) join(ctx context.Context, tx Tx) (*outcome, error) {
	var same []*flight
	for _, f := range s.flights {
		if tx.Key != "" && f.key == tx.Key {
			same = append(same, f)
		}
	}
	if len(same) == 0 {
		return nil, nil
	}
	// The caller may have learnt of a reorg before the Sender has.
	if last := same[len(same)-1]; last.mined != nil {
		if _, err := s.recheck(ctx, []*flight{last}); err != nil {
			return nil, err
		}
	}
	for _, f := range slices.Backward(same) {
		if f.mined != nil && (time.Now().After(f.heldUntil) || !f.carries(tx)) {
			continue
		}
		f.resumed, f.heldUntil = false, time.Time{}
		if tx.Urgent && !f.urgent {
			return f.outcome, s.store.setUrgent(ctx, f)
		}
		return f.outcome, nil
	}
	return nil, nil
}

func (s *Sender) estimate(ctx context.Context, tx Tx) (uint64, error) {
	var gas hexutil.Uint64
	err := s.client.ask(ctx, &gas, "eth_estimateGas", callJSON{From: s.address, To: tx.To, Value: (*hexutil.Big)(tx.Value), Data: tx.Data})
	if err != nil {
		return 0, err
	}
	if uint64(gas) > maxTxGas {
		return 0, fmt.Errorf("the transaction needs %d gas, above the limit of %d", gas, maxTxGas)
	}
	return padGas(uint64(gas)), nil
}

// launch gives tx the next nonce, saves it and sends it.
func (s *Sender) launch(ctx context.Context, tx Tx, gas uint64) (*outcome, error) {
	head, err := s.client.Head(ctx)
	if err != nil {
		return nil, err
	}
	acct, err := s.readAccount(ctx, head)
	if err != nil {
		return nil, err
	}
	f := &flight{key: tx.Key, urgent: tx.Urgent, nonce: max(acct.nonce, acct.poolNonce), signedAt: head.Number, outcome: newOutcome()}
	free := new(big.Int).Set(acct.balance)
	for _, other := range s.flights {
		f.nonce = max(f.nonce, other.nonce+1)
		// An urgent transaction may take the money of ordinary ones: they are withdrawn.
		if other.nonce >= acct.nonce && (other.urgent || !tx.Urgent) {
			free.Sub(free, other.latest().Cost())
		}
	}

	// The first offer leaves room for a replacement, unless it then could not be mined.
	limit := s.feeLimit(tx.Urgent)
	least := bigMin(new(big.Int).Add(stepUp(head.BaseFee), acct.tip), limit)
	affordable := perGas(new(big.Int).Sub(free, tx.Value), gas)
	if affordable.Cmp(least) < 0 || free.Cmp(tx.Value) < 0 {
		need := new(big.Int).Mul(least, new(big.Int).SetUint64(gas))
		return nil, fmt.Errorf("%w: %v has %v wei free and needs %v", ErrInsufficientFunds, s.address, bigMax(free, new(big.Int)), need.Add(need, tx.Value))
	}
	offer := marketPrice(head.BaseFee, acct.tip).atMost(bigMax(stepBelow(limit), least)).atMost(affordable)
	if err := s.sign(ctx, f, types.DynamicFeeTx{To: tx.To, Data: tx.Data, Value: tx.Value, Gas: gas}, offer, head, false); err != nil {
		return nil, err
	}
	s.flights = append(s.flights, f)
	// It is saved, so from here on trouble is Run's to retry, not the caller's.
	if err := s.broadcastPending(ctx, acct); err != nil {
		s.cfg.Log.Debug("transaction saved but not yet sent", "key", f.key, "err", err)
	}
	return f.outcome, nil
}

// feeLimit keeps the last step below MaxFee for urgent work, so that an
// ordinary transaction can always be replaced for its sake.
func (s *Sender) feeLimit(urgent bool) *big.Int {
	if urgent {
		return s.cfg.MaxFee
	}
	return stepBelow(s.cfg.MaxFee)
}

func perGas(wei *big.Int, gas uint64) *big.Int {
	return new(big.Int).Div(wei, new(big.Int).SetUint64(gas))
}

// sign makes and saves the flight's next attempt.
func (s *Sender) sign(ctx context.Context, f *flight, body types.DynamicFeeTx, offer price, head Block, filler bool) error {
	body.ChainID = new(big.Int).SetUint64(s.client.ChainID())
	body.Nonce, body.GasTipCap, body.GasFeeCap = f.nonce, offer.tip, offer.feeCap
	signed, err := types.SignNewTx(s.key, types.NewLondonSigner(body.ChainID), &body)
	if err != nil {
		return err
	}
	if err := s.store.addAttempt(ctx, f, attempt{signed, filler}); err != nil {
		return err
	}
	f.sent, f.refusal, f.refusals = false, nil, 0
	f.pricedAt, f.reviewedAt = head.Number, time.Now()
	s.cfg.Log.Debug("signed transaction", "key", f.key, "nonce", f.nonce, "hash", signed.Hash(), "tip", offer.tip, "feeCap", offer.feeCap)
	return nil
}

// broadcastPending sends what is unsent, by nonce: Hardhat refuses any other order.
func (s *Sender) broadcastPending(ctx context.Context, acct account) error {
	for _, f := range s.pending() {
		if f.sent || f.nonce < acct.nonce {
			continue
		}
		raw, err := f.latest().MarshalBinary()
		if err != nil {
			return err
		}
		req := newRefusable(new(any), "eth_sendRawTransaction", hexutil.Bytes(raw))
		if err := s.client.do(ctx, req); err != nil {
			return err
		}
		f.sent = true
		// Hardhat reports a revert as an error, though it has mined the transaction.
		if r := req.err; r == nil || r.reverted() || r.duplicate() && !r.underpriced() {
			f.refusal, f.refusals = nil, 0
			continue
		}
		f.refusal = req.err
		f.refusals++
		s.cfg.Log.Debug("transaction refused", "key", f.key, "nonce", f.nonce, "err", req.err)
	}
	return nil
}

// An account is the state that decisions about flights rest on.
type account struct {
	head      Block
	nonce     uint64 // at head
	balance   *big.Int
	poolNonce uint64   // counting the endpoint's pool
	tip       *big.Int // the going rate
}

func (s *Sender) readAccount(ctx context.Context, head Block) (account, error) {
	var nonce, poolNonce hexutil.Uint64
	var balance, tip hexutil.Big
	at := hexutil.Uint64(head.Number)
	tipRequest := newRefusable(&tip, "eth_maxPriorityFeePerGas")
	err := s.client.do(ctx,
		newRequest(&nonce, "eth_getTransactionCount", s.address, at),
		newRequest(&balance, "eth_getBalance", s.address, at),
		newRequest(&poolNonce, "eth_getTransactionCount", s.address, "pending"),
		tipRequest)
	if err != nil {
		return account{}, err
	}
	acct := account{head: head, nonce: uint64(nonce), balance: balance.ToInt(), poolNonce: uint64(poolNonce), tip: tip.ToInt()}
	if tipRequest.err != nil {
		gasPrice, err := s.client.GasPrice(ctx)
		if err != nil {
			return account{}, err
		}
		acct.tip = gasPrice.Sub(gasPrice, head.BaseFee)
	}
	acct.tip = bigMax(acct.tip, big.NewInt(1))
	return acct, nil
}
