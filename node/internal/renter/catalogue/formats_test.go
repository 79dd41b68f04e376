package catalogue

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/internal/keys"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/link"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/proof"
)

var update = flag.Bool("update", false, "write the fixtures that testdata lacks; one that is there never changes")

const fixtureVersion = 7

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	fixtureKeys = must(keys.FromWords("abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon about"))
	notes       = sealer{fixtureKeys.Catalogue(), market.Domain{ChainID: 1337, Contracts: [20]byte{1}}}
)

func fixture(t testing.TB, name string, generate func() []byte) []byte {
	path := filepath.Join("testdata", name)
	if _, err := os.Stat(path); err != nil && *update {
		if err := errors.Join(os.MkdirAll("testdata", 0o750), os.WriteFile(path, generate(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return must(os.ReadFile(path))
}

// The note's tail moves the file that the page's op makes.
var (
	fixturePage = page{Ops: must(rlpOp(4, store.SetFile{Name: "a", Meta: store.Meta{Mode: 0o640}}))}
	fixtureNote = note{
		Writer: 3, K: 1, Tail: must(rlpOp(6, store.Move{From: "a", To: "b", Meta: store.Meta{Mode: 0o600}})),
		Head: &store.PageRef{K: 1, Holders: []market.ContractID{5, 6}, Roots: []proof.Hash{{1}, {2}}, Nonce: metafile.Nonce{9}},
	}
)

func rlpOp(kind byte, op any) ([]byte, error) {
	body, err := rlp.EncodeToBytes(op)
	return append([]byte{kind}, body...), err
}

func TestANoteAndAPageOfTheFirstReleaseStillOpen(t *testing.T) {
	plain := must(rlp.EncodeToBytes(fixturePage))
	sealed := fixture(t, "note.v1", func() []byte { return must(notes.seal(fixtureNote, fixtureVersion)) })
	n, err := notes.open(sealed, fixtureVersion)
	if err != nil || !reflect.DeepEqual(*n, fixtureNote) {
		t.Fatalf("opened %+v, %v", n, err)
	}
	slice := &store.Slice{Key: PageKey(fixtureKeys), Nonces: []metafile.Nonce{n.Head.Nonce}}
	shard := must(os.ReadFile("testdata/page.v1"))
	slice.Key.XOR(shard, slice.Nonce(1), 0)
	var p page
	if err := rlp.DecodeBytes(shard[:len(plain)], &p); err != nil {
		t.Fatal(err)
	}
	db := must(store.Open(filepath.Join(t.TempDir(), "renter.db")))
	defer db.Close()
	if err := db.Restore(t.Context(), &store.Publication{}, [][]byte{p.Ops}, n.Tail); err != nil {
		t.Fatal(err)
	}
	if files := must(db.Read().Files("", "\xff", -1)); len(files) != 1 || files[0].Name != "b" || files[0].Mode != 0o600 {
		t.Errorf("restored %+v", files)
	}
}

func FuzzNotesAndPages(f *testing.F) {
	genuine := fixture(f, "note.v1", func() []byte { return must(notes.seal(fixtureNote, fixtureVersion)) })
	f.Add(genuine, uint64(fixtureVersion))
	f.Add(genuine, uint64(fixtureVersion+1))
	f.Add(must(rlp.EncodeToBytes(fixtureNote)), uint64(0))
	f.Add(must(rlp.EncodeToBytes(page{fixtureNote.Head, fixturePage.Ops})), uint64(0))
	f.Fuzz(func(t *testing.T, data []byte, version uint64) {
		_, err := notes.open(data, version)
		if link.IsLie(err) == (version == fixtureVersion && bytes.Equal(data, genuine)) {
			t.Errorf("version %d: %v", version, err)
		}
		var n note
		if rlp.DecodeBytes(data, &n) == nil {
			if opened, err := notes.open(must(notes.seal(n, version)), version); err != nil || !bytes.Equal(must(rlp.EncodeToBytes(opened)), data) {
				t.Errorf("%+v came back as %+v, %v", n, opened, err)
			}
		}
		var p page
		if rlp.DecodeBytes(data, &p) == nil && !bytes.Equal(must(rlp.EncodeToBytes(p)), data) {
			t.Errorf("the page %+v has two encodings", p)
		}
	})
}
