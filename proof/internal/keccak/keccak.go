// Package keccak computes Keccak-256 of many 65-byte messages at once.
package keccak

import "golang.org/x/crypto/sha3"

// A Kernel is one implementation of Sum.
type Kernel int

// Active is the kernel to use.
var Active Kernel

func (k Kernel) String() string { return "portable" }

// Sum writes keccak256(prefix ‖ block) to dst for each 64-byte block of src.
func (k Kernel) Sum(dst, src []byte, prefix byte) {
	h := sha3.NewLegacyKeccak256()
	message := [65]byte{prefix}
	for ; len(src) > 0; dst, src = dst[32:], src[64:] {
		copy(message[1:], src)
		h.Reset()
		h.Write(message[:])
		h.Sum(dst[:0])
	}
}
