package text

import (
	"math"

	"github.com/agnivade/levenshtein"
)

// maxCompared keeps a search quick, however long the word.
const maxCompared = 64

// Nearest returns the first of the candidates that are fewest edits away from word.
func Nearest(word string, candidates []string) string {
	word = word[:min(len(word), maxCompared)]
	best, fewest := "", math.MaxInt
	for _, candidate := range candidates {
		edits := 2 * levenshtein.ComputeDistance(word, candidate)
		if edits == 4 && swapped(word, candidate) {
			edits = 1 // the commonest slip of all
		}
		if edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}

// swapped reports whether a is b with two neighbouring bytes exchanged.
func swapped(a, b string) bool {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}
