package slab

import (
	"context"
	"sync"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// Plain is a run of a slice's content, as its data shards.
type Plain struct {
	coder  *metafile.Coder
	shards [][]byte
	base   int // where in the slice they start
}

// PlainOf is content that was never coded.
func PlainOf(content []byte) Plain { return Plain{shards: [][]byte{content}} }

// Decode fetches the bytes of a slice from start up to end. The caller must free the result.
func (m *Mover) Decode(ctx context.Context, x store.Extent, start, end int) (p Plain, err error) {
	slab, slice := x.Slab, x.Slice
	p.coder, err = CoderFor(int(slab.K), len(slab.Holders))
	if err != nil {
		return p, err
	}
	stripe := SegmentBytes(slab.K)
	first := start / stripe
	at, segments := slice.Start+uint32(first), uint32((end+stripe-1)/stripe-first)
	shards, err := m.fetch(ctx, slab, at, segments, func(shard int, data []byte) {
		slice.Key.XOR(data, slice.Nonce(shard), slab.Offset(shard)+at)
	})
	if err != nil {
		return p, err
	}
	for i, shard := range shards[:slab.K] {
		if shard == nil {
			shards[i] = NewBuffer(SegmentBytes(segments))[:0]
		}
	}
	err = p.coder.Reconstruct(shards, true)
	FreeBuffers(shards[slab.K:]...)
	p.shards, p.base = shards[:slab.K], first*stripe
	return p, err
}

// Bytes returns as many bytes as buffer holds, from an offset in the slice. It uses buffer only if they need joining.
func (p Plain) Bytes(offset int, buffer []byte) []byte {
	at := offset - p.base
	if len(p.shards) == 1 {
		return p.shards[0][at:][:len(buffer)]
	}
	stripe := SegmentBytes(len(p.shards))
	p.coder.Join(buffer, window(p.shards, at/stripe*proof.SegmentSize, len(p.shards[0])), at%stripe)
	return buffer
}

// Free recycles the memory of what Decode returned.
func (p Plain) Free() { FreeBuffers(p.shards...) }

// window returns the same range of every shard. An absent shard stays absent.
func window(shards [][]byte, from, to int) [][]byte {
	views := make([][]byte, len(shards))
	for i, shard := range shards {
		if len(shard) > 0 {
			views[i] = shard[from:to:to]
		}
	}
	return views
}

var coders sync.Map // by [2]int{k, n}; each caches the matrices that it has inverted

// CoderFor returns the coder for k of n.
func CoderFor(k, n int) (*metafile.Coder, error) {
	if coder, ok := coders.Load([2]int{k, n}); ok {
		return coder.(*metafile.Coder), nil
	}
	coder, err := metafile.NewCoder(k, n)
	if err == nil {
		coders.Store([2]int{k, n}, coder)
	}
	return coder, err
}
