package files

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// A multipart upload is a hidden file that names its target, and a hidden file for each part.
const (
	multipartPrefix = "\x00multipart/"
	partPrefix      = "\x00part/"
	targetAttr      = "\x00target"
	maxPartNumber   = 99_999
)

// ErrNoSuchUpload means that a multipart upload is unknown, completed or aborted.
var ErrNoSuchUpload = errors.New("no such multipart upload")

// Multiparts are the uploads that come in parts.
type Multiparts struct{ files *Files }

// NewMultiparts returns those of a renter's files.
func NewMultiparts(files *Files) Multiparts { return Multiparts{files} }

// A Multipart is a file that is being uploaded in parts, in any order.
type Multipart struct {
	ID      string
	Name    string
	Started time.Time
	Attrs   map[string]string
}

// A Part is one uploaded part.
type Part struct {
	Number  int
	Size    int64
	ModTime time.Time
	Attrs   map[string]string

	id int64
}

func partsOf(id string) string { return partPrefix + id + "/" }

// StartMultipart begins a multipart upload, and returns its id.
func (r Multiparts) StartMultipart(ctx context.Context, name string, attrs map[string]string) (string, error) {
	if err := r.files.admit(ctx, name); err != nil {
		return "", err
	}
	if err := checkAttrs(attrs); err != nil {
		return "", err
	}
	meta := store.Meta{ModTime: time.Now(), Attrs: map[string]string{targetAttr: name}}
	maps.Copy(meta.Attrs, attrs)
	id := rand.Text()
	return id, r.files.Store.Apply(ctx, &store.SetFile{Name: multipartPrefix + id, Meta: meta})
}

// Unfinished returns the uploads under way, in order of id.
func (r Multiparts) Unfinished(ctx context.Context) (all []Multipart, err error) {
	if err := r.files.Catalogue.AwaitRecovery(ctx); err != nil {
		return nil, err
	}
	files, err := r.files.Store.Read().Under(multipartPrefix, -1)
	for _, f := range files {
		all = append(all, multipartOf(f))
	}
	return all, err
}

func multipartOf(f store.File) Multipart {
	m := Multipart{ID: strings.TrimPrefix(f.Name, multipartPrefix), Name: f.Attrs[targetAttr], Started: f.ModTime, Attrs: f.Attrs}
	delete(m.Attrs, targetAttr)
	return m
}

// Multipart describes an upload under way, and its parts in order.
func (r Multiparts) Multipart(ctx context.Context, id string) (m Multipart, parts []Part, err error) {
	if err := r.files.Catalogue.AwaitRecovery(ctx); err != nil {
		return m, nil, err
	}
	err = r.files.Store.View(ctx, func(view store.Reader) (err error) {
		m, parts, err = loadMultipart(view, id)
		return err
	})
	return m, parts, err
}

func loadMultipart(view store.Reader, id string) (m Multipart, parts []Part, err error) {
	f, err := view.File(multipartPrefix + id)
	if errors.Is(err, errs.ErrNotFound) {
		return m, nil, ErrNoSuchUpload
	} else if err != nil {
		return m, nil, err
	}
	files, err := view.Under(partsOf(id), -1)
	if err != nil {
		return m, nil, err
	}
	for _, part := range files {
		number, err := strconv.Atoi(strings.TrimPrefix(part.Name, partsOf(id)))
		if err != nil {
			return m, nil, err
		}
		parts = append(parts, Part{Number: number, Size: part.Size, ModTime: part.ModTime, Attrs: part.Attrs, id: part.ID})
	}
	return multipartOf(f), parts, nil
}

// PutPart uploads or replaces a part. Of u it uses Size, Body and Attrs.
func (r Multiparts) PutPart(ctx context.Context, id string, number int, u Upload) error {
	if number < 1 || number > maxPartNumber {
		return errs.BadRequest("part number %d", number)
	}
	// An upload that ends while its part is on the way must not be left with a stray part.
	stillOpen := func(*FileInfo) error {
		_, err := r.files.Store.Read().File(multipartPrefix + id)
		if errors.Is(err, errs.ErrNotFound) {
			return ErrNoSuchUpload
		}
		return err
	}
	if err := r.files.Catalogue.AwaitRecovery(ctx); err != nil {
		return err
	}
	if err := stillOpen(nil); err != nil {
		return err
	}
	name := fmt.Sprintf("%s%05d", partsOf(id), number)
	_, err := r.files.put(ctx, Upload{Name: name, Size: u.Size, Body: u.Body, Attrs: u.Attrs, Precondition: stillOpen}, policy.Coding{})
	return err
}

// CompleteMultipart joins parts into the file, with no upload, and drops the others. choose sees
// the upload as it is at that moment, with the file that it would replace or nil; it returns
// the numbers of the parts to join and the file's attributes, or refuses.
func (r Multiparts) CompleteMultipart(ctx context.Context, id string, choose func(Multipart, []Part, *FileInfo) ([]int, map[string]string, error)) error {
	return r.endMultipart(ctx, id, func(e *store.Editor, m Multipart, parts []Part) error {
		var numbers []int
		u := Upload{Name: m.Name}
		err := r.files.checkPrecondition(e.Reader, m.Name, func(current *FileInfo) (err error) {
			var attrs map[string]string
			numbers, attrs, err = choose(m, parts, current)
			u.Attrs = func() map[string]string { return attrs }
			return err
		})
		if err != nil {
			return err
		}
		var ids []uint64
		for _, number := range numbers {
			i, found := slices.BinarySearchFunc(parts, number, func(p Part, n int) int { return p.Number - n })
			if !found {
				return errs.BadRequest("there is no part %d", number)
			}
			more, err := e.SliceIDs(parts[i].id)
			if err != nil {
				return err
			}
			ids, u.Size = append(ids, more...), u.Size+parts[i].Size
		}
		if err := checkUpload(u); err != nil {
			return err
		}
		meta, err := u.meta()
		if err != nil {
			return err
		}
		return assemble(e, m.Name, meta, ids)
	})
}

// AbortMultipart drops an upload and its parts.
func (r Multiparts) AbortMultipart(ctx context.Context, id string) error {
	return r.endMultipart(ctx, id, func(*store.Editor, Multipart, []Part) error { return nil })
}

func (r Multiparts) endMultipart(ctx context.Context, id string, first func(*store.Editor, Multipart, []Part) error) error {
	if err := r.files.Catalogue.AwaitRecovery(ctx); err != nil {
		return err
	}
	return r.files.change(ctx, func(e *store.Editor) error {
		m, parts, err := loadMultipart(e.Reader, id)
		if err != nil {
			return err
		}
		if err := first(e, m, parts); err != nil {
			return err
		}
		files, err := e.Under(partsOf(id), -1)
		if err != nil {
			return err
		}
		return e.Apply(append(deletions(files), &store.Delete{Name: multipartPrefix + id})...)
	})
}
