package api

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
)

// recentBlocks is how far back each pass looks again, and so the deepest reorg that subscribers hear of.
const recentBlocks = 64

// A differ is given the recent events again and again, and returns what is news each time.
type differ func(recent []ledger.Event) ([]any, error)

func (s *Server) followMarket(news differ) func() (feed, error) {
	var floor, version uint64
	pass := func() ([]any, error) {
		head, seen := s.Ledger.Head().Number, s.Ledger.Version()
		recent, err := s.Ledger.Events(ledger.EventFilter{After: ledger.Position{Block: floor}})
		if err != nil {
			return nil, err
		}
		items, err := news(recent)
		if err == nil {
			floor, version = max(floor, head-min(head, recentBlocks)), seen
		}
		return items, err
	}
	return func() (feed, error) {
		head := s.Ledger.Head().Number
		floor = head - min(head, recentBlocks)
		if _, err := pass(); err != nil {
			return nil, err
		}
		return func(ctx context.Context, send func(any) error) error {
			for {
				changed := s.Ledger.Changed()
				if s.Ledger.Version() != version && s.Ledger.Ready() {
					items, err := pass()
					if err != nil {
						s.Log.Warn("read the market for a subscriber", "err", err)
					}
					for _, item := range items {
						if err := send(item); err != nil {
							return err
						}
					}
				}
				select {
				case <-ctx.Done():
					return nil
				case <-changed:
				}
			}
		}, nil
	}
}

type eventID struct {
	ledger.Position
	tx common.Hash
}

func idOf(e ledger.Event) eventID { return eventID{e.Position, e.Tx} }

func auctionOfEvent(e ledger.Event) uint64  { return uint64(e.Auction) }
func contractOfEvent(e ledger.Event) uint64 { return uint64(e.Contract) }

// changedRecords reports a record that has a new event, or is no longer as it was last seen, as after a reorg.
func changedRecords[T any](subject func(ledger.Event) uint64, load func(uint64) (T, error)) differ {
	type sighting struct {
		event  eventID
		record T
	}
	var before map[uint64]sighting
	return func(recent []ledger.Event) (news []any, err error) {
		latest := map[uint64]eventID{}
		for id := range before {
			latest[id] = eventID{}
		}
		for _, e := range recent {
			latest[subject(e)] = idOf(e)
		}
		delete(latest, 0)
		now := map[uint64]sighting{}
		for _, id := range slices.Sorted(maps.Keys(latest)) {
			record, err := load(id)
			if errors.Is(err, ledger.ErrNotFound) {
				continue
			} else if err != nil {
				return nil, err
			}
			event, isRecent := latest[id], latest[id] != eventID{}
			if isRecent && event != before[id].event || !reflect.DeepEqual(record, before[id].record) {
				news = append(news, record)
			}
			if isRecent {
				now[id] = sighting{event, record}
			}
		}
		before = now
		return news, nil
	}
}

func newBids() differ {
	var before map[eventID]bool
	return func(recent []ledger.Event) (news []any, err error) {
		now := map[eventID]bool{}
		for _, e := range recent {
			if now[idOf(e)] = true; e.Name == "BidPlaced" && !before[idOf(e)] {
				news = append(news, bidOf(e))
			}
		}
		before = now
		return news, nil
	}
}
