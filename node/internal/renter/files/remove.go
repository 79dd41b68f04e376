package files

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// Remove deletes exactly the names given, and returns how many of them there were.
func (r *Files) Remove(ctx context.Context, all ...string) (removed int, err error) {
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

func remove(e *store.Editor, name string) error { return replace(e, name, &store.Delete{Name: name}) }

// replace applies ops that give a name new content or none, and drops what the spool has under it.
func replace(e *store.Editor, name string, ops ...store.Op) error {
	if err := e.Unspool(name); err != nil {
		return err
	}
	return e.Apply(ops...)
}

// One transaction removes at most this many files of a folder, since every transfer waits for it.
const removalsPerEdit = 256

// RemoveAll deletes the file called name or, if there is none, that folder with all that is in it.
func (r *Files) RemoveAll(ctx context.Context, name string) (removed int, err error) {
	if err := r.admitChange(ctx, name); err != nil {
		return 0, err
	}
	for more := true; more; {
		err := r.Store.Edit(ctx, func(e *store.Editor) error {
			files, folder, err := resolve(e.Reader, name, removalsPerEdit)
			if err != nil {
				return err
			}
			for _, f := range files {
				if err := remove(e, f.Name); err != nil {
					return err
				}
			}
			removed, name, more = removed+len(files), folder, len(files) == removalsPerEdit
			return nil
		})
		if errors.Is(err, errs.ErrNotFound) && removed > 0 {
			break
		} else if err != nil {
			return removed, err
		}
	}
	return removed, r.publishChange(ctx)
}

// resolve returns the file called name or, if there is none, up to limit entries of that folder, and its prefix.
func resolve(view store.Reader, name string, limit int) (files []store.File, folder string, err error) {
	if !names.IsFolder(name) {
		if f, err := view.Current(name); err != nil {
			return nil, "", err
		} else if f != nil {
			return []store.File{*f}, "", nil
		}
	}
	folder = asFolder(name)
	files, err = view.Under(folder, limit)
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%q: %w", name, errs.ErrNotFound)
	}
	return files, folder, err
}

func asFolder(name string) string { return strings.TrimSuffix(name, "/") + "/" }
