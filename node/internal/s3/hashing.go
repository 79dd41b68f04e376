package s3

import (
	"hash"
	"io"
	"sync"
)

const (
	blockSize   = 256 << 10
	blocksAhead = 4
)

// A block is a piece of a stream, shared by the hashes and the consumer.
type block struct {
	buffer [blockSize]byte
	data   []byte
	err    error // what follows data
	hashed sync.WaitGroup
}

var blockPool = sync.Pool{New: func() any { return new(block) }}

// A hashingReader reads ahead on one goroutine and feeds each hash on one more, so that its
// consumer only pays for a copy. That copy is the price of the overlap: a Read may not keep
// the caller's buffer. The hashes are complete once Read has returned an error.
type hashingReader struct {
	filled  chan *block
	stop    chan struct{}
	workers sync.WaitGroup
	current *block
	unread  []byte
}

func newHashingReader(from io.Reader, hashes []hash.Hash) *hashingReader {
	r := &hashingReader{filled: make(chan *block, blocksAhead), stop: make(chan struct{})}
	feeds := make([]chan *block, len(hashes))
	for i, h := range hashes {
		feeds[i] = make(chan *block, blocksAhead)
		r.workers.Go(func() {
			for b := range feeds[i] {
				h.Write(b.data)
				b.hashed.Done()
			}
		})
	}
	r.workers.Go(func() {
		r.readAhead(from, feeds)
		for _, feed := range feeds {
			close(feed)
		}
	})
	return r
}

func (r *hashingReader) readAhead(from io.Reader, feeds []chan *block) {
	for err := error(nil); err == nil; {
		b, size := blockPool.Get().(*block), 0
		for size < blockSize && err == nil {
			var n int
			n, err = from.Read(b.buffer[size:])
			size += n
		}
		b.data, b.err = b.buffer[:size], err
		b.hashed.Add(len(feeds))
		for _, feed := range feeds {
			feed <- b
		}
		select {
		case r.filled <- b:
		case <-r.stop:
			return
		}
	}
}

func (r *hashingReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if b := r.current; b != nil {
			if b.hashed.Wait(); b.err != nil {
				return 0, b.err
			}
			blockPool.Put(b)
		}
		r.current = <-r.filled
		r.unread = r.current.data
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// close waits for the goroutines. The caller must first interrupt a source that is blocked.
func (r *hashingReader) close() {
	close(r.stop)
	r.workers.Wait()
	if r.current != nil {
		blockPool.Put(r.current)
	}
}
