package keys

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/blinklabs-io/go-bip39"
	"golang.org/x/text/unicode/norm"

	"github.com/usnode/usnode/internal/text"
)

const (
	maxWords      = 24
	maxWordsInput = 8 << 10
)

// NewWords returns 24 random recovery words.
func NewWords() string {
	var entropy [32]byte
	_, _ = rand.Read(entropy[:]) // never fails
	words, err := bip39.NewMnemonic(entropy[:])
	if err != nil {
		panic(err) // only for a wrong length
	}
	return words
}

// ParseWords checks recovery words as a person typed or saved them, and returns
// them in lower case with one space between. Numbered words are put in the
// order of their numbers. An error never repeats a correctly spelt word.
func ParseWords(input string) (string, error) {
	if len(input) > maxWordsInput {
		return "", errors.New("the text is too long to be recovery words: give the words alone")
	}
	input, err := text.Decode([]byte(input))
	if err != nil {
		return "", fmt.Errorf("recovery words: %w", err)
	}
	// NFKC undoes the ligatures of text copied from a PDF.
	tokens := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(input)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	words, err := inOrder(tokens)
	if err != nil {
		return "", err
	}
	for i, word := range words {
		if _, ok := bip39.GetWordIndex(word); !ok {
			return "", fmt.Errorf("word %d, %.20q, is not a recovery word: did you mean %q?", i+1, word, suggest(word))
		}
	}
	if n := len(words); n < 12 || n > maxWords || n%3 != 0 {
		return "", fmt.Errorf("found %d recovery words, but there must be 24 (or 12, 15, 18 or 21 from another wallet)", n)
	}
	phrase := strings.Join(words, " ")
	if !bip39.IsMnemonicValid(phrase) {
		return "", errors.New("the recovery words have a bad checksum: one is wrong or out of place, so compare them with your copy (if it is in columns, include the numbers)")
	}
	return phrase, nil
}

// inOrder drops the numbers from tokens and orders the words by them.
// A word without a number follows the word before it.
func inOrder(tokens []string) ([]string, error) {
	byNumber := map[int]string{}
	next := 1
	for _, token := range tokens {
		word := strings.TrimLeft(token, "0123456789")
		if digits := strings.TrimSuffix(token, word); digits != "" {
			var err error
			if next, err = strconv.Atoi(digits); err != nil || next < 1 || next > maxWords {
				return nil, fmt.Errorf("a recovery word has the number %.6s: number them from 1 to %d, or not at all", digits, maxWords)
			}
		}
		if word == "" {
			continue
		}
		if _, taken := byNumber[next]; taken {
			return nil, fmt.Errorf("two words have the number %d: give the recovery words alone, each after its own number", next)
		}
		byNumber[next] = word
		next++
	}
	words := make([]string, len(byNumber))
	for i := range words {
		if words[i] = byNumber[i+1]; words[i] == "" {
			return nil, fmt.Errorf("recovery word number %d is missing", i+1)
		}
	}
	return words, nil
}

// suggest knows that the first four letters identify a word, and that some backups keep no more.
func suggest(word string) string {
	list := bip39.GetWordList()
	if len(word) >= 4 {
		if i := slices.IndexFunc(list, func(w string) bool { return strings.HasPrefix(w, word) }); i >= 0 {
			return list[i]
		}
	}
	return text.Nearest(word, list)
}
