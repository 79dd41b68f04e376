package units

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

const terabyte = 1_000_000_000_000

type byteUnit struct {
	name  string
	bytes int64
}

// Both lists run from the largest unit down.
var (
	decimalSizes = []byteUnit{{"PB", 1e15}, {"TB", terabyte}, {"GB", 1e9}, {"MB", 1e6}, {"kB", 1e3}}
	binarySizes  = []byteUnit{{"PiB", 1 << 50}, {"TiB", 1 << 40}, {"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}}
)

func sizeUnit(name string) (int64, error) {
	switch strings.ToLower(name) {
	case "b", "byte", "bytes":
		return 1, nil
	}
	for i, dec := range decimalSizes {
		switch bin := binarySizes[i]; {
		case strings.EqualFold(name, dec.name):
			return dec.bytes, nil
		case strings.EqualFold(name, bin.name), strings.EqualFold(name+"B", bin.name):
			return bin.bytes, nil
		case strings.EqualFold(name+"B", dec.name):
			return 0, fmt.Errorf("is ambiguous: write %s (powers of 1000) or %s (powers of 1024)", dec.name, bin.name)
		}
	}
	return 0, fmt.Errorf("has the unknown size unit %q: use B, kB, MB, GB, TB, PB, or KiB, MiB, GiB, TiB, PiB", name)
}

// A Size is a number of bytes.
type Size int64

// ParseSize reads a size such as "2TB", "1.5 TiB" or "4096", rounded down to a byte.
func ParseSize(s string) (Size, error) { return parse(s, readSize) }

func readSize(s string) (Size, error) {
	n, name, err := cutNumber(s, "2 TB")
	if err != nil {
		return 0, err
	}
	unit := int64(1)
	if name != "" {
		if unit, err = sizeUnit(name); err != nil {
			return 0, err
		}
	}
	bytes := roundDown(scale(n, unit, 1))
	// "1.000" is a thousand to many people, so bytes take no point at all.
	if unit == 1 && strings.Contains(s, ".") || bytes.Sign() == 0 && n.Sign() != 0 {
		return 0, errors.New(`is not a whole number of bytes: write digits alone, or a larger unit, like "1.5 GB"`)
	}
	if !bytes.IsInt64() {
		return 0, errors.New("is too large: the most is 9223 PB")
	}
	return Size(bytes.Int64()), nil
}

// String returns the shortest exact spelling.
func (s Size) String() string {
	best := fmt.Sprintf("%d B", int64(s))
	for _, units := range [][]byteUnit{decimalSizes, binarySizes} {
		for _, u := range units {
			// Two decimals are exact for multiples of a hundredth of the unit.
			if int64(s) >= u.bytes && int64(s)%u.bytes*100%u.bytes == 0 {
				if text := decimal(big.NewInt(int64(s)), big.NewInt(u.bytes), 2) + " " + u.name; len(text) < len(best) {
					best = text
				}
				break
			}
		}
	}
	return best
}

// MarshalText implements encoding.TextMarshaler.
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error { return unmarshal(s, text, ParseSize) }

// FormatSize writes a number of bytes for people, in powers of 1000 like
// prices, rounded to three significant digits.
func FormatSize(bytes int64) string {
	n := big.NewInt(bytes)
	for _, u := range decimalSizes {
		// What would round to 1000 of the next unit down is 1 of this one.
		if n.CmpAbs(big.NewInt(u.bytes-u.bytes/2000)) >= 0 {
			wholeDigits := len(strings.TrimPrefix(fmt.Sprint(bytes/u.bytes), "-"))
			return decimal(n, big.NewInt(u.bytes), max(0, 3-wholeDigits)) + " " + u.name
		}
	}
	return fmt.Sprintf("%d B", bytes)
}
