package units

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// coinDecimals holds, for each unit of money, its size in wei as a power of ten.
var coinDecimals = map[string]int{"wei": 0, "gwei": 9, "eth": 18, "ether": 18}

// An amount is wei in decimal, and "" for zero, so that values are immutable and == compares them.
type amount string

func amountOf(wei *big.Int) amount {
	if wei == nil || wei.Sign() == 0 {
		return ""
	}
	return amount(wei.String())
}

func (a amount) wei() *big.Int {
	if n, ok := new(big.Int).SetString(string(a), 10); ok {
		return n
	}
	return new(big.Int)
}

func (a amount) String() string {
	wei := a.wei()
	unit, decimals := coinFor(wei)
	return decimal(wei, pow10(decimals), decimals) + " " + unit
}

// coinFor picks the unit in which wei reads best.
func coinFor(wei *big.Int) (unit string, decimals int) {
	switch {
	case wei.Sign() == 0 || wei.CmpAbs(pow10(13)) >= 0:
		return "ETH", 18
	case wei.CmpAbs(pow10(6)) >= 0:
		return "gwei", 9
	}
	return "wei", 0
}

func readWei(s, example string) (*big.Rat, error) {
	n, unit, err := cutNumber(s, example)
	if err != nil {
		return nil, err
	}
	if unit == "" {
		return nil, fmt.Errorf("has no unit: add ETH, gwei or wei, like %q", example)
	}
	decimals, ok := coinDecimals[strings.ToLower(unit)]
	if !ok {
		return nil, fmt.Errorf("has the unknown unit %q: use ETH, gwei or wei, like %q", unit, example)
	}
	if n.Mul(n, new(big.Rat).SetInt(pow10(decimals))); !n.IsInt() {
		return nil, fmt.Errorf("is finer than a wei: use at most %d decimals with %s", decimals, unit)
	}
	return n, nil
}

// toAmount rounds down to a wei, but never turns a price into a gift.
func toAmount(wei *big.Rat) (amount, error) {
	n := roundDown(wei)
	if n.Sign() == 0 && wei.Sign() != 0 {
		return "", errors.New("comes to less than a wei for a TB: write zero, or a higher price")
	}
	if n.BitLen() > 256 {
		return "", errors.New("is more than a chain can count: write a smaller amount")
	}
	return amountOf(n), nil
}

// Money is an amount of the chain's coin. The zero value is zero wei.
type Money struct{ amount amount }

// MoneyOf returns wei as Money. Nil counts as zero.
func MoneyOf(wei *big.Int) Money { return Money{amountOf(wei)} }

// ParseMoney reads an amount such as "0.5 ETH", "5 gwei" or "10 wei".
func ParseMoney(s string) (Money, error) {
	return parse(s, func(s string) (Money, error) {
		wei, err := readWei(s, "0.5 ETH")
		if err != nil {
			return Money{}, err
		}
		a, err := toAmount(wei)
		return Money{a}, err
	})
}

// Wei returns a copy of the amount, never nil.
func (m Money) Wei() *big.Int { return m.amount.wei() }

func (m Money) String() string { return m.amount.String() }

// MarshalText implements encoding.TextMarshaler.
func (m Money) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Money) UnmarshalText(text []byte) error { return unmarshal(m, text, ParseMoney) }

// FormatMoney writes wei for people, rounded to four significant digits but
// with its whole part in full. Nil counts as zero.
func FormatMoney(wei *big.Int) string {
	if wei == nil {
		wei = new(big.Int)
	}
	unit, decimals := coinFor(wei)
	wholeDigits := len(new(big.Int).Abs(wei).String()) - decimals
	return decimal(wei, pow10(decimals), max(0, 4-wholeDigits)) + " " + unit
}
