//go:build !purego

package keccak

import "golang.org/x/sys/cpu"

// Supported lists the kernels that this machine can run, fastest first.
func Supported() []Kernel {
	var kernels []Kernel
	// Loading half a register of the upper sixteen needs the VL extension.
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL {
		kernels = append(kernels, AVX512)
	}
	if cpu.X86.HasAVX2 {
		kernels = append(kernels, AVX2)
	}
	return append(kernels, Portable)
}

// The kernels hash a group of eight messages at once.
const (
	groupIn  = 8 * blockSize
	groupOut = 8 * digestSize
)

func (k Kernel) sum(dst, src []byte, prefix byte) {
	if k == Portable {
		sumPortable(dst, src, prefix)
		return
	}
	for ; len(src) >= groupIn; dst, src = dst[groupOut:], src[groupIn:] {
		k.sumGroup(&dst[0], &src[0], prefix)
	}
	if len(src) == 0 {
		return
	}
	var padded [groupIn]byte
	copy(padded[:], src)
	if k == AVX2 && len(src) <= groupIn/2 {
		sumAVX2Half(&padded[0], &padded[0], uint64(prefix))
	} else {
		k.sumGroup(&padded[0], &padded[0], prefix)
	}
	copy(dst, padded[:])
}

// sumGroup calls the assembly by name: through a function value, the buffers
// would escape to the heap.
func (k Kernel) sumGroup(dst, src *byte, prefix byte) {
	if k == AVX512 {
		sumAVX512(dst, src, uint64(prefix))
	} else {
		sumAVX2(dst, src, uint64(prefix))
	}
}

// Each kernel reads all its blocks before it writes a digest.

//go:noescape
func sumAVX512(dst, src *byte, prefix uint64)

//go:noescape
func sumAVX2(dst, src *byte, prefix uint64)

// sumAVX2Half hashes four messages.
//
//go:noescape
func sumAVX2Half(dst, src *byte, prefix uint64)
