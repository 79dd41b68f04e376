package keys

import (
	"fmt"
	"strings"
	"testing"
)

// columns lays out the fixture's words, numbered downwards in n columns.
func columns(n int, format string) string {
	words := strings.Fields(fixtureWords)
	rows := len(words) / n
	var out strings.Builder
	for row := range rows {
		for i := row; i < len(words); i += rows {
			fmt.Fprintf(&out, format, i+1, words[i])
		}
		out.WriteString("\r\n")
	}
	return out.String()
}

func TestNewWords(t *testing.T) {
	words := NewWords()
	if got, err := ParseWords(words); err != nil || got != words || len(strings.Fields(words)) != 24 || words == NewWords() {
		t.Errorf("%q: got %q, %v", words, got, err)
	}
}

func TestParseWordsAsTyped(t *testing.T) {
	for _, input := range []string{
		"\ufeff  " + strings.ToUpper(fixtureWords) + ".\r\n",
		`"` + strings.ReplaceAll(fixtureWords, " ", ",  ") + `"`,
		strings.ReplaceAll(fixtureWords, " ", "\u00a0\n- "),
		strings.ReplaceAll(fixtureWords, "fi", "ﬁ"),
		strings.Join(strings.Split(fixtureWords, ""), "\x00") + "\x00", // UTF-16
		"1. " + strings.Replace(fixtureWords, " cover", "\n13. cover", 1),
		columns(1, "%d. %s"), columns(2, "%02d) %s\t"), columns(4, "%2d: %-10s"), columns(3, "%d%s "),
	} {
		if got, err := ParseWords(input); err != nil || got != fixtureWords {
			t.Errorf("%q: got %q, %v", input, got, err)
		}
	}
}

func TestParseWordsNamesTheMistake(t *testing.T) {
	numbered := columns(2, "%d. %s ")
	for _, c := range []struct{ input, old, new, want string }{
		{fixtureWords, "favorite", "favourite", `word 5, "favourite", is not a recovery word: did you mean "favorite"?`},
		{fixtureWords, "garlic", "garl", `"garlic"`},
		{fixtureWords, "fish", "fsih", `"fish"`},
		{fixtureWords, "armor", "arm0r", `"armor"`},
		{numbered, "cover", "covr", "word 13"},
		{fixtureWords, "arch gadget", "gadget arch", "checksum"},
		{fixtureWords, " region", "", "found 23"},
		{"", "", "", "found 0"},
		{numbered, "3. arch", "", "number 3 is missing"},
		{numbered, "13.", "12.", "two words have the number 12"},
		{numbered, "13.", "130.", "number 130"},
		{strings.Repeat("abandon ", 1<<17), "", "", "too long"},
	} {
		_, err := ParseWords(strings.Replace(c.input, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "sadness") {
			t.Errorf("%q for %q: got %v, want %q", c.new, c.old, err, c.want)
		}
	}
}

func FuzzParseWords(f *testing.F) {
	f.Add(hardhatWords)
	f.Add(columns(3, "%d. %s "))
	f.Fuzz(func(t *testing.T, input string) {
		words, err := ParseWords(input)
		if err != nil {
			return
		}
		if again, err := ParseWords(words); err != nil || again != words {
			t.Errorf("%q became %q, then %q, %v", input, words, again, err)
		}
	})
}
