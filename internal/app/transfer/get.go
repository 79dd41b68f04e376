package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/client"
)

const listPage = 1000

// A Get downloads stored files.
type Get struct {
	Client   *client.Client
	Progress Progress
	Range    *Range // nil for all of a file
}

// A Range is a part of a file. A negative Length runs to the end.
type Range struct{ Offset, Length int64 }

// A Summary says what a Get wrote.
type Summary struct {
	Path    string `json:"path"`
	Files   int64  `json:"files"`
	Bytes   int64  `json:"bytes"`
	Resumed int64  `json:"resumed"` // of the bytes, those that an earlier try had fetched
}

// A source is a range of one version of a stored file.
type source struct {
	client.File
	offset, length int64
}

func whole(file client.File) source { return source{File: file, length: int64(file.Size)} }

// List returns the file called name, or else all that is in that folder, its own entry included.
// It is an error if there is neither a file nor a folder.
func List(ctx context.Context, c *client.Client, name string) (files []client.File, isFolder bool, err error) {
	if err := names.Check(name); err != nil {
		return nil, false, err
	}
	prefix := name
	if !names.IsFolder(name) {
		file, err := c.Stat(ctx, name)
		if !client.HasCode(err, client.CodeNotFound) {
			return []client.File{file}, false, err
		}
		prefix += "/"
	}
	if files, err = ListPrefix(ctx, c, client.Listing{Prefix: prefix}); err == nil && len(files) == 0 {
		err = &client.Error{Code: client.CodeNotFound, Message: fmt.Sprintf("no file or folder is called %q", name)}
	}
	return files, true, err
}

// ListPrefix joins all the pages of a listing.
func ListPrefix(ctx context.Context, c *client.Client, listing client.Listing) ([]client.File, error) {
	return client.All(func(page client.Paging) (client.Page[client.File], error) {
		listing.After, listing.Limit = page.After, listPage
		return c.List(ctx, listing)
	})
}

// ToPath downloads a file or a folder. A file goes into target if that is a folder. Each file
// appears whole or not at all, and what has arrived of one is kept beside it for the next try.
func (g Get) ToPath(ctx context.Context, name, target string) (Summary, error) {
	files, isFolder, err := List(ctx, g.Client, name)
	switch {
	case err != nil:
		return Summary{}, err
	case isFolder && g.Range != nil:
		return Summary{}, fmt.Errorf("%q is a folder, and only a file has a range", name)
	case isFolder:
		return g.folder(ctx, files, strings.TrimSuffix(name, "/")+"/", target)
	}
	s, err := g.source(files[0])
	if err != nil {
		return Summary{}, err
	}
	if info, err := os.Stat(target); err == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(target), "/") {
		if target, err = names.LocalPath(target, path.Base(name)); err != nil {
			return Summary{}, err
		}
	}
	if _, err := os.Stat(filepath.Dir(target)); err != nil {
		return Summary{}, fmt.Errorf("write %s: %w", target, err)
	}
	g.Progress.Start(s.length)
	summary := Summary{Path: target, Files: 1, Bytes: s.length}
	summary.Resumed, err = g.single(ctx, s, target)
	return summary, err
}

func (g Get) single(ctx context.Context, s source, target string) (resumed int64, err error) {
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return 0, err
		}
		return 0, errors.Join(g.fetch(ctx, s, 0, device), device.Close())
	}
	if s.Kind == client.KindSymlink && g.Range == nil {
		destination, err := g.readLink(ctx, s.File)
		if err != nil {
			return 0, err
		}
		return 0, placeLink(destination, target)
	}
	if resolved, err := filepath.EvalSymlinks(target); err == nil {
		target = resolved // the user named this link, so replace what it leads to
	}
	return g.file(ctx, s, target)
}

// ToWriter downloads a file to w, which after an error has received a correct start of it.
func (g Get) ToWriter(ctx context.Context, name string, w io.Writer) error {
	files, isFolder, err := List(ctx, g.Client, name)
	if err != nil {
		return err
	}
	if isFolder {
		return fmt.Errorf("%q is a folder; give a path to download it to", name)
	}
	s, err := g.source(files[0])
	if err != nil {
		return err
	}
	g.Progress.Start(s.length)
	return g.fetch(ctx, s, 0, w)
}

func (g Get) source(file client.File) (source, error) {
	s := whole(file)
	if g.Range == nil {
		return s, nil
	}
	if g.Range.Offset > s.length {
		return s, fmt.Errorf("the offset %d is past the end of %q, which has %d bytes", g.Range.Offset, file.Name, file.Size)
	}
	s.offset, s.length = g.Range.Offset, s.length-g.Range.Offset
	if g.Range.Length >= 0 {
		s.length = min(s.length, g.Range.Length)
	}
	return s, nil
}

// fetch writes s from its byte done on. It asks again after a break, as long as that brings more.
func (g Get) fetch(ctx context.Context, s source, done int64, w io.Writer) error {
	w = Watch(ctx, w, g.Progress.Add)
	for done < s.length {
		download, err := g.Client.Download(ctx, s.Name, client.DownloadOptions{Offset: s.offset + done, Length: s.length - done, ETag: s.ETag})
		if err != nil {
			return err
		}
		n, err := download.WriteTo(w)
		download.Close()
		if done += n; err != nil && !errors.Is(err, client.ErrInterrupted) {
			return err
		} else if n == 0 {
			return errors.Join(io.ErrUnexpectedEOF, err)
		}
	}
	return nil
}
