package files

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/slab"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// Extents are loaded this many at a time, so that memory does not grow with the file.
const extentsPerQuery = 256

// resume takes over the leading slices of an interrupted upload, or else of the file being
// replaced, for as long as they hold what the body does. It reports whether that left nothing to do.
func (b *Batch) resume(f *incoming) (unchanged bool, err error) {
	interrupted, err := b.r.partials.abandoned(partialPrefix + f.Name + "\x00")
	if err != nil {
		return false, err
	}
	existing, err := b.r.Store.Read().Current(f.Name)
	if err != nil {
		return false, err
	}
	earlier := existing
	if len(interrupted) > 0 {
		longest := slices.MaxFunc(interrupted, func(a, b store.File) int { return cmp.Compare(a.Size, b.Size) })
		earlier = &longest
	}
	if earlier == nil || earlier.Spooled || earlier.Size == 0 {
		return false, nil
	}
	release, err := b.r.Store.PinFile(*earlier)
	if errors.Is(err, errs.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer release()
	ids, err := b.matchSlices(f, earlier)
	if err != nil {
		return false, err
	}
	b.receipt.Resumed += f.read
	if earlier == existing && f.read == existing.Size {
		same, err := b.unchanged(f, existing)
		if same || err != nil {
			return same, err
		}
	}
	for some := range slices.Chunk(ids, 4*extentsPerQuery) {
		if err := b.r.Store.ApplyFrom(b.ctx, b.epoch, b.extendPartial(f, some)...); err != nil {
			return false, err
		}
	}
	if len(interrupted) == 0 {
		return false, nil
	}
	return false, b.r.Store.ApplyFrom(b.ctx, b.epoch, deletions(interrupted)...)
}

// unchanged reports whether the file, whose content so far is that of existing, is the same in all.
func (b *Batch) unchanged(f *incoming, existing *store.File) (bool, error) {
	if more, err := f.more(); err != nil || more || f.Precondition != nil {
		return false, err
	}
	meta, err := f.meta()
	if err != nil || meta.Mode != existing.Mode || !meta.ModTime.Equal(existing.ModTime) || !maps.Equal(meta.Attrs, existing.Attrs) {
		return false, err
	}
	if now, err := b.r.Store.Read().Current(f.Name); err != nil || now == nil || now.Spooled || now.ID != existing.ID {
		return false, err
	}
	b.receipt.Files++
	b.receipt.Bytes += f.read
	return true, nil
}

// matchSlices reads the body for as long as it matches a file's slices, and returns those.
func (b *Batch) matchSlices(f *incoming, earlier *store.File) (ids []uint64, err error) {
	// In an outage nothing would be good enough to keep, and the interrupted upload would be given up for nothing.
	if err := b.findHosts(); err != nil {
		return nil, err
	}
	var buffer []byte
	for x, err := range b.r.extents(earlier.ID, 0, earlier.Size) {
		if err != nil {
			return nil, err
		}
		length := int(x.Slice.Length)
		fits := f.Size < 0 || f.left() >= int64(length)
		sameKey := len(ids) == 0 || x.Slice.Key == f.key
		if !fits || !sameKey || !b.r.Slabs.AsGoodAsNew(x.Slab, b.coding) {
			break
		}
		buffer = slices.Grow(buffer[:0], length)[:length]
		same, err := b.readsAs(f, x.Slice, buffer)
		if err != nil || !same {
			return ids, err
		}
		ids, f.key = append(ids, x.Slice.ID), x.Slice.Key
		b.noteHolders(x.Slab)
	}
	return ids, nil
}

// readsAs reads a slice's worth of the body into buffer, and puts it back unless it is that slice's content.
func (b *Batch) readsAs(f *incoming, slice *store.Slice, buffer []byte) (bool, error) {
	n, err := f.fill(buffer)
	if err != nil {
		return false, err
	}
	more, err := f.more()
	if err != nil {
		return false, err
	}
	sum := newSum(b.r.sums)
	for block := range slices.Chunk(buffer[:n], len(b.block)) {
		sum.add(block)
	}
	// A slice that ends inside a stripe can only be a file's last.
	if sum.result() == slice.Sum && (!more || len(buffer)%slab.SegmentBytes(b.coding.Data) == 0) {
		return true, nil
	}
	f.read -= int64(n)
	f.body = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(buffer[:n]), f.body), 16)
	return false, nil
}

// extents yields those of a pinned file that overlap the bytes from start up to end.
func (r *Files) extents(file, start, end int64) iter.Seq2[store.Extent, error] {
	return func(yield func(store.Extent, error) bool) {
		for start < end {
			some, err := r.Store.Read().Extents(file, start, end, extentsPerQuery)
			if err == nil && len(some) == 0 {
				err = store.ErrRestored
			}
			if err != nil {
				yield(store.Extent{}, err)
				return
			}
			for _, x := range some {
				if !yield(x, nil) {
					return
				}
				start = x.Offset + int64(x.Slice.Length)
			}
		}
	}
}
