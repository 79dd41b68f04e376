package api

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"time"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/node/internal/renter/files"
	"github.com/usnode/usnode/node/internal/renter/slab"
)

func etagOf(f files.FileInfo) string {
	hash := sha256.New()
	fmt.Fprintln(hash, f.Size, uint32(f.Mode), f.ModTime.UnixNano(), f.Version)
	return `"` + base64.RawURLEncoding.EncodeToString(hash.Sum(nil)[:15]) + `"`
}

func fileOf(f files.FileInfo) client.File {
	if f.Prefix {
		return client.File{Name: f.Name, Kind: client.KindPrefix}
	}
	out := client.File{
		Name: f.Name, Kind: client.KindFile, Size: quantity(f.Size), Mode: quantity(f.Mode.Perm()), ETag: etagOf(f),
		MinShards: quantity(f.MinShards), GoodShards: quantity(f.GoodShards), TotalShards: quantity(f.TotalShards), Local: f.Local,
	}
	// An imported file may have a year that JSON cannot write, and must not spoil a listing.
	if checkTime(f.ModTime) == nil {
		out.ModTime = f.ModTime.UTC()
	}
	if names.IsFolder(f.Name) {
		out.Kind = client.KindFolder
	} else if f.Mode&fs.ModeSymlink != 0 {
		out.Kind = client.KindSymlink
	}
	return out
}

func checkTime(t time.Time) error {
	if year := t.UTC().Year(); year < 1 || year > 9999 {
		return invalid("the time of modification is in the year %d", year)
	}
	return nil
}

func (r renterReader) List(ctx context.Context, listing *object[client.Listing]) (client.Page[client.File], error) {
	return run(ctx, r.s, func(ctx context.Context) (page client.Page[client.File], err error) {
		q := listing.get()
		size, err := pageSize(q.Paging)
		if err != nil {
			return page, err
		}
		found, more, err := r.s.Renter.List(ctx, files.Listing{Prefix: q.Prefix, After: q.After, Delimiter: q.Delimiter, Limit: size})
		page.Items = each(found, fileOf)
		if more && len(found) > 0 {
			page.Next = found[len(found)-1].Name
		}
		return page, err
	})
}

func (r renterReader) Stat(ctx context.Context, name string) (client.File, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.File, error) {
		info, err := r.s.Renter.Stat(ctx, name)
		return fileOf(info), err
	})
}

func (r renterReader) Shards(ctx context.Context, name string) ([]client.Shard, error) {
	return run(ctx, r.s, func(ctx context.Context) ([]client.Shard, error) {
		shards, err := r.s.Renter.Shards(ctx, name)
		return each(shards, func(s slab.Shard) client.Shard {
			return client.Shard{Host: client.Address(s.Host), Contract: quantity(s.Contract), Good: s.Good}
		}), err
	})
}

func (r renterReader) Transfers() []client.Transfer {
	running, waiting := r.s.transfers.list(), r.s.Renter.Waiting()
	for i := range running {
		running[i].Waiting = waiting
	}
	return running
}

func (r renterOwner) Move(ctx context.Context, from, to string) (client.Quantity, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.Quantity, error) {
		moved, err := r.s.Renter.Move(ctx, from, to)
		return quantity(moved), err
	})
}

func (r renterOwner) Copy(ctx context.Context, from, to string) (client.File, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.File, error) {
		info, err := r.s.Renter.Copy(ctx, from, to, func(source files.FileInfo) (map[string]string, error) { return source.Attrs, nil })
		return fileOf(info), err
	})
}

func (r renterOwner) Remove(ctx context.Context, all []string) (client.Quantity, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.Quantity, error) {
		if len(all) > maxPage {
			return 0, refuse(client.CodeTooLarge, "one call removes %d names at most", maxPage)
		}
		removed, err := r.s.Renter.Remove(ctx, all...)
		return quantity(removed), err
	})
}

func (r renterOwner) RemoveAll(ctx context.Context, name string) (client.Quantity, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.Quantity, error) {
		removed, err := r.s.Renter.RemoveAll(ctx, name)
		return quantity(removed), err
	})
}

func (r renterOwner) FlushSpool(ctx context.Context) error {
	return do(ctx, r.s, r.s.Renter.FlushSpool)
}

func (r renterOwner) Ticket(ctx context.Context, name string) (client.Ticket, error) {
	return run(ctx, r.s, func(ctx context.Context) (client.Ticket, error) {
		_, err := r.s.Renter.Lookup(ctx, name)
		return r.s.newTicket(name, time.Now()), err
	})
}
