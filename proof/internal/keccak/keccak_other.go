//go:build !amd64 || purego

package keccak

// Supported lists the kernels that this machine can run, fastest first.
func Supported() []Kernel { return []Kernel{Portable} }

func (Kernel) sum(dst, src []byte, prefix byte) { sumPortable(dst, src, prefix) }
