package catalogue

import (
	"testing"

	"github.com/usnode/usnode/node/internal/renter/store"
)

func TestTheHostsDecideBetweenTwoCatalogues(t *testing.T) {
	const ours, theirs = 1, 2
	p := store.Publication{Writer: ours, Base: 5, Version: 8}
	held := func(writer, version uint64) heldNote { return heldNote{&note{Writer: writer}, version, true} }
	for name, c := range map[string]struct {
		notes []heldNote
		want  uint64 // zero to keep ours
	}{
		"only our history":     {[]heldNote{held(ours, 8), held(ours, 6), held(theirs, 5)}, 0},
		"a higher version":     {[]heldNote{held(theirs, 9), held(ours, 8), held(ours, 8)}, 9},
		"ours reached no host": {[]heldNote{held(theirs, 6), held(theirs, 5), held(theirs, 5)}, 6},
		"ours reached one":     {[]heldNote{held(ours, 8), held(theirs, 7), held(theirs, 7)}, 7},
		"one host came back":   {[]heldNote{held(ours, 8), held(ours, 7), held(theirs, 6)}, 0},
	} {
		var got uint64
		if successor := (survey{notes: c.notes}).successor(p); successor != nil {
			got = successor.version
		}
		if got != c.want {
			t.Errorf("%s: took version %d, want %d", name, got, c.want)
		}
	}
}
