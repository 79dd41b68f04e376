package files

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"time"

	"github.com/usnode/usnode/internal/names"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/store"
)

// MaxAttrBytes is the most that a file's attributes may hold, names and values together.
const MaxAttrBytes = 8 << 10

// errObsolete is a precondition's way to drop a file without failing its batch.
var errObsolete = errors.New("the upload is no longer wanted")

// An Upload is a file to store. A name that ends in a slash is a folder, and has no content.
type Upload struct {
	Name    string
	Mode    fs.FileMode // zero for the usual
	ModTime time.Time   // zero for now
	Size    int64       // negative if unknown
	// Body may be nil if it is empty. If it fails, even at its very end, the file is not stored.
	Body io.Reader
	// Attrs, if set, is called once Body has ended, for values to keep with the file.
	Attrs func() map[string]string
	// Precondition, if set, sees the file about to be replaced, or nil, and can refuse. Nothing changes in between.
	Precondition func(*FileInfo) error
	// Resumable keeps what an interrupted upload has stored. A later one to the same name
	// then skips as much as is the same in content, as it does for the file that it replaces.
	Resumable bool

	version uint64 // set when the same content is stored again in another way
}

func checkUpload(u Upload) error {
	if names.IsFolder(u.Name) && u.Size > 0 {
		return fmt.Errorf("%w: %q ends in a slash, so it is a folder and cannot have content", names.ErrInvalid, u.Name)
	}
	return names.Check(u.Name)
}

// meta is what the file has beside its content. Body has ended.
func (u *Upload) meta() (store.Meta, error) {
	m := store.Meta{Mode: u.Mode, ModTime: u.ModTime, Version: cmp.Or(u.version, rand.Uint64())}
	switch {
	case names.IsFolder(u.Name) && m.Mode == 0:
		m.Mode = fs.ModeDir | 0o755
	case names.IsFolder(u.Name):
		m.Mode |= fs.ModeDir
	case m.Mode == 0:
		m.Mode = 0o644
	}
	if m.ModTime.IsZero() {
		m.ModTime = time.Now()
	}
	if u.Attrs != nil {
		m.Attrs = u.Attrs()
	}
	return m, checkAttrs(m.Attrs)
}

func checkAttrs(attrs map[string]string) error {
	size := 0
	for name, value := range attrs {
		size += len(name) + len(value)
	}
	if size > MaxAttrBytes {
		return errs.BadRequest("%d bytes of attributes; the limit is %d", size, MaxAttrBytes)
	}
	return nil
}

// incoming is a file on its way into a batch.
type incoming struct {
	Upload
	body    *bufio.Reader
	read    int64
	key     metafile.Key
	partial string    // the hidden file that holds its earlier slices, if it has any
	touched time.Time // the time that that file has
}

func (f *incoming) left() int64 {
	if f.Size < 0 {
		return -1
	}
	return f.Size - f.read
}

// more reports whether the body has more bytes, and checks its size once it has none.
func (f *incoming) more() (bool, error) {
	_, err := f.body.Peek(1)
	ended := err == io.EOF //nolint:errorlint // a body that was cut short may wrap io.EOF
	switch {
	case err != nil && !ended:
		return false, err
	case !ended && names.IsFolder(f.Name):
		return false, fmt.Errorf("%w: the folder %q cannot have content", names.ErrInvalid, f.Name)
	case f.Size >= 0 && (ended != (f.read == f.Size) || f.read > f.Size):
		return false, errs.BadRequest("%q does not have the %d bytes announced", f.Name, f.Size)
	}
	return !ended, nil
}

// fill reads until p is full or the body ends. Unlike io.ReadFull, it tells an end from a break.
func (f *incoming) fill(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var got int
		got, err = f.body.Read(p[n:])
		n += got
	}
	f.read += int64(n)
	if err == io.EOF { //nolint:errorlint // as in more
		f.body.Reset(noBody{})
		return n, nil
	}
	return n, err
}

type noBody struct{}

func (noBody) Read([]byte) (int, error) { return 0, io.EOF }

func newIncoming(u Upload) *incoming {
	if u.Body == nil {
		u.Body = noBody{}
	}
	// The buffer only serves to peek: large reads pass it by.
	return &incoming{Upload: u, body: bufio.NewReaderSize(u.Body, 16), key: metafile.NewKey()}
}
