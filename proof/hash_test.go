package proof

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestHashText(t *testing.T) {
	h, text := Hash{0: 0xab, 31: 0x0c}, "ab"+strings.Repeat("0", 61)+"c"
	if got := string(must(json.Marshal(h))); got != `"`+text+`"` || h.String() != text {
		t.Errorf("written as %s and %v", got, h)
	}
	if got := must(ParseHash(strings.ToUpper(text))); got != h {
		t.Errorf("read as %v", got)
	}
	for _, bad := range []string{"", text[1:], text + "00", "0x" + text, "0x" + text[2:], "ff" + text[3:] + "g"} {
		if got := h; got.UnmarshalText([]byte(bad)) == nil || got != h {
			t.Errorf("%q is accepted, or changes the hash", bad)
		}
	}
}

func FuzzParseHash(f *testing.F) {
	f.Add(Hash{1, 0xfe}.String())
	f.Fuzz(func(t *testing.T, text string) {
		if h, err := ParseHash(text); err == nil && h.String() != strings.ToLower(text) {
			t.Errorf("%q is read as %v", text, h)
		}
	})
}
