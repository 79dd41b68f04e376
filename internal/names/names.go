// Package names holds the one rule for the names of stored files. Every way
// that a name comes in (command line, API, S3, import, rename) checks it here.
package names

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// MaxLength is the longest name in bytes, as in S3.
const MaxLength = 1024

// ErrInvalid is wrapped by every refusal of a name.
var ErrInvalid = errors.New("invalid name")

// Check accepts 1 to MaxLength bytes of UTF-8 without NUL, made of elements
// joined by "/", none of them empty, "." or "..". One slash may end the name,
// and marks a folder. Other control characters are legal: escape them for display.
func Check(name string) error {
	switch {
	case name == "":
		return fmt.Errorf("%w: it is empty", ErrInvalid)
	case len(name) > MaxLength:
		return fmt.Errorf("%w %.40q...: it has %d bytes, and the most is %d", ErrInvalid, name, len(name), MaxLength)
	case !utf8.ValidString(name):
		return invalid(name, "it is not UTF-8")
	case strings.Contains(name, "\x00"):
		return invalid(name, "it holds a NUL character")
	case name[0] == '/':
		return invalid(name, "leave out the leading slash")
	}
	for element := range strings.SplitSeq(strings.TrimSuffix(name, "/"), "/") {
		switch element {
		case "":
			return invalid(name, "write one slash where it has two")
		case ".", "..":
			return invalid(name, fmt.Sprintf("%q cannot be a part of a name", element))
		}
	}
	return nil
}

// IsFolder reports whether name is a folder's own entry.
func IsFolder(name string) bool { return strings.HasSuffix(name, "/") }

func invalid(name, reason string) error {
	return fmt.Errorf("%w %q: %s", ErrInvalid, name, reason)
}
