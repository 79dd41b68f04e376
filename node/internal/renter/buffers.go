package renter

import (
	"math/bits"
	"sync"

	"github.com/usnode/usnode/proof"
)

// What transfers may hold in memory, all together.
const (
	uploadMemory   = 256 << 20
	downloadMemory = 128 << 20
)

const smallestPooled = 64 << 10

// pools[i] holds buffers of 2^i bytes.
var pools [bits.UintSize]sync.Pool

// bufferSize is the memory that a buffer for size bytes takes.
func bufferSize(size int) int {
	if size < smallestPooled {
		return size
	}
	return 1 << bits.Len(uint(size-1))
}

// newBuffer returns size bytes of any content.
func newBuffer(size int) []byte {
	if size >= smallestPooled {
		if pooled, ok := pools[bits.Len(uint(size-1))].Get().(*[]byte); ok {
			return (*pooled)[:size]
		}
	}
	return make([]byte, size, bufferSize(size))
}

// freeBuffers recycles what newBuffer returned. Nothing may use the buffers afterwards.
func freeBuffers(buffers ...[]byte) {
	for _, b := range buffers {
		if size := cap(b); size >= smallestPooled && size&(size-1) == 0 {
			pools[bits.Len(uint(size-1))].Put(&b)
		}
	}
}

func segmentBytes[N int | uint32](segments N) int { return int(segments) * proof.SegmentSize }
