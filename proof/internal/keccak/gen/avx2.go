package main

import "slices"

// avx2 writes the kernel of four lanes. Sixteen registers cannot hold the
// state, so each round reads it from one buffer and writes it to the other,
// and gathers the next round's parities in registers as it goes. The middle
// rounds are a loop, to stay within the CPU's cache of decoded instructions.
type avx2 struct {
	*assembly
	pool
	parity [5]string
}

const (
	stateSize = 25 * 32

	// The registers that point at the two buffers.
	bufferA = "R8"
	bufferB = "R9"
)

func slot(buffer string, word int) string { return at(32*word, buffer) }

func emitAVX2(a *assembly) {
	a.table("rotate8", 0x0605040302010007, 0x0e0d0c0b0a09080f, 0x0605040302010007, 0x0e0d0c0b0a09080f)
	a.table("rotate56", 0x0007060504030201, 0x080f0e0d0c0b0a09, 0x0007060504030201, 0x080f0e0d0c0b0a09)
	k := &avx2{assembly: a, pool: newPool("Y", 16)}
	for x := range k.parity {
		k.parity[x] = k.take()
	}
	alignBuffers := func() {
		k.op("LEAQ", "31(SP)", bufferA)
		k.op("ANDQ", "$-32", bufferA)
		k.op("LEAQ", at(stateSize, bufferA), bufferB)
	}
	a.function("sumAVX2", 4, 2*stateSize+32, alignBuffers, func() {
		k.absorb()
		k.comment("Round 0, where 15 words are zero.")
		k.round(bufferA, bufferB, roundConstant(0), func(word int) bool { return word > padStartWord && word != padEndWord })

		k.comment("Rounds 1 to %d, two at a time.", rounds-2)
		k.op("LEAQ", roundConstant(1), "AX")
		k.op("MOVQ", imm((rounds-2)/2), "BX")
		k.line("\npair:")
		k.round(bufferB, bufferA, "0(AX)", noneZero)
		k.round(bufferA, bufferB, "8(AX)", noneZero)
		k.op("ADDQ", "$16", "AX")
		k.op("DECQ", "BX")
		k.op("JNZ", "pair")

		k.comment("Round %d, of which the digest needs four words.", rounds-1)
		k.store(k.lastRound(bufferB))
	})
}

func noneZero(int) bool { return false }

// fresh writes an instruction whose result goes to an unused register.
func (k *avx2) fresh(name string, operands ...string) string {
	result := k.take()
	k.op(name, append(operands, result)...)
	return result
}

// interleave consumes a and b, and returns their even and their odd words.
func (k *avx2) interleave(a, b string) (even, odd string) {
	defer k.release(a, b)
	return k.fresh("VPUNPCKLQDQ", b, a), k.fresh("VPUNPCKHQDQ", b, a)
}

// absorb sets the non-zero words of buffer A, and their parities, from four
// blocks. The prefix moves each block up by one byte.
func (k *avx2) absorb() {
	set := func(word int, value string) {
		k.op("VMOVDQA", value, slot(bufferA, word))
		if parity := k.parity[word%5]; word < 5 {
			k.op("VMOVDQA", value, parity)
		} else {
			k.op("VPXOR", value, parity, parity)
		}
		k.release(value)
	}
	carry := k.take()
	k.op("VMOVQ", "DX", "X"+carry[1:])
	k.op("VPBROADCASTQ", "X"+carry[1:], carry)
	for word := 0; word < 8; word += 2 {
		rows := [2]string{k.take(), k.take()}
		for block, row := range rows {
			k.op("VMOVDQU", at(64*block+8*word, "SI"), "X"+row[1:])
			k.op("VINSERTI128", "$1", at(64*(block+2)+8*word, "SI"), row, row)
		}
		even, odd := k.interleave(rows[0], rows[1])
		for i, value := range []string{even, odd} {
			next := k.fresh("VPSRLQ", "$56", value)
			k.op("VPSLLQ", "$8", value, value)
			k.op("VPOR", carry, value, value)
			k.release(carry)
			carry = next
			set(word+i, value)
		}
	}
	k.xorConstant("padStart<>(SB)", carry)
	set(padStartWord, carry)
	set(padEndWord, k.fresh("VPBROADCASTQ", "padEnd<>(SB)"))
}

