package renter

import (
	"context"
	"math/big"
	"sync"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// A draft is a slab in memory that is being filled.
type draft struct {
	id      uint64
	sectors [][]byte
	used    int // segments
}

func (r *Renter) newDraft(n, segments int) *draft {
	d := &draft{id: r.store.NewID(), sectors: make([][]byte, n)}
	for i := range d.sectors {
		d.sectors[i] = newBuffer(segmentBytes(segments))
	}
	return d
}

// room is how many more segments fit.
func (d *draft) room() int { return len(d.sectors[0])/proof.SegmentSize - d.used }

// startSlice returns an empty slice at the end of the draft, with a fresh nonce.
func (d *draft) startSlice(id uint64, key metafile.Key) *store.Slice {
	return &store.Slice{ID: id, Slab: d.id, Start: uint32(d.used), Key: key, Nonces: []metafile.Nonce{metafile.NewNonce()}}
}

// grow encrypts plain shards onto the end of the draft's last slice.
func (d *draft) grow(slice *store.Slice, plain [][]byte) {
	for i, shard := range plain {
		slice.Key.XORTo(d.sectors[i][segmentBytes(d.used):][:len(shard)], shard, slice.Nonce(i), uint32(d.used))
	}
	segments := len(plain[0]) / proof.SegmentSize
	d.used += segments
	slice.Segments += uint32(segments)
}

// encode adds plain bytes to the draft's last slice. Only its last bytes may fall short of a stripe.
// They are coded in a buffer that stays in cache, so that the cipher's work hides the slow writes to the sectors.
func (d *draft) encode(coder *metafile.Coder, slice *store.Slice, data []byte) error {
	size, plain := coder.ShardSize(len(data)), make([][]byte, len(d.sectors))
	scratch := newBuffer(size * len(plain))
	defer freeBuffers(scratch)
	for i := range plain {
		plain[i] = scratch[i*size:][:size]
	}
	if err := coder.Encode(data, plain); err != nil {
		return err
	}
	d.grow(slice, plain)
	slice.Length += uint64(len(data))
	return nil
}

// send hashes and uploads a draft's sectors, each to its link, and recycles them. It fails
// if fewer than enough hosts take theirs. sent, if not nil, hears of each sector's recycling.
func (r *Renter) send(ctx context.Context, d *draft, k int, links []*link, enough int, sent func()) (*store.Slab, *big.Int, error) {
	slab := &store.Slab{
		ID: d.id, K: uint32(k), Used: uint32(d.used),
		Holders: make([]market.ContractID, len(links)), Roots: make([]proof.Hash, len(links)),
	}
	recycle := func(i int) {
		if freeBuffers(d.sectors[i]); sent != nil {
			sent()
		}
	}
	for i, l := range links {
		if l == nil {
			recycle(i)
		}
	}
	var mu sync.Mutex
	total := new(big.Int)
	errs, stored := outrun(ctx, links, enough, func(ctx context.Context, i int, l *link) error {
		defer recycle(i)
		data := d.sectors[i][:segmentBytes(d.used)]
		root := proof.SectorRoot(data)
		cost, err := l.store(ctx, root, data)
		if err != nil {
			return err
		}
		slab.Holders[i], slab.Roots[i] = l.id, root
		mu.Lock()
		defer mu.Unlock()
		total.Add(total, cost)
		return nil
	})
	if ctx.Err() != nil {
		return nil, nil, context.Cause(ctx)
	} else if stored < enough {
		return nil, nil, tooFew(errs, "%d hosts took their shard, and %d must", stored, enough)
	}
	return slab, total, nil
}
