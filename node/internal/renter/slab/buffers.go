package slab

import (
	"math/bits"
	"sync"

	"github.com/usnode/usnode/proof"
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

// NewBuffer returns size bytes of any content.
func NewBuffer(size int) []byte {
	if size >= smallestPooled {
		if pooled, ok := pools[bits.Len(uint(size-1))].Get().(*[]byte); ok {
			return (*pooled)[:size]
		}
	}
	return make([]byte, size, bufferSize(size))
}

// FreeBuffers recycles what NewBuffer returned. Nothing may use the buffers afterwards.
func FreeBuffers(buffers ...[]byte) {
	for _, b := range buffers {
		if size := cap(b); size >= smallestPooled && size&(size-1) == 0 {
			pools[bits.Len(uint(size-1))].Put(&b)
		}
	}
}

// SegmentBytes is the length of so many segments.
func SegmentBytes[N int | uint32](segments N) int { return int(segments) * proof.SegmentSize }
