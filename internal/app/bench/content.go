package bench

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"sync"

	"github.com/usnode/usnode/proof"
)

// pattern is what every file repeats. No stripe divides its length, so a misplaced piece shows.
var pattern = sync.OnceValue(func() []byte {
	data := make([]byte, proof.SectorSize+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // never fails
	return data
})

// content reads as a file of size bytes, or checks one that is written to it, at little cost.
type content struct{ at, size int64 }

func (c *content) next(most int) []byte {
	rest := pattern()[c.at%int64(len(pattern())):]
	rest = rest[:min(int64(len(rest)), int64(most), c.size-c.at)]
	c.at += int64(len(rest))
	return rest
}

func (c *content) Read(p []byte) (int, error) {
	if c.at == c.size {
		return 0, io.EOF
	}
	return copy(p, c.next(len(p))), nil
}

func (c *content) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		want := c.next(len(rest))
		if len(want) == 0 || !bytes.HasPrefix(rest, want) {
			return 0, errors.New("the download differs from the upload")
		}
		rest = rest[len(want):]
	}
	return len(p), nil
}

// check reads all that is left of the content from body.
func (c *content) check(body io.ReadCloser) error {
	defer body.Close()
	if _, err := io.CopyBuffer(c, struct{ io.Reader }{body}, make([]byte, block)); err != nil {
		return err
	} else if c.at != c.size {
		return io.ErrUnexpectedEOF
	}
	return nil
}
