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

const maxLanes = 8

func (k Kernel) sum(dst, src []byte, prefix byte) {
	lanes := maxLanes
	switch k {
	case Portable:
		sumPortable(dst, src, prefix)
		return
	case AVX2:
		lanes = 4
	}
	groups := len(src) / (lanes * blockSize)
	if groups > 0 {
		k.sumGroups(&dst[0], &src[0], groups, prefix)
	}
	// Even for one message, a group with idle lanes beats the scalar code.
	if done := groups * lanes; done*blockSize < len(src) {
		var group [maxLanes * blockSize]byte
		copy(group[:], src[done*blockSize:])
		k.sumGroups(&group[0], &group[0], 1, prefix)
		copy(dst[done*digestSize:], group[:])
	}
}

// sumGroups calls the assembly directly: through a function value, the
// buffers would escape to the heap.
func (k Kernel) sumGroups(dst, src *byte, groups int, prefix byte) {
	if k == AVX512 {
		sumAVX512(dst, src, groups, uint64(prefix))
	} else {
		sumAVX2(dst, src, groups, uint64(prefix))
	}
}

// sumAVX512 hashes one or more groups of eight blocks.
//
//go:noescape
func sumAVX512(dst, src *byte, groups int, prefix uint64)

// sumAVX2 hashes one or more groups of four blocks.
//
//go:noescape
func sumAVX2(dst, src *byte, groups int, prefix uint64)
