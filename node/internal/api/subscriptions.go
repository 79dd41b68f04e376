package api

import (
	"context"
	"sync"

	"github.com/ethereum/go-ethereum/rpc"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/node/client"
)

// A topic and a method cannot share a Go name, so the topics have receivers of their own.
type (
	nodeTopics   struct{ s *Server }
	marketTopics struct{ s *Server }
	renterTopics struct{ s *Server }
)

// A feed delivers items until ctx ends or send fails. It is called exactly once.
type feed func(ctx context.Context, send func(any) error) error

// subscribe opens the feed before it answers, so that the subscriber misses nothing that happens afterwards.
func (s *Server) subscribe(ctx context.Context, open func() (feed, error)) (*rpc.Subscription, error) {
	notifier, ok := rpc.NotifierFromContext(ctx)
	if !ok {
		return nil, rpc.ErrNotificationsUnsupported
	}
	ctx, leave, err := s.enter(context.WithoutCancel(ctx))
	if err != nil {
		return nil, err
	}
	deliver, err := open()
	if err != nil {
		leave()
		return nil, s.coded(err)
	}
	sub := notifier.CreateSubscription()
	go func() { // Close waits for leave
		defer leave()
		ctx, cancel := context.WithCancel(ctx)
		var delivering sync.WaitGroup
		delivering.Go(func() {
			defer cancel()
			if err := deliver(ctx, func(item any) error { return notifier.Notify(sub.ID, item) }); err != nil {
				s.Log.Debug("a subscription ended", "err", err)
			}
		})
		select {
		case <-sub.Err(): //nolint:errcheck // it only says that the client has left
		case <-ctx.Done():
		}
		cancel()
		delivering.Wait()
	}()
	return sub, nil
}

func relay[T any](watch func() (<-chan T, func()), convert func(T) any) func() (feed, error) {
	return func() (feed, error) {
		changes, cancel := watch()
		return func(ctx context.Context, send func(any) error) error {
			defer cancel()
			for {
				select {
				case <-ctx.Done():
					return nil
				case change := <-changes:
					if err := send(convert(change)); err != nil {
						return err
					}
				}
			}
		}, nil
	}
}

func (t nodeTopics) Alerts(ctx context.Context) (*rpc.Subscription, error) {
	return t.s.subscribe(ctx, relay(t.s.Alerts.Subscribe, func(change alerts.Change) any {
		alert := alertOf(change.Alert)
		alert.Cleared = change.Cleared
		return alert
	}))
}

func (t renterTopics) Transfers(ctx context.Context) (*rpc.Subscription, error) {
	return t.s.subscribe(ctx, relay(t.s.transfers.watch, func(t client.Transfer) any { return t }))
}

func (t marketTopics) Auctions(ctx context.Context) (*rpc.Subscription, error) {
	return t.s.subscribe(ctx, t.s.followMarket(changedRecords(auctionOfEvent, t.s.auction)))
}

func (t marketTopics) Contracts(ctx context.Context) (*rpc.Subscription, error) {
	return t.s.subscribe(ctx, t.s.followMarket(changedRecords(contractOfEvent, t.s.contract)))
}

func (t marketTopics) Bids(ctx context.Context) (*rpc.Subscription, error) {
	return t.s.subscribe(ctx, t.s.followMarket(newBids()))
}
