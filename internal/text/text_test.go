package text

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

func TestPrintable(t *testing.T) {
	const plain = "naïve 日本語 עברית 👩\u200d🔬 \ufffd C:\\it's"
	for input, want := range map[string]string{
		plain:                 plain,
		"\x1b[2J\a":           `\x1b[2J\a`,
		"a\r\n\tb\x00\x7f":    `a\r\n\tb\x00\x7f`,
		"\u009b\u2028":        `\u009b\u2028`,
		"a\u202egpj\u2066.sh": `a\u202egpj\u2066.sh`,
		"\xff\xe6\x97":        `\xff\xe6\x97`,
	} {
		if got := Printable(input); got != want {
			t.Errorf("%q: got %q, want %q", input, got, want)
		}
	}
}

func FuzzPrintable(f *testing.F) {
	f.Add("a\x1b\xc2\u202e")
	f.Fuzz(func(t *testing.T, input string) {
		got := Printable(input)
		if !utf8.ValidString(got) || strings.ContainsFunc(got, unicode.IsControl) || Printable(got) != got {
			t.Errorf("%q became %q", input, got)
		}
	})
}

func inUTF16(s string, order binary.AppendByteOrder) []byte {
	var data []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestDecode(t *testing.T) {
	const want = "name = \"Zoë 一 🙂\"\nnext\n"
	for _, mark := range []string{"", "\ufeff"} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved := mark + strings.ReplaceAll(want, "\n", end)
			for _, data := range [][]byte{[]byte(saved), inUTF16(saved, binary.LittleEndian), inUTF16(saved, binary.BigEndian)} {
				if got, err := Decode(data); err != nil || got != want {
					t.Errorf("%q: got %q, %v", data, got, err)
				}
			}
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for input, want := range map[string]string{
		"fine\r\ncaf\xe9":               "line 2",
		"one stray\n\nzero byte\x00":    "line 3",
		"\xff\xfea\x00b":                "damaged UTF-16",
		"\xff\xfe\x3d\xd8a\x00":         "damaged UTF-16",
		"\xff\xfe\x00\x00a\x00\x00\x00": "save the file as UTF-8", // UTF-32
	} {
		if _, err := Decode([]byte(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xef\xbb\xbfa\r\n"))
	f.Add(inUTF16("a\r\n🙂", binary.BigEndian))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := Decode(data)
		if err != nil {
			return
		}
		if again, err := Decode([]byte(got)); !utf8.ValidString(got) || err != nil || again != got {
			t.Errorf("%q became %q, then %q, %v", data, got, again, err)
		}
	})
}

func TestNearest(t *testing.T) {
	for word, want := range map[string]string{"form": "from", "budgt": "budget", "fort": "fork"} {
		if got := Nearest(word, []string{"fork", "from", "budget"}); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}
