package client

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/rpc"
)

// A Transfer is an upload or a download over the API's HTTP routes.
type Transfer struct {
	ID        Quantity  `json:"id"`
	Direction string    `json:"direction"` // "upload" or "download"
	Name      string    `json:"name"`      // for a tar stream, its prefix
	State     string    `json:"state"`     // "running", "done" or "failed"
	Bytes     Quantity  `json:"bytes"`
	Size      *Quantity `json:"size,omitempty"` // nil if unknown
	StartedAt time.Time `json:"startedAt"`
	Error     string    `json:"error,omitempty"`
	Waiting   string    `json:"waiting,omitempty"` // what holds transfers up now; only in the list of those running
}

// Transfers returns the transfers that are running.
func (c *Client) Transfers(ctx context.Context) ([]Transfer, error) {
	return call[[]Transfer](ctx, c, "renter_transfers")
}

// A Subscription delivers what happens after it began. The caller must close it.
type Subscription[T any] struct {
	socket *rpc.Client
	sub    *rpc.ClientSubscription
	items  chan T
}

// Next waits for the next item. After an error other than ctx's, the subscription is over.
func (s *Subscription[T]) Next(ctx context.Context) (item T, err error) {
	select {
	case item = <-s.items:
		return item, nil
	case <-ctx.Done():
		return item, context.Cause(ctx)
	case err = <-s.sub.Err():
		return item, errors.Join(io.EOF, err)
	}
}

// Close ends the subscription.
func (s *Subscription[T]) Close() { s.socket.Close() }

func subscribe[T any](ctx context.Context, c *Client, namespace, topic string) (*Subscription[T], error) {
	socket, err := rpc.DialOptions(ctx, "ws"+strings.TrimPrefix(c.url, "http")+"/", c.bearer())
	if err != nil {
		// A refused handshake loses its reason, which a plain call gives.
		if refusal := c.Call(ctx, nil, "node_alerts"); refusal != nil {
			return nil, refusal
		}
		return nil, c.explain(ctx, err)
	}
	s := &Subscription[T]{socket: socket, items: make(chan T)}
	if s.sub, err = socket.Subscribe(ctx, namespace, s.items, topic); err != nil {
		socket.Close()
		return nil, c.explain(ctx, err)
	}
	return s, nil
}

// SubscribeAuctions delivers an auction whenever it opens, gets a bid or is finalized.
func (c *Client) SubscribeAuctions(ctx context.Context) (*Subscription[Auction], error) {
	return subscribe[Auction](ctx, c, "market", "auctions")
}

// SubscribeBids delivers every new or lowered bid.
func (c *Client) SubscribeBids(ctx context.Context) (*Subscription[Bid], error) {
	return subscribe[Bid](ctx, c, "market", "bids")
}

// SubscribeContracts delivers a contract whenever it changes on chain.
func (c *Client) SubscribeContracts(ctx context.Context) (*Subscription[Contract], error) {
	return subscribe[Contract](ctx, c, "market", "contracts")
}

// SubscribeTransfers delivers a transfer when it starts, as it goes on, and when it ends.
func (c *Client) SubscribeTransfers(ctx context.Context) (*Subscription[Transfer], error) {
	return subscribe[Transfer](ctx, c, "renter", "transfers")
}

// SubscribeAlerts delivers an alert when it is raised, reworded or cleared.
func (c *Client) SubscribeAlerts(ctx context.Context) (*Subscription[Alert], error) {
	return subscribe[Alert](ctx, c, "node", "alerts")
}
