package renter

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// fileModeBits are those of a mode that pass to a copy or an import. Only a name makes a folder.
const fileModeBits = fs.ModePerm | fs.ModeSymlink

// FileInfo describes a file, a folder, or in a listing a common prefix.
type FileInfo struct {
	Name    string
	Size    int64
	Mode    fs.FileMode
	ModTime time.Time
	Attrs   map[string]string
	Version uint64 // changes whenever the content does
	// The shards of its least healthy slab. A good shard's host answers now, and has never been caught out.
	MinShards, GoodShards, TotalShards int
	Local                              bool // it is only in the spool so far, and has no good shards
	Prefix                             bool // it stands for all the names that start with Name

	id int64
}

// admit checks names, and waits until the catalogue can be believed.
func (r *Renter) admit(ctx context.Context, all ...string) error {
	for _, name := range all {
		if err := names.Check(name); err != nil {
			return err
		}
	}
	return r.awaitRecovery(ctx)
}

// health is each placement's shard counts, by id.
type health map[int64]shardCounts

type shardCounts struct{ least, good, total int }

func (r *Renter) health(view store.Reader) (health, error) {
	placements, err := view.Placements()
	h := health{}
	for _, p := range placements {
		h[p.ID] = shardCounts{p.K, r.countHolders(p.Holders, linkState.good), len(p.Holders)}
	}
	return h, err
}

func (r *Renter) describe(f store.File, h health) FileInfo {
	// A file without content lives in the catalogue alone, and cannot lose a shard.
	counts := shardCounts{r.cfg.DataShards, r.Coding().total(), r.Coding().total()}
	for i, id := range f.Placements {
		if c := h[id]; i == 0 || c.good-c.least < counts.good-counts.least {
			counts = c
		}
	}
	if f.Spooled {
		counts.good = 0
	}
	return FileInfo{
		Name: f.Name, Size: f.Size, Mode: f.Mode, ModTime: f.ModTime, Attrs: f.Attrs, Version: f.Version,
		MinShards: counts.least, GoodShards: counts.good, TotalShards: counts.total, Local: f.Spooled, id: f.ID,
	}
}

func (r *Renter) describeOne(view store.Reader, f store.File) (FileInfo, error) {
	h, err := r.health(view)
	return r.describe(f, h), err
}

// Stat describes one file, or returns ErrNotFound.
func (r *Renter) Stat(ctx context.Context, name string) (info FileInfo, err error) {
	if err := r.admit(ctx, name); err != nil {
		return info, err
	}
	err = r.store.View(ctx, func(view store.Reader) error {
		f, err := view.File(name)
		if err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		info, err = r.describeOne(view, f)
		return err
	})
	return info, err
}

// A ShardInfo says where one of a file's shards is.
type ShardInfo struct {
	Host     common.Address // zero if it is not stored
	Contract market.ContractID
	Good     bool
}

// Shards returns the shards of a file's least healthy slab: none if it is empty or only local.
func (r *Renter) Shards(ctx context.Context, name string) (shards []ShardInfo, err error) {
	if err := r.admit(ctx, name); err != nil {
		return nil, err
	}
	f, err := r.store.Read().File(name)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", name, err)
	}
	placements, err := r.store.Read().Placements()
	placements = slices.DeleteFunc(placements, func(p store.Placement) bool { return !slices.Contains(f.Placements, p.ID) })
	if err != nil || len(placements) == 0 {
		return nil, err
	}
	r.sortByHealth(placements)
	for _, holder := range placements[0].Holders {
		s := r.link(holder).state()
		shard := ShardInfo{Host: s.Host, Good: s.good()}
		if s.contract != nil {
			shard.Contract = s.contract.ID
		}
		shards = append(shards, shard)
	}
	return shards, nil
}

func (r *Renter) sortByHealth(placements []store.Placement) {
	spare := map[int64]int{}
	for _, p := range placements {
		spare[p.ID] = r.countHolders(p.Holders, linkState.good) - p.K
	}
	slices.SortStableFunc(placements, func(a, b store.Placement) int { return spare[a.ID] - spare[b.ID] })
}

// A Listing asks for one page of names, in byte order.
type Listing struct {
	Prefix string
	After  string // the last Name of the page before
	// With a Delimiter, names that have it after the Prefix come as one entry that ends there.
	Delimiter string
	Limit     int
}

