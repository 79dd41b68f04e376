package api

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"strconv"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/node/internal/renter/policy"
)

const (
	defaultPage = 100
	maxPage     = 1000
)

// An object is a parameter that refuses unknown fields: a misspelt "amount" must not mean "all".
type object[T any] struct{ value T }

func (o *object[T]) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(&o.value)
}

func (*object[T]) holds() reflect.Type { return reflect.TypeFor[T]() }

func (o *object[T]) get() T { return orZero(o).value }

func orZero[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

func pageSize(p client.Paging) (int, error) {
	if p.Limit > maxPage {
		return 0, invalid("a page has %d items at most", maxPage)
	} else if p.Limit == 0 {
		return defaultPage, nil
	}
	return int(p.Limit), nil
}

func badCursor(p client.Paging) error {
	return invalid(`after: %.100q is not the "next" of a page of this list`, p.After)
}

// pageOf makes a page from up to size+1 records, the last of which only shows that there are more.
func pageOf[R, T any](records []R, size int, convert func(R) T, cursor func(R) string) client.Page[T] {
	if len(records) <= size {
		return client.Page[T]{Items: each(records, convert)}
	}
	return client.Page[T]{Items: each(records[:size], convert), Next: cursor(records[size-1])}
}

// each never returns nil, which JSON would show as null.
func each[R, T any](records []R, convert func(R) T) []T {
	items := make([]T, len(records))
	for i, record := range records {
		items[i] = convert(record)
	}
	return items
}

// filterOf asks for one more record than the page holds.
func filterOf(q client.Query) (f ledger.Filter, size int, err error) {
	if size, err = pageSize(q.Paging); err != nil {
		return f, 0, err
	}
	f = ledger.Filter{Host: common.Address(q.Host), Renter: common.Address(q.Renter), Open: q.Open, Newest: q.Newest, Limit: size + 1}
	if q.After == "" {
		return f, size, nil
	}
	id, err := strconv.ParseUint(q.After, 0, 63)
	if err != nil {
		return f, 0, badCursor(q.Paging)
	}
	if q.Newest {
		f.Before = id
	} else {
		f.After = id
	}
	return f, size, nil
}

func idCursor[ID ~uint64](id ID) string { return "0x" + strconv.FormatUint(uint64(id), 16) }

func hostPaging(p client.Paging) (after common.Address, size int, err error) {
	if p.After != "" {
		if after, err = units.ParseAddress(p.After); err != nil {
			return after, 0, badCursor(p)
		}
	}
	size, err = pageSize(p)
	return after, size, err
}

func codingOf(c client.Coding) (policy.Coding, error) {
	if c.Data > market.MaxHosts || c.Parity > market.MaxHosts {
		return policy.Coding{}, invalid("a file has %d shards at most", market.MaxHosts)
	}
	return policy.Coding{Data: int(c.Data), Parity: int(c.Parity)}, nil
}

func sizeOf(size client.Quantity) (int64, error) {
	if size > math.MaxInt64 {
		return 0, invalid("%d bytes is too large a size", size)
	}
	return int64(size), nil
}
