package main

// Truth tables for VPTERNLOGQ c, b, a, which overwrites a.
const (
	xor3 = "$0x96" // a ^ b ^ c
	chi  = "$0xd2" // a ^ (^b & c)
)

// avx512 writes the kernel of eight lanes. The state stays in 25 of the 32
// registers. The rounds are unrolled, so π only renames registers.
type avx512 struct {
	*assembly
	pool
	state [25]string // "" is a word known to be zero
}

func emitAVX512(a *assembly) {
	a.table("evenQuarters", 0, 1, 8, 9, 4, 5, 12, 13)
	a.table("oddQuarters", 2, 3, 10, 11, 6, 7, 14, 15)
	a.table("lowHalves", 0, 1, 8, 9, 2, 3, 10, 11)
	a.table("highHalves", 4, 5, 12, 13, 6, 7, 14, 15)
	k := &avx512{assembly: a, pool: newPool("Z", 32)}
	a.function("sumAVX512", 8, 0, func() {}, func() {
		k.absorb(k.load())
		k.comment("Round 0, where 15 words are zero.")
		k.firstRound()
		for round := 1; round < rounds-1; round++ {
			k.comment("Round %d.", round)
			k.round(round)
		}
		k.comment("Round %d, of which the digest needs four words.", rounds-1)
		k.store(k.lastRound())
	})
}

// fresh writes an instruction whose result goes to an unused register.
func (k *avx512) fresh(name string, operands ...string) string {
	result := k.take()
	k.op(name, append(operands, result)...)
	return result
}

// interleave consumes a and b, and returns their even and their odd words.
func (k *avx512) interleave(a, b string) (even, odd string) {
	defer k.release(a, b)
	return k.fresh("VPUNPCKLQDQ", b, a), k.fresh("VPUNPCKHQDQ", b, a)
}

// permute returns the words of a and b that a table picks.
func (k *avx512) permute(table, a, b string) string {
	result := k.fresh("VMOVDQU64", table+"<>(SB)")
	k.op("VPERMI2Q", b, a, result)
	return result
}

// load returns the eight words of eight blocks, a register to each word.
// Element 2i holds block i and element 2i+1 block i+4, which makes store cheap.
func (k *avx512) load() (words [8]string) {
	for half := range 2 {
		var even, odd [2]string
		for i := range 2 {
			rows := [2]string{k.take(), k.take()}
			for j, row := range rows {
				block := i + 4*j
				k.op("VMOVDQU64", at(64*block+32*half, "SI"), "Y"+row[1:])
				k.op("VINSERTI64X4", "$1", at(64*(block+2)+32*half, "SI"), row, row)
			}
			even[i], odd[i] = k.interleave(rows[0], rows[1])
		}
		for i, pair := range [][2]string{even, odd} {
			words[4*half+i] = k.permute("evenQuarters", pair[0], pair[1])
			words[4*half+i+2] = k.permute("oddQuarters", pair[0], pair[1])
			k.release(pair[:]...)
		}
	}
	return words
}

// absorb sets the state: the prefix moves the block up by one byte.
func (k *avx512) absorb(words [8]string) {
	carry := k.fresh("VPBROADCASTQ", "DX")
	for i, word := range words {
		next := k.fresh("VPSRLQ", "$56", word)
		k.op("VPSLLQ", "$8", word, word)
		k.op("VPORQ", carry, word, word)
		k.release(carry)
		k.state[i], carry = word, next
	}
	k.op("VPORQ.BCST", "padStart<>(SB)", carry, carry)
	k.state[padStartWord] = carry
	k.state[padEndWord] = k.fresh("VPBROADCASTQ", "padEnd<>(SB)")
}