// List returns a page of files, and whether more follow. Its cost is that of the page, not of all the files.
func (r *Renter) List(ctx context.Context, q Listing) (page []FileInfo, more bool, err error) {
	if err := r.awaitRecovery(ctx); err != nil {
		return nil, false, err
	}
	from, to := max(q.Prefix, q.After+"\x00", firstVisible), store.PastPrefix(q.Prefix)
	if common, ok := q.commonPrefix(q.After); ok {
		from = max(from, store.PastPrefix(common))
	}
	err = r.store.View(ctx, func(view store.Reader) error {
		h, err := r.health(view)
		if err != nil {
			return err
		}
		// A common prefix skips ahead and wastes the rest of a query, so the queries adapt their size.
		for size := 16; len(page) <= q.Limit; {
			asked := min(size, q.Limit+1-len(page))
			files, err := view.Files(from, to, asked)
			if err != nil {
				return err
			}
			size *= 4
			for _, f := range files {
				if f.Name < from {
					continue
				} else if common, ok := q.commonPrefix(f.Name); ok {
					page, from, size = append(page, FileInfo{Name: common, Mode: fs.ModeDir, Prefix: true}), store.PastPrefix(common), 4
				} else {
					page, from = append(page, r.describe(f, h)), f.Name+"\x00"
				}
			}
			if len(files) < asked {
				break
			}
		}
		return nil
	})
	if more = len(page) > q.Limit; more {
		page = page[:max(q.Limit, 0)]
	}
	return page, more, err
}

func (q Listing) commonPrefix(name string) (string, bool) {
	rest, under := strings.CutPrefix(name, q.Prefix)
	before, _, found := strings.Cut(rest, q.Delimiter)
	return q.Prefix + before + q.Delimiter, under && found && q.Delimiter != ""
}

// change edits the catalogue, and returns once the hosts have the edit.
func (r *Renter) change(ctx context.Context, edit func(*store.Editor) error) error {
	if err := r.catalogue.writable(); err != nil {
		return err
	}
	if err := r.store.Edit(ctx, edit); err != nil {
		return err
	}
	return r.publishChange(ctx)
}

func (r *Renter) publishChange(ctx context.Context) error {
	r.changedAt.Store(time.Now().UnixMilli())
	defer r.wakeUpkeep.notify()
	if err := r.catalogue.publish(ctx); err != nil {
		return fmt.Errorf("the change is saved here, but not yet with the hosts, where recovery needs it: %w", err)
	}
	return nil
}

// Remove deletes exactly the names given, and returns how many of them there were.
func (r *Renter) Remove(ctx context.Context, all ...string) (removed int, err error) {
	if err := r.admit(ctx, all...); err != nil {
		return 0, err
	}
	if err := r.flushBeforeRemoving(ctx, all); err != nil {
		return 0, err
	}
	err = r.change(ctx, func(e *store.Editor) error {
		for _, name := range all {
			f, err := e.Current(name)
			if err == nil && f != nil {
				removed++
				err = remove(e, name)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return removed, err
}

func remove(e *store.Editor, name string) error {
	return errors.Join(e.Unspool(name), e.Apply(&store.Delete{Name: name}))
}

// RemoveAll deletes the file called name or, if there is none, that folder with all that is in it.
func (r *Renter) RemoveAll(ctx context.Context, name string) (removed int, err error) {
	if err := r.admit(ctx, name); err != nil {
		return 0, err
	}
	err = r.change(ctx, func(e *store.Editor) error {
		files, _, err := resolve(e.Reader, name)
		for ; err == nil && removed < len(files); removed++ {
			err = remove(e, files[removed].Name)
		}
		return err
	})
	return removed, err
}

// resolve returns the file called name or, if there is none, the entries of that folder and its prefix.
func resolve(view store.Reader, name string) (files []store.File, folder string, err error) {
	if !names.IsFolder(name) {
		if f, err := view.Current(name); err != nil {
			return nil, "", err
		} else if f != nil {
			return []store.File{*f}, "", nil
		}
	}
	folder = asFolder(name)
	if files, err = view.Under(folder, -1); err == nil && len(files) == 0 {
		err = fmt.Errorf("%q: %w", name, ErrNotFound)
	}
	return files, folder, err
}

func asFolder(name string) string { return strings.TrimSuffix(name, "/") + "/" }
