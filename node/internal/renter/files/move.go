package files

import (
	"context"
	"errors"
	"fmt"
	"path"
	"strings"
	"time"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/store"
)

var errStillSpooled = errors.New("the file is being written; try again")

// Move renames a file, over any file called to, or into the folder to if that ends in a slash.
// If there is no file called from it renames that folder, whose new name must be free.
func (r *Files) Move(ctx context.Context, from, to string) (moved int, err error) {
	if err := r.admit(ctx, from, to); err != nil {
		return 0, err
	}
	move := func(e *store.Editor) error {
		files, folder, err := resolve(e.Reader, from, -1)
		if err != nil {
			return err
		}
		rename, err := renaming(e.Reader, from, folder, to)
		if err != nil {
			return err
		}
		for _, f := range files {
			name := rename(f.Name)
			if f.Spooled {
				return errStillSpooled
			} else if err := names.Check(name); err != nil {
				return err
			}
			if err := replace(e, name, &store.Move{From: f.Name, To: name, Meta: f.Meta}); err != nil {
				return err
			}
		}
		moved = len(files)
		return nil
	}
	// The hosts' catalogue must never lack both names, so a spooled file is uploaded first.
	err = r.change(ctx, move)
	if !errors.Is(err, errStillSpooled) {
		return moved, err
	}
	if err := r.FlushSpool(ctx); err != nil {
		return 0, err
	}
	err = r.change(ctx, move)
	return moved, err
}

func renaming(view store.Reader, from, folder, to string) (func(string) string, error) {
	if folder == "" {
		if names.IsFolder(to) {
			to += path.Base(from)
		}
		return func(string) string { return to }, nil
	}
	to = asFolder(to)
	if strings.HasPrefix(to, folder) {
		return nil, errs.BadRequest("%q cannot move into itself", folder)
	}
	if taken, err := view.Under(to, 1); err != nil {
		return nil, err
	} else if len(taken) > 0 {
		return nil, errs.BadRequest("the folder %q exists; remove it, or pick another name", to)
	}
	return func(name string) string { return to + name[len(folder):] }, nil
}

// Copy gives a file a second name, with no upload. attrs sees the source at the
// moment of the copy; it returns the copy's attributes, or refuses.
func (r *Files) Copy(ctx context.Context, from, to string, attrs func(FileInfo) (map[string]string, error)) (info FileInfo, err error) {
	if err := r.admit(ctx, from, to); err != nil {
		return info, err
	}
	err = r.change(ctx, func(e *store.Editor) error {
		source, err := e.File(from)
		if err != nil {
			return fmt.Errorf("%q: %w", from, err)
		}
		if err := checkUpload(Upload{Name: to, Size: source.Size}); err != nil {
			return err
		}
		values, err := attrs(r.infoOf(source))
		if err != nil {
			return err
		}
		meta, err := (&Upload{Name: to, Mode: source.Mode & fileModeBits, ModTime: time.Now(), Attrs: func() map[string]string { return values }}).meta()
		if err != nil {
			return err
		}
		info = FileInfo{Name: to, Size: source.Size, Mode: meta.Mode, ModTime: meta.ModTime, Attrs: meta.Attrs, Version: meta.Version, Local: source.Spooled}
		if source.Spooled {
			data, err := e.SpooledData(source.ID)
			if err != nil {
				return err
			}
			r.spooled.Add(source.Size)
			return e.Spool(to, meta, data)
		}
		ids, err := e.SliceIDs(source.ID)
		if err != nil {
			return err
		}
		return assemble(e, to, meta, ids)
	})
	return info, err
}

// assemble makes a file of slices that exist, perhaps in the file that it replaces.
func assemble(e *store.Editor, name string, meta store.Meta, ids []uint64) error {
	const scratch = "\x00scratch"
	return replace(e, name, append(store.FileOps(scratch, store.Meta{}, ids), &store.Move{From: scratch, To: name, Meta: meta})...)
}
