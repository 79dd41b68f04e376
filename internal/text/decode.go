package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the text of a file that a person saved: UTF-8, or UTF-16 of
// either byte order, with or without a byte-order mark. Lines end in "\n" in
// the result. A legacy code page is refused, since its name cannot be told.
func Decode(data []byte) (string, error) {
	s := string(data)
	if order := utf16Order(data); order != nil {
		var err error
		if s, err = decodeUTF16(data, order); err != nil {
			return "", err
		}
	}
	s = lineEnds.Replace(strings.TrimLeft(s, "\ufeff"))
	number := 0
	for line := range strings.Lines(s) {
		number++
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("line %d is not UTF-8 or UTF-16 text: save the file as UTF-8", number)
		}
	}
	return s, nil
}

// utf16Order returns nil unless data looks like UTF-16.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return binary.BigEndian
	}
	// Without a mark, the zero halves of ASCII characters show the order. It
	// takes many: a stray NUL in UTF-8 must not turn the whole file to nonsense.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case max(zeros[0], zeros[1])*4 <= len(data):
		return nil
	case zeros[1] > zeros[0]:
		return binary.LittleEndian
	}
	return binary.BigEndian
}

func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	runes := utf16.Decode(units)
	// Decode hides half a surrogate pair behind U+FFFD, which encoding again reveals.
	if len(data)%2 != 0 || !slices.Equal(utf16.Encode(runes), units) {
		return "", errors.New("the text is damaged UTF-16: save the file as UTF-8")
	}
	return string(runes), nil
}
