package metafile

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/klauspost/reedsolomon"
	"pgregory.net/rapid"

	"github.com/usnode/usnode/proof"
)

// plainEncode is the format's definition, with no care for speed.
func plainEncode(k, n int, data []byte) [][]byte {
	padded := append(bytes.Clone(data), make([]byte, (64*k-len(data)%(64*k))%(64*k))...)
	shards := make([][]byte, n)
	for j := range len(padded) / 64 {
		shards[j%k] = append(shards[j%k], padded[j*64:][:64]...)
	}
	for i := k; i < n; i++ {
		shards[i] = make([]byte, len(shards[0]))
	}
	if len(data) > 0 {
		check(must(reedsolomon.New(k, n-k)).Encode(shards))
	}
	return shards
}

func drawCase(t *rapid.T) (*Coder, []byte) {
	k := rapid.IntRange(1, 24).Draw(t, "k")
	n := k + rapid.IntRange(0, 32).Draw(t, "parity")
	// Sizes cluster around the boundaries of stripes, tiles and blocks.
	unit := rapid.SampledFrom([]int{64, 64 * k, 64 * k * tileStripes, k * encodeBlock}).Draw(t, "unit")
	size := unit*rapid.IntRange(0, 2).Draw(t, "units") + rapid.IntRange(-200, 200).Draw(t, "extra")
	return must(NewCoder(k, n)), randomBytes(size, max(size, 1))
}

func TestEncodeMatchesTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, data := drawCase(t)
		if !slices.EqualFunc(encode(c, data), plainEncode(c.k, c.n, data), bytes.Equal) {
			t.Fatal("the shards differ")
		}
	})
	data := randomBytes(1, 20_000)
	for _, kn := range [][2]int{{1, 1}, {1, 256}, {10, 30}, {128, 256}, {256, 256}} {
		if !slices.EqualFunc(encode(must(NewCoder(kn[0], kn[1])), data), plainEncode(kn[0], kn[1], data), bytes.Equal) {
			t.Errorf("%d-of-%d: the shards differ", kn[0], kn[1])
		}
	}
}

func TestAnyKShardsGiveAllBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, data := drawCase(t)
		want, shards := encode(c, data), encode(c, data)
		buffers := slices.Clone(shards)
		lost := rapid.SliceOfNDistinct(rapid.IntRange(0, c.n-1), 0, c.n-c.k, rapid.ID).Draw(t, "lost")
		for _, i := range lost {
			clear(shards[i])
			shards[i] = shards[i][:0]
		}
		dataOnly := rapid.Bool().Draw(t, "dataOnly")
		check(c.Reconstruct(shards, dataOnly))
		for i := range shards {
			if dataOnly && i >= c.k && slices.Contains(lost, i) {
				if len(shards[i]) != 0 {
					t.Fatalf("parity shard %d was rebuilt", i)
				}
			} else if !bytes.Equal(shards[i], want[i]) || &shards[i][0] != &buffers[i][0] {
				t.Fatalf("shard %d is wrong or has moved", i)
			}
		}
	})
}

func TestJoinGivesAnyRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, data := drawCase(t)
		shards := encode(c, data)
		skip := rapid.IntRange(0, len(data)).Draw(t, "skip")
		end := len(data) - rapid.IntRange(0, len(data)-skip).Draw(t, "cut")
		got := make([]byte, end-skip)
		c.Join(got, shards, skip)
		if !bytes.Equal(got, data[skip:end]) {
			t.Fatal("the range differs")
		}
	})
}

// A pooled buffer's spare capacity holds another file's bytes.
func TestJoinNeverReadsPastAShard(t *testing.T) {
	for _, size := range []int{129, 256} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("joined %d bytes out of 128", size)
				}
			}()
			must(NewCoder(2, 2)).Join(make([]byte, size), [][]byte{make([]byte, 64, 999), make([]byte, 64, 999)}, 0)
		}()
	}
}

func TestCoderIsSharedBetweenGoroutines(t *testing.T) {
	c := must(NewCoder(10, 30))
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			data := randomBytes(i, 500_000)
			shards := encode(c, data)
			clear(shards[i : i+20])
			check(c.Reconstruct(shards, true))
			got := make([]byte, len(data))
			if c.Join(got, shards, 0); !bytes.Equal(got, data) {
				t.Error("the data differs")
			}
		})
	}
	wg.Wait()
}

func TestCoderRefusals(t *testing.T) {
	for _, kn := range [][2]int{{0, 1}, {-1, 3}, {4, 3}, {10, 257}} {
		_, err := NewCoder(kn[0], kn[1])
		wantError(t, err, "not a valid code")
	}
	c, s := must(NewCoder(2, 3)), make([]byte, 128)
	wantError(t, c.Encode(s, [][]byte{s[:64], s[:64]}), "got 2 shards")
	wantError(t, c.Encode(s, [][]byte{s[:64], s[:64], s}), "shard 2 has 128 bytes")
	wantError(t, c.Reconstruct([][]byte{s, s}, true), "got 2 shards")
	wantError(t, c.Reconstruct([][]byte{s, nil, nil}, true), "2 are needed")
	wantError(t, c.Reconstruct([][]byte{s, nil, s[:64]}, true), "sizes")
	check(c.Encode(nil, make([][]byte, 3)))
}

// benchmarkCodes measures file bytes a second, a sector on each host at a time.
func benchmarkCodes(b *testing.B, step func(c *Coder, data []byte, shards [][]byte)) {
	for _, kn := range [][2]int{{1, 1}, {3, 6}, {10, 30}} {
		b.Run(fmt.Sprintf("%d-of-%d", kn[0], kn[1]), func(b *testing.B) {
			c, data := must(NewCoder(kn[0], kn[1])), randomBytes(1, kn[0]*proof.SectorSize)
			shards := encode(c, data)
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				step(c, data, shards)
			}
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	benchmarkCodes(b, func(c *Coder, data []byte, shards [][]byte) { check(c.Encode(data, shards)) })
}

func BenchmarkJoin(b *testing.B) {
	benchmarkCodes(b, func(c *Coder, data []byte, shards [][]byte) { c.Join(data, shards, 0) })
}

func BenchmarkReconstruct(b *testing.B) {
	benchmarkCodes(b, func(c *Coder, _ []byte, shards [][]byte) {
		for i := range min(c.k, c.n-c.k) {
			shards[i] = shards[i][:0]
		}
		check(c.Reconstruct(shards, true))
	})
}

// BenchmarkCopy is the floor for striping and joining.
func BenchmarkCopy(b *testing.B) {
	benchmarkCodes(b, func(c *Coder, data []byte, shards [][]byte) {
		for i, s := range shards[:c.k] {
			copy(data[i*len(s):], s)
		}
	})
}