// parities returns the XOR of each column.
func (k *avx512) parities() (parity [5]string) {
	var rest [5][]string
	for word, register := range k.state {
		if register != "" {
			rest[word%5] = append(rest[word%5], register)
		}
	}
	for x, column := range rest {
		if len(column)%2 == 0 {
			parity[x], rest[x] = k.fresh("VPXORQ", column[0], column[1]), column[2:]
		} else {
			parity[x], rest[x] = k.fresh("VMOVDQA64", column[0]), column[1:]
		}
	}
	for i := 0; i < 4; i += 2 {
		for x, column := range rest {
			if i < len(column) {
				k.op("VPTERNLOGQ", xor3, column[i+1], column[i], parity[x])
			}
		}
	}
	return parity
}

// theta applies θ to the words for which needed is true.
func (k *avx512) theta(needed func(word int) bool) {
	parity := k.parities()
	for x := range 5 {
		rotated := k.fresh("VPROLQ", "$1", parity[(x+1)%5])
		for word := x; word < 25; word += 5 {
			if needed(word) {
				k.op("VPTERNLOGQ", xor3, rotated, parity[(x+4)%5], k.state[word])
			}
		}
		k.release(rotated)
	}
	k.release(parity[:]...)
}

// row applies ρ and π, and returns row y.
func (k *avx512) row(y int) (row [5]string) {
	for x := range row {
		word, rotation := source(x, y)
		row[x] = k.state[word]
		if rotation != 0 {
			k.op("VPROLQ", imm(rotation), row[x], row[x])
		}
	}
	return row
}

// chi applies χ to the first count words of a row, in place.
func (k *avx512) chi(row [5]string, count int) {
	first, second := k.fresh("VMOVDQA64", row[0]), k.fresh("VMOVDQA64", row[1])
	inputs := append(row[:], first, second)
	for x := range count {
		k.op("VPTERNLOGQ", chi, inputs[x+2], inputs[x+1], row[x])
	}
	k.release(first, second)
}

// finish applies χ and ι to rows, and makes them the state.
func (k *avx512) finish(round int, row func(y int) [5]string) {
	var next [25]string
	for y := range 5 {
		words := row(y)
		k.chi(words, 5)
		if y == 0 {
			k.op("VPXORQ.BCST", roundConstant(round), words[0], words[0])
		}
		copy(next[5*y:], words[:])
	}
	k.state = next
}

func (k *avx512) round(round int) {
	k.theta(func(int) bool { return true })
	k.finish(round, k.row)
}

// firstRound uses that θ turns a zero word into its column's effect, which ρ
// can read directly.
func (k *avx512) firstRound() {
	parity := k.parities()
	var effect [5]string
	for x := range effect {
		effect[x] = k.fresh("VPROLQ", "$1", parity[(x+1)%5])
		k.op("VPXORQ", parity[(x+4)%5], effect[x], effect[x])
	}
	k.release(parity[:]...)
	k.finish(0, func(y int) (row [5]string) {
		for x := range row {
			word, rotation := source(x, y)
			if row[x] = k.state[word]; row[x] == "" {
				row[x] = k.fresh("VPROLQ", imm(rotation), effect[word%5])
				continue
			}
			k.op("VPXORQ", effect[word%5], row[x], row[x])
			if rotation != 0 {
				k.op("VPROLQ", imm(rotation), row[x], row[x])
			}
		}
		return row
	})
	k.release(effect[:]...)
}

// lastRound returns the digest, which comes from the state's diagonal alone.
func (k *avx512) lastRound() []string {
	k.theta(func(word int) bool { return word%5 == word/5 })
	row := k.row(0)
	k.chi(row, digestWords)
	k.op("VPXORQ.BCST", roundConstant(rounds-1), row[0], row[0])
	return row[:digestWords]
}

// store writes the eight digests one after another.
func (k *avx512) store(digest []string) {
	even01, odd01 := k.interleave(digest[0], digest[1])
	even23, odd23 := k.interleave(digest[2], digest[3])
	for i, pair := range [][2]string{{even01, even23}, {odd01, odd23}} {
		for j, table := range []string{"lowHalves", "highHalves"} {
			k.op("VMOVDQU64", k.permute(table, pair[0], pair[1]), at(128*i+64*j, "DI"))
		}
	}
}
