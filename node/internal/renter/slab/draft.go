package slab

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

// Slabs smaller than this take no share of the upload memory, so that a small put never waits for it.
const smallSlab = 2 << 20

// A Draft is a slab in memory that is being filled. It must be sent or discarded.
type Draft struct {
	id      uint64
	sectors [][]byte
	used    int // segments
	page    bool
	memory  *semaphore.Weighted
	held    int64 // of that, for each sector
}

// NewDraft returns a draft of n sectors with room for so many segments, once the memory for uploads has room for it.
func (m *Mover) NewDraft(ctx context.Context, n, segments int) (*Draft, error) {
	held := int64(bufferSize(SegmentBytes(segments)))
	if held*int64(n) <= smallSlab {
		held = 0
	} else if m.Memory.Acquire(ctx, held*int64(n)) != nil {
		return nil, context.Cause(ctx)
	}
	d := m.NewPageDraft(n, segments)
	d.held, d.page = held, false
	return d, nil
}

// NewPageDraft is NewDraft with no wait, since uploads that hold the memory wait for the catalogue.
func (m *Mover) NewPageDraft(n, segments int) *Draft {
	d := &Draft{id: m.db.NewID(), sectors: make([][]byte, n), page: true, memory: m.Memory}
	for i := range d.sectors {
		d.sectors[i] = NewBuffer(SegmentBytes(segments))
	}
	return d
}

// Discard recycles the sectors that have not been sent.
func (d *Draft) Discard() {
	for shard := range d.sectors {
		d.recycle(shard)
	}
}

func (d *Draft) recycle(shard int) {
	if d.sectors[shard] != nil {
		FreeBuffers(d.sectors[shard])
		d.sectors[shard] = nil
		d.memory.Release(d.held)
	}
}

// Room is how many more segments fit.
func (d *Draft) Room() int { return len(d.sectors[0])/proof.SegmentSize - d.used }

// StartSlice returns an empty slice at the end of the draft, with a fresh nonce.
func (d *Draft) StartSlice(id uint64, key metafile.Key) *store.Slice {
	return &store.Slice{ID: id, Slab: d.id, Start: uint32(d.used), Key: key, Nonces: []metafile.Nonce{metafile.NewNonce()}}
}

// Grow encrypts plain shards onto the end of the draft's last slice.
func (d *Draft) Grow(slice *store.Slice, plain [][]byte) {
	for i, shard := range plain {
		slice.Key.XORTo(d.sectors[i][SegmentBytes(d.used):][:len(shard)], shard, slice.Nonce(i), uint32(d.used))
	}
	segments := len(plain[0]) / proof.SegmentSize
	d.used += segments
	slice.Segments += uint32(segments)
}

// Encode adds plain bytes to the draft's last slice. Only its last bytes may fall short of a stripe.
// They are coded in a buffer that stays in cache, so that the cipher's work hides the slow writes to the sectors.
func (d *Draft) Encode(coder *metafile.Coder, slice *store.Slice, data []byte) error {
	size, plain := coder.ShardSize(len(data)), make([][]byte, len(d.sectors))
	scratch := NewBuffer(size * len(plain))
	defer FreeBuffers(scratch)
	for i := range plain {
		plain[i] = scratch[i*size:][:size]
	}
	if err := coder.Encode(data, plain); err != nil {
		return err
	}
	d.Grow(slice, plain)
	slice.Length += uint64(len(data))
	return nil
}
