package client

import (
	"context"
	"fmt"
	"io/fs"
	"time"
	"unicode/utf8"
)

// The kinds of File.
const (
	KindFile    = "file"
	KindFolder  = "folder"  // its name ends in a slash
	KindSymlink = "symlink" // its content is its target
	KindPrefix  = "prefix"  // in a listing, all the names that start with its name
)

// A File describes one stored name.
type File struct {
	Name    string    `json:"name"`
	Kind    string    `json:"kind"`
	Size    Quantity  `json:"size"`
	Mode    Quantity  `json:"mode"` // Unix permission bits
	ModTime time.Time `json:"modTime,omitzero"`
	ETag    string    `json:"etag,omitempty"` // changes whenever the content may have
	// The shards of its least healthy slab.
	MinShards   Quantity `json:"minShards"`
	GoodShards  Quantity `json:"goodShards"`
	TotalShards Quantity `json:"totalShards"`
	Local       bool     `json:"local,omitempty"` // it is only in the spool so far
}

// FileMode joins Kind and Mode.
func (f File) FileMode() fs.FileMode {
	mode := fs.FileMode(f.Mode & 0o777)
	switch f.Kind {
	case KindFolder, KindPrefix:
		mode |= fs.ModeDir
	case KindSymlink:
		mode |= fs.ModeSymlink
	}
	return mode
}

// A Listing picks names, in byte order.
type Listing struct {
	Paging
	Prefix string `json:"prefix,omitempty"`
	// Names that have the Delimiter after the Prefix come as one entry that ends there.
	Delimiter string `json:"delimiter,omitempty"`
}

// A Shard says where one of a file's shards is.
type Shard struct {
	Host     Address  `json:"host,omitzero"` // zero if it is not stored
	Contract Quantity `json:"contract,omitempty"`
	Good     bool     `json:"good"`
}

// A Ticket lets a browser download one file for a short time, without a token.
type Ticket struct {
	Path    string    `json:"path"` // with its query; put the API's URL before it
	Expires time.Time `json:"expires"`
}

// List returns a page of files.
func (c *Client) List(ctx context.Context, q Listing) (Page[File], error) {
	return call[Page[File]](ctx, c, "renter_list", q)
}

// Stat describes one name.
func (c *Client) Stat(ctx context.Context, name string) (File, error) {
	return call[File](ctx, c, "renter_stat", text(name))
}

// Shards returns the shards of a file's least healthy slab.
func (c *Client) Shards(ctx context.Context, name string) ([]Shard, error) {
	return call[[]Shard](ctx, c, "renter_shards", text(name))
}

// Move renames a file or a folder, and returns how many names changed. A file goes
// over any file called to, or into the folder to if that ends in a slash.
func (c *Client) Move(ctx context.Context, from, to string) (Quantity, error) {
	return call[Quantity](ctx, c, "renter_move", text(from), text(to))
}

// Copy gives a file a second name, with no upload.
func (c *Client) Copy(ctx context.Context, from, to string) (File, error) {
	return call[File](ctx, c, "renter_copy", text(from), text(to))
}

// Remove deletes exactly these names, 1000 at most, and returns how many of them there were.
func (c *Client) Remove(ctx context.Context, names ...string) (Quantity, error) {
	all := make([]text, len(names))
	for i, name := range names {
		all[i] = text(name)
	}
	return call[Quantity](ctx, c, "renter_remove", all)
}

// RemoveAll deletes the file called name or, if there is none, that folder with all that is in it.
func (c *Client) RemoveAll(ctx context.Context, name string) (Quantity, error) {
	return call[Quantity](ctx, c, "renter_removeAll", text(name))
}

// FlushSpool uploads the files that are only local.
func (c *Client) FlushSpool(ctx context.Context) error {
	return c.Call(ctx, nil, "renter_flushSpool")
}

// Ticket returns a short-lived link to one file.
func (c *Client) Ticket(ctx context.Context, name string) (Ticket, error) {
	return call[Ticket](ctx, c, "renter_ticket", text(name))
}

// text is a string that JSON must not quietly mend into another name.
type text string

func (t text) MarshalText() ([]byte, error) {
	if !utf8.ValidString(string(t)) {
		return nil, &Error{Code: CodeInvalidParams, Message: fmt.Sprintf("%q is not UTF-8", string(t))}
	}
	return []byte(t), nil
}
