package files

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/slab"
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
	// The shards of its least healthy slab. A good shard is undamaged, and its host has not failed since it last passed an audit.
	MinShards, GoodShards, TotalShards int
	Local                              bool // it is only in the spool so far, and has no good shards
	Prefix                             bool // it stands for all the names that start with Name

	id int64
}

// A describer describes the files of one view of the catalogue. It judges each placement once.
type describer struct {
	*Files
	view       store.Reader
	placements map[int64]policy.Need
	good       map[int64]int
}

func (r *Files) describer(view store.Reader) (*describer, error) {
	all, err := view.Placements()
	d := &describer{Files: r, view: view, placements: map[int64]policy.Need{}, good: map[int64]int{}}
	for _, p := range all {
		d.placements[p.ID] = p
	}
	return d, err
}

// weakest returns the placement of a file's least healthy slab, or nil if it has none.
func (d *describer) weakest(f store.File) (weakest *policy.Need, err error) {
	ids, err := d.view.PlacementsOf(f)
	for _, id := range ids {
		p := d.placements[id]
		if _, judged := d.good[id]; !judged {
			d.good[id] = len(slices.DeleteFunc(d.Slabs.Shards(p), func(s slab.Shard) bool { return !s.Good }))
		}
		if weakest == nil || d.good[id]-p.K < d.good[weakest.ID]-weakest.K {
			weakest = &p
		}
	}
	return weakest, err
}

func (d *describer) describe(f store.File) (FileInfo, error) {
	info := d.infoOf(f)
	weakest, err := d.weakest(f)
	if weakest != nil {
		info.MinShards, info.GoodShards, info.TotalShards = weakest.K, d.good[weakest.ID], len(weakest.Holders)
	}
	return info, err
}

// infoOf counts shards as for a file without content, which lives in the catalogue alone and cannot lose one.
func (r *Files) infoOf(f store.File) FileInfo {
	info := FileInfo{
		Name: f.Name, Size: f.Size, Mode: f.Mode, ModTime: f.ModTime, Attrs: f.Attrs, Version: f.Version,
		MinShards: r.Coding.Data, TotalShards: r.Coding.Total(), Local: f.Spooled, id: f.ID,
	}
	if !f.Spooled {
		info.GoodShards = info.TotalShards
	}
	return info
}

// inspect shows fn one file, in one view of the catalogue.
func (r *Files) inspect(ctx context.Context, name string, fn func(*describer, store.File) error) error {
	if err := r.admit(ctx, name); err != nil {
		return err
	}
	return r.Store.View(ctx, func(view store.Reader) error {
		f, err := view.File(name)
		if err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		d, err := r.describer(view)
		if err != nil {
			return err
		}
		return fn(d, f)
	})
}

// Lookup is Stat without the health of the shards, and so costs the same for a file of any size.
func (r *Files) Lookup(ctx context.Context, name string) (FileInfo, error) {
	if err := r.admit(ctx, name); err != nil {
		return FileInfo{}, err
	}
	f, err := r.Store.Read().File(name)
	if err != nil {
		return FileInfo{}, fmt.Errorf("%q: %w", name, err)
	}
	return r.infoOf(f), nil
}

// Stat describes one file, or returns ErrNotFound. It reads a row for each of the file's slices.
func (r *Files) Stat(ctx context.Context, name string) (info FileInfo, err error) {
	err = r.inspect(ctx, name, func(d *describer, f store.File) (err error) {
		info, err = d.describe(f)
		return err
	})
	return info, err
}

// Shards returns the shards of a file's least healthy slab: none if it is empty or only local.
func (r *Files) Shards(ctx context.Context, name string) (shards []slab.Shard, err error) {
	err = r.inspect(ctx, name, func(d *describer, f store.File) error {
		weakest, err := d.weakest(f)
		if weakest != nil {
			shards = r.Slabs.Shards(*weakest)
		}
		return err
	})
	return shards, err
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
func (r *Files) List(ctx context.Context, q Listing) (page []FileInfo, more bool, err error) {
	if err := r.Catalogue.AwaitRecovery(ctx); err != nil {
		return nil, false, err
	}
	from, to := max(q.Prefix, q.After+"\x00", store.FirstVisible), store.PastPrefix(q.Prefix)
	if common, ok := q.commonPrefix(q.After); ok {
		from = max(from, store.PastPrefix(common))
	}
	err = r.Store.View(ctx, func(view store.Reader) error {
		d, err := r.describer(view)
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
				}
				if common, ok := q.commonPrefix(f.Name); ok {
					page, from, size = append(page, FileInfo{Name: common, Mode: fs.ModeDir, Prefix: true}), store.PastPrefix(common), 4
					continue
				}
				info, err := d.describe(f)
				if err != nil {
					return err
				}
				page, from = append(page, info), f.Name+"\x00"
			}
			if len(files) < asked {
				break
			}
		}
		return nil
	})
	more = len(page) > q.Limit
	if more {
		page = page[:max(q.Limit, 0)]
	}
	return page, more, err
}

func (q Listing) commonPrefix(name string) (string, bool) {
	rest, under := strings.CutPrefix(name, q.Prefix)
	before, _, found := strings.Cut(rest, q.Delimiter)
	return q.Prefix + before + q.Delimiter, under && found && q.Delimiter != ""
}
