package renter

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

const (
	// A page's shards take at most about this much memory.
	pageMemory = 48 << 20
	// Room for the op that passes the page size, and for the reference to the page before.
	pageSlack = 128 << 10
	// The catalogue is written afresh once its increments outweigh this and the last snapshot.
	leastGarbage = 2 << 20
)

// A page is a run of the catalogue's ops, stored as a slab of its own over all the hosts.
// The note's authentication covers the newest page's roots, and each page those of the one before.
type page struct {
	Previous *store.PageRef `rlp:"nil"`
	Ops      []byte
}

func (r *Renter) pageKey() metafile.Key { return r.Keys.Secret("catalogue pages") }

func (r *Renter) pageHosts() []*link {
	links := slices.DeleteFunc(r.bestLinks(), func(l *link) bool { return !l.state().usable() })
	return links[:min(len(links), market.MaxHosts)]
}

// pageSize is about how many bytes of ops a page takes.
func (r *Renter) pageSize(k int) int {
	return k*min(proof.SectorSize, pageMemory/max(1, len(r.pageHosts()))) - pageSlack
}

func (r *Renter) writePage(ctx context.Context, k int, previous *store.PageRef, ops []byte) (ref store.PageRef, err error) {
	links := r.pageHosts()
	if len(links) < k {
		return ref, tooFew(nil, "the catalogue needs %d hosts, and %d are usable", k, len(links))
	}
	data, err := rlp.EncodeToBytes(page{previous, ops})
	if err != nil {
		return ref, err
	}
	coder, err := coderFor(k, len(links))
	if err != nil {
		return ref, err
	}
	d := r.newDraft(len(links), coder.ShardSize(len(data))/proof.SegmentSize)
	slice := d.startSlice(0, r.pageKey())
	if err := d.encode(coder, slice, data); err != nil {
		return ref, err
	}
	slab, _, err := r.send(ctx, d, k, links, Coding{k, len(links) - k}.minimum(), nil)
	if err != nil {
		return ref, fmt.Errorf("store the catalogue: %w", err)
	}
	return store.PageRef{K: slab.K, Holders: slab.Holders, Roots: slab.Roots, Nonce: slice.Nonces[0], Length: uint32(len(data))}, nil
}

func (r *Renter) readPage(ctx context.Context, ref *store.PageRef) (p page, err error) {
	stripe := max(1, uint32(segmentBytes(ref.K)))
	slab := &store.Slab{K: ref.K, Used: (ref.Length + stripe - 1) / stripe, Holders: ref.Holders, Roots: ref.Roots}
	if err := slab.Check(); err != nil {
		return p, err
	}
	slice := &store.Slice{Segments: slab.Used, Length: uint64(ref.Length), Key: r.pageKey(), Nonces: []metafile.Nonce{ref.Nonce}}
	d := r.download(ctx, []store.Extent{{Slice: slice, Slab: slab}}, 0, int64(ref.Length), func() {})
	defer d.Close()
	data, err := io.ReadAll(d)
	if err != nil {
		return p, err
	}
	err = rlp.DecodeBytes(data, &p)
	return p, err
}

// needsCompaction reports whether the pages have grown wasteful, or could be safer than they are.
func (c *catalogue) needsCompaction() bool {
	// A frozen contract would miss the new pages too, and they would be written again and again.
	p, usable := c.publication(), len(slices.DeleteFunc(c.r.pageHosts(), (*link).frozen))
	var size int64
	for _, page := range p.Pages {
		if c.r.countHolders(page.Holders, linkState.lasting) < usable {
			return true
		}
		size += int64(page.Length)
	}
	return size-p.SnapshotBytes > max(leastGarbage, p.SnapshotBytes)
}

// compact replaces the pages by a snapshot. Unless the caller is inside the writing gate,
// changes go on being published while the snapshot is uploaded.
func (c *catalogue) compact(ctx context.Context, inside bool) error {
	defer c.r.begin()()
	k, err := c.r.catalogueK()
	if err != nil {
		return err
	}
	began := c.publication()
	pages, through, err := c.r.writeSnapshot(ctx, k)
	if err != nil {
		return err
	}
	if !inside {
		if err := c.writing.enter(ctx); err != nil {
			return err
		}
		defer c.writing.leave()
	}
	p := c.publication()
	if now, err := c.r.catalogueK(); err != nil || c.writable() != nil || now < k && !inside || p.Snapshots != began.Snapshots {
		return err // overtaken
	}
	p.Pages, p.Paged, p.SnapshotBytes, p.Snapshots = pages, through, 0, p.Snapshots+1
	for _, page := range pages {
		p.SnapshotBytes += int64(page.Length)
	}
	head, err := c.r.store.Read().JournalHead()
	if err != nil {
		return err
	}
	if err := c.advance(ctx, &p, head, k); err != nil {
		return err
	}
	if err := c.r.store.TrimJournal(ctx, through); err != nil {
		return err
	}
	return c.push(ctx, p, k)
}

// writeSnapshot uploads the whole catalogue as it is after the op numbered through.
func (r *Renter) writeSnapshot(ctx context.Context, k int) (pages []store.Page, through int64, err error) {
	var ops []byte
	flush := func() error {
		ref, err := r.writePage(ctx, k, lastPage(pages), ops)
		pages, ops = append(pages, store.Page{PageRef: ref}), ops[:0]
		return err
	}
	size := r.pageSize(k)
	err = r.store.View(ctx, func(view store.Reader) (err error) {
		if through, err = view.JournalHead(); err != nil {
			return err
		}
		return view.Snapshot(func(op []byte) error {
			if ops = append(ops, op...); len(ops) > size {
				return flush()
			}
			return nil
		})
	})
	if err == nil && len(ops) > 0 {
		err = flush()
	}
	return pages, through, err
}
