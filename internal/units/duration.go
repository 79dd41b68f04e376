package units

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"
)

const (
	day   = 24 * time.Hour
	month = 30 * day
)

// timeUnits runs from the largest unit down. Those up to a day are written, by their first name.
var timeUnits = []struct {
	length time.Duration
	names  []string
}{
	{365 * day, []string{"y", "yr", "yrs", "year", "years"}},
	{month, []string{"mo", "month", "months"}},
	{7 * day, []string{"w", "wk", "wks", "week", "weeks"}},
	{day, []string{"d", "day", "days"}},
	{time.Hour, []string{"h", "hr", "hrs", "hour", "hours"}},
	{time.Minute, []string{"m", "min", "mins", "minute", "minutes"}},
	{time.Second, []string{"s", "sec", "secs", "second", "seconds"}},
	{time.Millisecond, []string{"ms", "millisecond", "milliseconds"}},
	{time.Microsecond, []string{"us", "µs", "μs"}},
	{time.Nanosecond, []string{"ns"}},
}

func timeUnit(name string) (time.Duration, error) {
	if name == "M" {
		return 0, errors.New(`is ambiguous, as "M" may be minutes or months: write "min" or "months"`)
	}
	for _, u := range timeUnits {
		if slices.Contains(u.names, strings.ToLower(name)) {
			return u.length, nil
		}
	}
	return 0, fmt.Errorf("has the unknown time unit %q: use ms, s, m, h, d, week, month or year", name)
}

// A Duration is a time.Duration that also knows days, weeks, months of 30 days and years of 365.
type Duration time.Duration

// ParseDuration reads a duration such as "90d", "1h30m", "2 weeks" or "250ms".
func ParseDuration(s string) (Duration, error) { return parse(s, readDuration) }

func readDuration(s string) (Duration, error) {
	total := new(big.Rat)
	var previous time.Duration
	for previous == 0 || s != "" {
		n, rest, err := cutNumber(s, "1h30m")
		if err != nil {
			return 0, err
		}
		name, rest := cutLetters(rest)
		if name == "" {
			return 0, errors.New(`has a number with no unit: add s, m, h or d, like "90d" or "1h30m"`)
		}
		unit, err := timeUnit(name)
		if err != nil {
			return 0, err
		}
		if previous > month && name == "m" {
			return 0, errors.New(`is ambiguous, as "m" after years may be minutes or months: write "min" or "months"`)
		}
		// In "6m 3d" too, the m was meant as months.
		if previous != 0 && unit >= previous {
			return 0, errors.New(`has its units out of order: go from large to small, like "1d 12h 30m" (m is minutes)`)
		}
		total.Add(total, scale(n, int64(unit), 1))
		previous, s = unit, strings.TrimSpace(rest)
	}
	if !total.IsInt() {
		return 0, errors.New("is finer than a nanosecond: use fewer decimals")
	}
	if !total.Num().IsInt64() {
		return 0, errors.New("is too long: the most is 292 years")
	}
	return Duration(total.Num().Int64()), nil
}

// Duration returns d as the standard library's type.
func (d Duration) Duration() time.Duration { return time.Duration(d) }

func (d Duration) String() string { return spell(time.Duration(d), len(timeUnits), "") }

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error { return unmarshal(d, text, ParseDuration) }

// FormatDuration writes d for people, cut to its two largest units: "3d 4h", "12s", "250ms".
func FormatDuration(d time.Duration) string {
	if d.Abs() >= time.Second {
		return spell(d.Truncate(time.Second), 2, " ")
	}
	return spell(d, 1, "")
}

// spell writes d in at most limit adjacent units, from the largest that fits.
func spell(d time.Duration, limit int, separator string) string {
	if d == 0 {
		return "0s"
	}
	var parts []string
	rest := d.Abs()
	for _, u := range timeUnits {
		if u.length > day {
			continue
		}
		if rest >= u.length {
			parts = append(parts, fmt.Sprintf("%d%s", int64(rest/u.length), u.names[0]))
			rest %= u.length
		}
		if len(parts) > 0 {
			if limit--; limit == 0 {
				break
			}
		}
	}
	if d < 0 {
		parts[0] = "-" + parts[0]
	}
	return strings.Join(parts, separator)
}
