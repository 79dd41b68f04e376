package renter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/ledger"
	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

var errIrregular = errors.New("the file's shards are being moved; try again after `usnode repair`")

// Export writes a file's metafile. Whoever has that can read the file. A file that a metafile
// cannot describe, such as one joined from parts, is first uploaded again in one piece.
func (r *Renter) Export(ctx context.Context, name string, w io.Writer) error {
	if err := r.admit(ctx, name); err != nil {
		return err
	}
	m, err := r.metafileOf(ctx, name)
	if errors.Is(err, errIrregular) {
		if err := r.rewrite(ctx, name); err != nil {
			return err
		}
		m, err = r.metafileOf(ctx, name)
	}
	if err != nil {
		return err
	}
	return metafile.Write(w, m)
}

func (r *Renter) rewrite(ctx context.Context, name string) error {
	d, err := r.Read(ctx, name, 0, -1)
	if err != nil {
		return err
	}
	defer d.Close()
	f := d.File
	_, err = r.Put(ctx, Upload{
		Name: name, Mode: f.Mode, ModTime: f.ModTime, Size: f.Size, Body: d, version: f.Version, Attrs: func() map[string]string { return f.Attrs },
		Precondition: func(now *FileInfo) error {
			if now == nil || now.id != f.id || now.Local != f.Local {
				return errObsolete
			}
			return nil
		},
	}, Coding{f.MinShards, f.TotalShards - f.MinShards})
	return err
}

