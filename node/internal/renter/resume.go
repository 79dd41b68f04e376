package renter

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"hash"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/usnode/usnode/node/internal/renter/store"
)

const (
	// Hidden files start with a byte that no name may hold, so they sort before all others.
	partialPrefix = "\x00partial/"
	firstVisible  = "\x01"
	// An interrupted upload is kept this long.
	partialLifetime = 7 * 24 * time.Hour
)

// A sum recognises a slice's content at a fraction of a hash's cost: it is a hash of
// the blocks' GMACs. That is sound because neither the key nor a sum is ever shown.
type sum struct {
	gmac cipher.AEAD
	tags hash.Hash
}

func newSummer(key [32]byte) cipher.AEAD {
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // the key has a valid size
	}
	gmac, err := cipher.NewGCM(block)
	if err != nil {
		panic(err) // AES has a valid block size
	}
	return gmac
}

func (r *Renter) newSum() sum { return sum{r.sums, sha256.New()} }

func (s sum) add(block []byte) {
	var nonce [12]byte
	s.tags.Write(s.gmac.Seal(nil, nonce[:], nil, block))
}

func (s sum) result() [16]byte { return [16]byte(s.tags.Sum(nil)) }

// extendPartial returns the op that adds slices to the hidden file in which f grows.
func (b *Batch) extendPartial(f *incoming, ids []uint64) store.Op {
	if f.partial != "" {
		return &store.Extend{Name: f.partial, Slices: ids}
	}
	f.partial = partialPrefix + f.Name + "\x00" + rand.Text()
	b.partials[f.partial] = f.Resumable
	b.r.mu.Lock()
	defer b.r.mu.Unlock()
	b.r.partials[f.partial] = true
	return &store.SetFile{Name: f.partial, Meta: store.Meta{ModTime: time.Now()}, Slices: ids}
}

// dropPartials lets go of a batch's hidden files, and deletes those that nobody will resume.
func (r *Renter) dropPartials(partials map[string]bool) {
	var ops []store.Op
	for name, resumable := range partials {
		if resumable {
			continue
		}
		if _, err := r.store.Read().File(name); err == nil {
			ops = append(ops, &store.Delete{Name: name})
		}
	}
	if len(ops) > 0 {
		if err := r.store.Apply(context.Background(), ops...); err != nil {
			r.Log.Warn("drop an abandoned upload", "err", err) // it expires in the end
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for name := range partials {
		delete(r.partials, name)
	}
}

// abandoned returns the hidden files under prefix that no upload is writing.
func (r *Renter) abandoned(prefix string) ([]store.File, error) {
	files, err := r.store.Read().Under(prefix, -1)
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(files, func(f store.File) bool { return r.partials[f.Name] }), err
}

func (r *Renter) expirePartials(ctx context.Context) error {
	files, err := r.abandoned(partialPrefix)
	files = slices.DeleteFunc(files, func(f store.File) bool { return time.Since(f.ModTime) < partialLifetime })
	if err != nil || len(files) == 0 {
		return err
	}
	return r.store.Apply(ctx, deletions(files)...)
}

func deletions(files []store.File) (ops []store.Op) {
	for _, f := range files {
		ops = append(ops, &store.Delete{Name: f.Name})
	}
	return ops
}

// resume takes over the leading slices of an interrupted upload, or else of the file being
// replaced, for as long as they hold what the body does. It reports whether that left nothing to do.
func (b *Batch) resume(f *incoming) (unchanged bool, err error) {
	interrupted, err := b.r.abandoned(partialPrefix + f.Name + "\x00")
	if err != nil {
		return false, err
	}
	existing, err := b.r.store.Read().Current(f.Name)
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
	ids, err := b.matchSlices(f, earlier)
	if err != nil {
		return false, err
	}
	b.receipt.Resumed += f.read
	if earlier == existing && f.read == existing.Size {
		if unchanged, err = b.unchanged(f, existing); unchanged || err != nil {
			return unchanged, err
		}
	}
	var ops []store.Op
	for some := range slices.Chunk(ids, 4096) {
		ops = append(ops, b.extendPartial(f, some))
	}
	if ops = append(ops, deletions(interrupted)...); len(ops) > 0 {
		err = b.r.store.ApplyFrom(b.ctx, b.epoch, ops...)
	}
	if errors.Is(err, ErrNotFound) {
		return false, errors.New("the file was removed or replaced while its upload resumed; try again")
	}
	return false, err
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
	if now, err := b.r.store.Read().Current(f.Name); err != nil || now == nil || now.Spooled || now.ID != existing.ID {
		return false, err
	}
	b.receipt.Files++
	b.receipt.Bytes += f.read
	return true, nil
}

// matchSlices reads the body for as long as it matches a file's slices, and returns those.
func (b *Batch) matchSlices(f *incoming, earlier *store.File) (ids []uint64, err error) {
	if err := b.findHosts(); err != nil {
		return nil, err
	}
	extents, err := b.r.store.Read().Extents(earlier.ID, 0, earlier.Size)
	if err != nil {
		return nil, err
	}
	var buffer []byte
	for _, x := range extents {
		length := int(x.Slice.Length)
		if x.Slab.Group != b.group.ID || b.r.countHolders(x.Slab.Holders, linkState.good) < b.coding.minimum() ||
			f.Size >= 0 && f.left() < int64(length) || len(ids) > 0 && x.Slice.Key != f.key {
			break
		}
		buffer = slices.Grow(buffer[:0], length)[:length]
		n, err := f.fill(buffer)
		if err != nil {
			return nil, err
		}
		more, err := f.more()
		if err != nil {
			return nil, err
		}
		sum := b.r.newSum()
		for block := range slices.Chunk(buffer[:n], len(b.block)) {
			sum.add(block)
		}
		// A slice that ends inside a stripe can only be a file's last.
		if sum.result() != x.Slice.Sum || more && length%segmentBytes(b.coding.Data) != 0 {
			f.read -= int64(n)
			f.body = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(buffer[:n]), f.body), 16)
			break
		}
		ids, f.key = append(ids, x.Slice.ID), x.Slice.Key
	}
	return ids, nil
}