func (k *avx2) xorConstant(address, register string) {
	constant := k.fresh("VPBROADCASTQ", address)
	k.op("VPXOR", constant, register, register)
	k.release(constant)
}

// rotate sets dst to src rotated left. Shifts have fewer ports than additions
// and shuffles, so it avoids them where it can.
func (k *avx2) rotate(src string, by int, dst string) {
	switch by {
	case 8:
		k.op("VPSHUFB", "rotate8<>(SB)", src, dst)
	case 56:
		k.op("VPSHUFB", "rotate56<>(SB)", src, dst)
	default:
		low := k.fresh("VPSRLQ", imm(64-by), src)
		if by == 1 {
			k.op("VPADDQ", src, src, dst)
		} else {
			k.op("VPSLLQ", imm(by), src, dst)
		}
		k.op("VPOR", low, dst, dst)
		k.release(low)
	}
}

// effects returns what θ adds to each column.
func (k *avx2) effects() (effect [5]string) {
	for x := range effect {
		effect[x] = k.take()
		k.rotate(k.parity[(x+1)%5], 1, effect[x])
		k.op("VPXOR", k.parity[(x+4)%5], effect[x], effect[x])
	}
	return effect
}

// row applies θ, ρ and π, and returns row y.
func (k *avx2) row(y int, from string, effect [5]string, zero func(word int) bool) (row [5]string) {
	for x := range row {
		word, rotation := source(x, y)
		row[x] = k.take()
		value := effect[word%5]
		if !zero(word) {
			k.op("VPXOR", slot(from, word), value, row[x])
			value = row[x]
		}
		if rotation != 0 {
			k.rotate(value, rotation, row[x])
		}
	}
	return row
}

// chi sets dst to word x of χ of a row.
func (k *avx2) chi(row [5]string, x int, dst string) {
	k.op("VPANDN", row[(x+2)%5], row[(x+1)%5], dst)
	k.op("VPXOR", row[x], dst, dst)
}

func (k *avx2) round(from, to, constant string, zero func(word int) bool) {
	effect := k.effects()
	for y := range 5 {
		row := k.row(y, from, effect, zero)
		if y == 0 {
			for x, parity := range k.parity {
				k.chi(row, x, parity)
				if x == 0 {
					k.xorConstant(constant, parity)
				}
				k.op("VMOVDQA", parity, slot(to, x))
			}
		} else {
			result := k.take()
			for x, parity := range k.parity {
				k.chi(row, x, result)
				k.op("VMOVDQA", result, slot(to, x+5*y))
				k.op("VPXOR", result, parity, parity)
			}
			k.release(result)
		}
		k.release(row[:]...)
	}
	k.release(effect[:]...)
}

// lastRound returns the digest, which comes from the state's diagonal alone.
func (k *avx2) lastRound(from string) []string {
	effect := k.effects()
	row := k.row(0, from, effect, noneZero)
	digest := slices.Clone(k.parity[:digestWords])
	for x, word := range digest {
		k.chi(row, x, word)
	}
	k.xorConstant(roundConstant(rounds-1), digest[0])
	k.release(append(effect[:], row[:]...)...)
	return digest
}

// store writes the four digests one after another.
func (k *avx2) store(digest []string) {
	even01, odd01 := k.interleave(digest[0], digest[1])
	even23, odd23 := k.interleave(digest[2], digest[3])
	for i, pair := range [][2]string{{even01, even23}, {odd01, odd23}} {
		for j, halves := range []string{"$0x20", "$0x31"} {
			k.op("VMOVDQU", k.fresh("VPERM2I128", halves, pair[1], pair[0]), at(32*i+64*j, "DI"))
		}
	}
}