func (r *Renter) metafileOf(ctx context.Context, name string) (*metafile.File, error) {
	var m *metafile.File
	var file store.File
	var extents []store.Extent
	err := r.store.Edit(ctx, func(e *store.Editor) (err error) {
		if file, err = e.File(name); err != nil {
			return fmt.Errorf("%q: %w", name, err)
		} else if names.IsFolder(name) {
			return fmt.Errorf("%w: %q is a folder, and a metafile describes one file", ErrBadRequest, name)
		} else if file.Spooled {
			return errIrregular
		}
		if extents, err = e.Extents(file.ID, 0, file.Size); err != nil {
			return err
		}
		if m, err = r.assembleMetafile(file, extents); err != nil {
			return err
		}
		// A repack would move the slices from under the metafile. It leaves alone a slab that is more than half full.
		for _, x := range extents {
			if !x.Slab.Pinned && x.Slice.Segments <= proof.SegmentsPerSector/2 {
				x.Slab.Pinned = true
				if err := e.Apply(x.Slab); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return m, err
}

func (r *Renter) assembleMetafile(file store.File, extents []store.Extent) (*metafile.File, error) {
	m := &metafile.File{Size: file.Size, Mode: file.Mode, ModTime: file.ModTime, Key: metafile.NewKey(), MinShards: r.cfg.DataShards, Hash: metafile.HashKeccak}
	holders := make([]market.ContractID, r.Coding().total())
	if len(extents) > 0 {
		m.Key, m.MinShards, holders = extents[0].Slice.Key, int(extents[0].Slab.K), make([]market.ContractID, len(extents[0].Slab.Holders))
	}
	m.Shards = make([][]metafile.Slice, len(holders))
	for j, x := range extents {
		padded := x.Slice.Length != uint64(segmentBytes(x.Slice.Segments)*m.MinShards)
		if x.Slice.Key != m.Key || int(x.Slab.K) != m.MinShards || len(x.Slab.Holders) != len(holders) || padded && j < len(extents)-1 {
			return nil, errIrregular
		}
		for i, holder := range x.Slab.Holders {
			if holder != 0 && holders[i] != 0 && holder != holders[i] {
				return nil, errIrregular
			}
			holders[i] = max(holders[i], holder)
			m.Shards[i] = append(m.Shards[i], metafile.Slice{
				Root: x.Slab.Roots[i], SegmentIndex: x.Slab.Offset(i) + x.Slice.Start, NumSegments: x.Slice.Segments, Nonce: x.Slice.Nonce(i),
			})
		}
	}
	for i, holder := range holders {
		// A shard's place matters, so one that has no host gets a key that is nobody's.
		key := metafile.HostKey{31: byte(i)}
		if host, err := r.Ledger.Host(r.link(holder).state().Host); err == nil && !slices.Contains(m.Hosts, host.PeerKey) {
			key = host.PeerKey
		}
		m.Hosts = append(m.Hosts, key)
	}
	return m, nil
}

// Import adds the file that a metafile describes. Its hosts add the sectors that they hold already
// to this renter's own contracts, made for the purpose if need be, so nothing is uploaded and the
// file no longer depends on whoever exported it.
func (r *Renter) Import(ctx context.Context, name string, from io.Reader) (FileInfo, error) {
	if err := errors.Join(r.admit(ctx, name), r.catalogue.writable()); err != nil {
		return FileInfo{}, err
	}
	m, err := metafile.Read(from)
	switch {
	case err != nil:
		return FileInfo{}, fmt.Errorf("%w: %w", ErrBadRequest, err)
	case m.Hash != metafile.HashKeccak:
		return FileInfo{}, fmt.Errorf("%w: this metafile's hosts are on Sia; use `usnode rebuild` on its sectors", ErrBadRequest)
	case len(m.Hosts) > market.MaxHosts || names.IsFolder(name):
		return FileInfo{}, fmt.Errorf("%w: an import is one file with at most %d shards", ErrBadRequest, market.MaxHosts)
	}
	defer r.begin()()
	epoch := r.store.Epoch()
	var ops []store.Op
	var ids []uint64
	if m.Size > 0 {
		if ops, ids, err = r.adoptSectors(ctx, m); err != nil {
			return FileInfo{}, err
		}
	}
	err = r.change(ctx, func(e *store.Editor) error {
		if err := e.ApplyFrom(epoch, ops...); err != nil {
			return err
		}
		return assemble(e, name, store.Meta{Mode: m.Mode & fileModeBits, ModTime: m.ModTime, Version: rand.Uint64()}, ids)
	})
	if err != nil {
		return FileInfo{}, err
	}
	return r.Stat(ctx, name)
}

// adoptSectors has a metafile's sectors added to the renter's contracts, and returns the ops that record its slices.
func (r *Renter) adoptSectors(ctx context.Context, m *metafile.File) (ops []store.Op, ids []uint64, err error) {
	links, failures := r.linksToHosts(ctx, m.Hosts)
	held := make([]map[proof.Hash]bool, len(links))
	failures = append(failures, inParallel(links, func(i int, l *link) (err error) {
		held[i], err = l.pin(ctx, m.Shards[i])
		return err
	})...)
	group := &store.Group{ID: r.store.NewID(), K: uint32(m.MinShards), Targets: make([]market.ContractID, len(links))}
	for i, l := range links {
		// A host that cannot pin has lost the shard, and repair gives it to that host or another.
		if l != nil {
			group.Targets[i] = l.id
		}
	}
	ops = []store.Op{group}
	for j, left := 0, uint64(m.Size); left > 0; j++ {
		segments := m.Shards[0][j].NumSegments
		if segments == 0 {
			continue
		}
		slab := &store.Slab{ID: r.store.NewID(), Group: group.ID, K: group.K, Used: segments, Holders: make([]market.ContractID, len(links))}
		slice := &store.Slice{ID: r.store.NewID(), Slab: slab.ID, Segments: segments, Key: m.Key, Length: min(left, uint64(segmentBytes(segments)*m.MinShards))}
		found := 0
		for i, shard := range m.Shards {
			slab.Roots, slab.Offsets = append(slab.Roots, shard[j].Root), append(slab.Offsets, shard[j].SegmentIndex)
			if slice.Nonces = append(slice.Nonces, shard[j].Nonce); held[i][shard[j].Root] {
				slab.Holders[i], found = links[i].id, found+1
			}
		}
		if found < m.MinShards {
			return nil, nil, tooFew(failures, "only %d of the metafile's hosts have part %d of the file, and %d must", found, j+1, m.MinShards)
		}
		ops, ids, left = append(ops, slab, slice), append(ids, slice.ID), left-slice.Length
	}
	return ops, ids, nil
}

// pin adds sectors that the host has to the link's contract, and returns those that it now holds. l may be nil.
func (l *link) pin(ctx context.Context, shard []metafile.Slice) (held map[proof.Hash]bool, failure error) {
	held = map[proof.Hash]bool{}
	if l == nil {
		return held, nil
	}
	for some := range slices.Chunk(shard, spareSectors) {
		errs := inParallel(some, func(_ int, slice metafile.Slice) error {
			if slice.Root == (proof.Hash{}) {
				return ErrTooFewHosts // it was never stored
			}
			_, err := l.store(ctx, slice.Root, nil)
			return err
		})
		for i, err := range errs {
			if held[some[i].Root] = err == nil; err != nil {
				failure = err
			}
		}
		if !l.state().usable() {
			break
		}
	}
	return held, failure
}

// linksToHosts returns a usable link to each host, nil where there can be none, and forms the contracts that are missing.
func (r *Renter) linksToHosts(ctx context.Context, keys []metafile.HostKey) (links []*link, failures []error) {
	if err := r.contracting.enter(ctx); err != nil {
		return make([]*link, len(keys)), []error{err}
	}
	failures = []error{r.sync(ctx)}
	hosts := make([]*ledger.Host, len(keys))
	var addresses []common.Address
	for i, key := range keys {
		if host, err := r.Ledger.HostByKey(key); err == nil {
			hosts[i], addresses = host, append(addresses, host.Address)
		}
	}
	offers, objections := r.vet(ctx, addresses)
	if len(offers) > 0 {
		failures = append(failures, r.form(ctx, offers)...)
	}
	r.contracting.leave()
	await(ctx, chainPatience, func() bool {
		return !slices.ContainsFunc(r.openPromises(), func(p store.Promise) bool { return p.Renews == 0 && r.isAcknowledged(p) })
	})
	links, best := make([]*link, len(keys)), r.bestLinks()
	for i, host := range hosts {
		if j := slices.IndexFunc(best, func(l *link) bool { return host != nil && l.host == host.Address }); j >= 0 {
			links[i] = best[j]
		}
	}
	return links, append(failures, objections...)
}
