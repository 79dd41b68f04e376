// Package units reads and writes money, prices, sizes and durations as people
// type them. Nothing passes through a float. String and MarshalText are exact,
// and parse back to the same value; the Format functions round, for display.
package units

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"unicode"
)

// maxInput bounds the work of parsing. A 256-bit amount has 78 digits.
const maxInput = 128

// parse trims s, hands it to read, and names it in any error.
func parse[T any](s string, read func(string) (T, error)) (T, error) {
	var zero T
	if len(s) > maxInput {
		return zero, fmt.Errorf("%.20q... is longer than %d bytes", s, maxInput)
	}
	v, err := read(strings.TrimSpace(s))
	if err != nil {
		return zero, fmt.Errorf("%q %w", s, err)
	}
	return v, nil
}

// unmarshal sets *v from text, and leaves it alone on an error.
func unmarshal[T any](v *T, text []byte, parse func(string) (T, error)) error {
	parsed, err := parse(string(text))
	if err == nil {
		*v = parsed
	}
	return err
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// cutNumber reads the decimal number that s begins with.
func cutNumber(s, example string) (n *big.Rat, rest string, err error) {
	if strings.HasPrefix(s, "-") || strings.HasPrefix(s, "−") {
		return nil, "", errors.New("is negative: write zero or more")
	}
	rest = strings.TrimLeftFunc(s, func(r rune) bool { return isDigit(r) || r == '.' || r == ',' })
	digits := s[:len(s)-len(rest)]
	rest = strings.TrimSpace(rest)
	switch {
	case strings.Trim(digits, ".,") == "":
		return nil, "", fmt.Errorf("lacks a number: write it like %q", example)
	case strings.Contains(digits, ","):
		return nil, "", errors.New("is ambiguous, as a comma may mark decimals or thousands: use a point for decimals (1.5) and nothing for thousands (1500)")
	case strings.Count(digits, ".") > 1 || strings.IndexAny(rest, "0123456789'’_") == 0:
		return nil, "", errors.New("has separators in its number: write the digits together (1500000), with one point at most")
	case len(rest) > 1 && strings.ContainsRune("eE", rune(rest[0])) && strings.ContainsRune("+-0123456789", rune(rest[1])):
		return nil, "", fmt.Errorf("has an exponent: write the digits out, like %q", example)
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	numerator, ok := new(big.Int).SetString(whole+fraction, 10)
	if !ok {
		return nil, "", fmt.Errorf("lacks a number: write it like %q", example)
	}
	return new(big.Rat).SetFrac(numerator, pow10(len(fraction))), rest, nil
}

// cutLetters splits s after its leading letters.
func cutLetters(s string) (letters, rest string) {
	rest = strings.TrimLeftFunc(s, unicode.IsLetter)
	return s[:len(s)-len(rest)], rest
}

func pow10(n int) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

func scale(n *big.Rat, numerator, denominator int64) *big.Rat {
	return new(big.Rat).Mul(n, big.NewRat(numerator, denominator))
}

func roundDown(n *big.Rat) *big.Int { return new(big.Int).Quo(n.Num(), n.Denom()) }

// decimal writes n/unit, rounded to at most places digits after the point.
func decimal(n, unit *big.Int, places int) string {
	s := new(big.Rat).SetFrac(n, unit).FloatString(places) // exact, despite its name
	if places > 0 {
		s = strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
	}
	return s
}
