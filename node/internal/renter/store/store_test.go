package store

import (
	"bytes"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/proof"
)

var update = flag.Bool("update", false, "write the fixtures that testdata lacks; one that is there never changes")

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "25")
	os.Exit(m.Run())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func ok(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func open(t testing.TB) *Store {
	s := must(Open(filepath.Join(t.TempDir(), "renter.db")))
	t.Cleanup(func() { ok(t, s.Close()) })
	return s
}

// dump is the catalogue, without the numbers that each database picks for itself.
func dump(s *Store) []string {
	return must(sqlite.Collect(s.db, sqlite.Column[string], `
		SELECT format('group %d %d %s', id, k, hex(targets)) FROM host_groups
		UNION ALL SELECT format('slab %d %d %d %s %d %s', slabs.id, live, pinned, hex(data), grp, hex(holders)) FROM slabs LEFT JOIN placements ON placements.id = placement
		UNION ALL SELECT format('placement %d %s %d', grp, hex(holders), slabs) FROM placements
		UNION ALL SELECT format('shard %d %s %d', lineage, hex(root), slab) FROM shards
		UNION ALL SELECT format('slice %d %d %d %d %d %s', id, slab, segments, length, refs, hex(data)) FROM slices
		UNION ALL SELECT format('file %s %d %s', hex(name), size, hex(meta)) FROM files
		UNION ALL SELECT format('extent %s %d %d', hex(name), start, slice) FROM file_slices LEFT JOIN files ON files.id = file
		UNION ALL SELECT format('value %s %s', hex(key), hex(value)) FROM catalogue_values ORDER BY 1`))
}

func snapshot(s *Store) (ops []byte) {
	if err := s.Read().Snapshot(func(op []byte) error { ops = append(ops, op...); return nil }); err != nil {
		panic(err)
	}
	return ops
}

func journal(s *Store) []byte {
	ops, _, err := s.Read().Journal(0, 1<<62, 1<<30)
	return must(ops, err)
}

// checkCounts holds every count that the editor keeps against what it counts.
func checkCounts(t failer, s *Store) {
	t.Helper()
	wrong := must(sqlite.Collect(s.db, sqlite.Column[string], `
		SELECT 'refs of slice ' || id FROM slices WHERE refs != (SELECT count(*) FROM file_slices WHERE slice = id)
		UNION ALL SELECT 'missing slice ' || slice FROM file_slices WHERE slice NOT IN (SELECT id FROM slices)
		UNION ALL SELECT 'missing slab ' || slab FROM slices WHERE slab NOT IN (SELECT id FROM slabs)
		UNION ALL SELECT 'live of slab ' || id FROM slabs WHERE live != (SELECT total(segments) FROM slices WHERE slab = slabs.id)
		UNION ALL SELECT 'placement ' || id FROM placements WHERE slabs = 0 OR slabs != (SELECT count(*) FROM slabs WHERE placement = placements.id)`))
	if len(wrong) > 0 {
		t.Fatalf("wrong: %q", wrong)
	}
}

// A model is the catalogue as its user thinks of it.
type model struct {
	files  map[string][]uint64
	slices map[uint64]*Slice
	slabs  map[uint64]*Slab
	stored map[sector]bool // ever
}

type sector struct {
	lineage market.ContractID
	root    proof.Hash
}

func (m *model) needed() (slabs map[uint64]bool, sectors map[sector]bool) {
	slabs, sectors = map[uint64]bool{}, map[sector]bool{}
	for _, ids := range m.files {
		for _, id := range ids {
			slab := m.slabs[m.slices[id].Slab]
			slabs[slab.ID] = true
			for i, holder := range slab.Holders {
				if holder != 0 {
					sectors[sector{holder, slab.Roots[i]}] = true
				}
			}
		}
	}
	return slabs, sectors
}

// drawSlab picks from few roots, so that slabs share sectors as imports do.
func (m *model) drawSlab(t *rapid.T, id uint64) *Slab {
	slab := &Slab{ID: id, Group: 1, K: 1, Used: 100, Pinned: rapid.Bool().Draw(t, "pinned")}
	for i := range 2 {
		holder := rapid.SampledFrom([]market.ContractID{0, market.ContractID(1 + i), market.ContractID(3 + i)}).Draw(t, "holder")
		root := proof.Hash{rapid.ByteRange(1, 6).Draw(t, "root")}
		if slab.Holders, slab.Roots = append(slab.Holders, holder), append(slab.Roots, root); holder != 0 {
			m.stored[sector{holder, root}] = true
		}
	}
	m.slabs[id] = slab
	return slab
}

func (m *model) drawOps(t *rapid.T, s *Store) []Op {
	name := rapid.SampledFrom([]string{"a", "b", "c/", "\x00d"})
	to, from := name.Draw(t, "to"), name.Draw(t, "from")
	meta := Meta{ModTime: time.Unix(rapid.Int64Range(-5, 5).Draw(t, "time"), 7), Attrs: map[string]string{"k": to}}
	ids, exists := m.files[from]
	switch kind := rapid.IntRange(0, 7).Draw(t, "kind"); {
	case kind == 0:
		delete(m.files, to)
		return []Op{&Delete{to}}
	case kind == 1 && exists:
		delete(m.files, from)
		m.files[to] = ids
		return []Op{&Move{from, to, meta}}
	case kind == 2 && exists:
		m.files[to] = ids
		return []Op{&SetFile{to, meta, ids}}
	case kind == 3 && exists:
		m.files[from] = slices.Concat(ids, m.files[to])
		return []Op{&Extend{from, m.files[from][len(ids):]}}
	case kind == 4 && len(ids) > 0: // a repair
		return []Op{m.drawSlab(t, m.slices[ids[0]].Slab)}
	case kind == 5 && len(ids) > 0: // a repack
		slab, moved := m.drawSlab(t, s.NewID()), *m.slices[ids[0]]
		moved.Slab, m.slices[moved.ID] = slab.ID, &moved
		return []Op{slab, &moved}
	}
	slab := m.drawSlab(t, s.NewID())
	ops, ids := []Op{slab}, nil
	for i := range uint32(rapid.IntRange(1, 3).Draw(t, "slices")) {
		slice := &Slice{ID: s.NewID(), Slab: slab.ID, Start: 10 * i, Segments: 1 + i, Length: 50, Nonces: []metafile.Nonce{{byte(i)}}}
		ops, ids, m.slices[slice.ID] = append(ops, slice), append(ids, slice.ID), slice
	}
	m.files[to] = ids
	return append(ops, &SetFile{to, meta, ids})
}

func (m *model) check(t *rapid.T, s *Store) {
	checkCounts(t, s)
	files := map[string][]uint64{}
	for _, f := range must(s.Read().Files("", "\xff", -1)) {
		if files[f.Name] = must(s.Read().SliceIDs(f.ID)); f.Size != int64(50*len(files[f.Name])) {
			t.Fatalf("%q has %d bytes", f.Name, f.Size)
		}
	}
	if !maps.EqualFunc(files, m.files, slices.Equal) {
		t.Fatalf("files %v, want %v", files, m.files)
	}
	slabs, sectors := m.needed()
	if got := must(sqlite.Collect(s.db, sqlite.Column[uint64], "SELECT id FROM slabs ORDER BY id")); !slices.Equal(got, slices.Sorted(maps.Keys(slabs))) {
		t.Fatalf("slabs %v, want %v", got, slabs)
	}
	garbage := map[sector]bool{}
	for lineage := range market.ContractID(5) {
		for _, loose := range unneeded(s, lineage) {
			garbage[sector{lineage, loose.Root}] = true
		}
	}
	for stored := range m.stored {
		if garbage[stored] == sectors[stored] {
			t.Fatalf("sector %v: needed and garbage are both %v", stored, garbage[stored])
		}
	}
}

func TestRandomOpsKeepTheCountsAndRestoreAlike(t *testing.T) {
	s, restored, ctx := open(t), open(t), t.Context()
	rapid.Check(t, func(t *rapid.T) {
		ok(t, s.Restore(ctx, &Publication{}, nil, nil))
		ok(t, s.Apply(ctx, &Group{1, 1, []market.ContractID{1, 2}}, &SetValue{Key: "empty"}))
		m := &model{map[string][]uint64{}, map[uint64]*Slice{}, map[uint64]*Slab{}, map[sector]bool{}}
		var early []byte
		var through int64
		for range rapid.IntRange(5, 25).Draw(t, "steps") {
			ok(t, s.Apply(ctx, m.drawOps(t, s)...))
			sweep(s)
			// A change that fails half way leaves no trace, in the journal either.
			if err := s.Apply(ctx, &Delete{"a"}, &Move{From: "absent", To: "b"}); !errors.Is(err, ErrNotFound) {
				t.Fatalf("moving nothing: %v", err)
			}
			if m.check(t, s); rapid.Bool().Draw(t, "snapshot") {
				early, through = snapshot(s), must(s.Read().JournalHead())
			}
		}
		since, _, err := s.Read().Journal(through, 1<<62, 1<<30)
		ok(t, err)
		for name, parts := range map[string][2][]byte{"journal": {journal(s)}, "snapshot": {snapshot(s)}, "snapshot and tail": {early, since}} {
			ok(t, restored.Restore(ctx, &Publication{}, parts[:1], parts[1]))
			if got, want := dump(restored), dump(s); !slices.Equal(got, want) {
				t.Fatalf("the %s gives\n%q, want\n%q", name, got, want)
			}
			if slabs, _ := m.needed(); restored.NewID() <= slices.Max(append(slices.Collect(maps.Keys(slabs)), 1)) {
				t.Fatalf("an id is used again after a restore")
			}
		}
	})
}

// everyOp has each kind of op, with every field set.
func everyOp() []Op {
	holders, meta := []market.ContractID{5, 6}, Meta{Mode: 0o640, ModTime: time.Unix(-7, 8).UTC(), Attrs: map[string]string{"b": "2", "a": "1"}}
	return []Op{
		&Group{ID: 1, K: 1, Targets: holders},
		&Slab{ID: 2, Group: 1, K: 1, Used: 9, Holders: holders, Roots: []proof.Hash{{1}, {2}}, Offsets: []uint32{3, 4}, Pinned: true},
		&Slice{ID: 3, Slab: 2, Start: 1, Segments: 2, Length: 100, Key: metafile.Key{7}, Nonces: []metafile.Nonce{{8}}, Sum: [16]byte{9}},
		&SetFile{"a", meta, []uint64{3}}, &Extend{"a", []uint64{3}}, &Move{"a", "b", meta}, &Delete{"c"}, &SetValue{"key", []byte("value")},
	}
}

func TestTheOpsAndTheDatabaseOfTheFirstReleaseStillOpen(t *testing.T) {
	ctx, fresh := t.Context(), open(t)
	publication := Publication{Recovered: true, Writer: 3, Earlier: []Run{{2, 6}}, Base: 4, Version: 7, Note: []byte("note"), Noted: 8}
	lineage := Lineage{ID: 5, Host: [20]byte{1}, Record: policy.Record{Fault: "caught", AuditsPassed: 2}}
	sectors := TreeChange{Nodes: proof.NewTree([]proof.Hash{{1}}).Nodes(), After: 1}
	ok(t, errors.Join(
		fresh.Apply(ctx, everyOp()...),
		fresh.SavePublication(ctx, Publication{}, publication),
		fresh.SaveLineage(ctx, sectors, func() Lineage { return lineage }),
		fresh.SavePromise(ctx, Promise{Digest: [32]byte{1}, Renews: 5, Lineage: 5}),
		fresh.Edit(ctx, func(e *Editor) error { return e.Spool("spooled", Meta{}, []byte("data")) }),
	))
	if _, err := os.Stat("testdata"); err != nil && *update {
		ok(t, errors.Join(os.Mkdir("testdata", 0o750), os.WriteFile("testdata/ops.v1", journal(fresh), 0o600)))
		var path string
		ok(t, fresh.db.QueryRow("SELECT file FROM pragma_database_list").Scan(&path))
		db := must(sql.Open("sqlite", path))
		must(db.Exec("PRAGMA page_size = 512; VACUUM INTO 'testdata/renter.v1.db'"))
		ok(t, db.Close())
	}

	pinned := must(os.ReadFile("testdata/ops.v1"))
	var ops []Op
	ok(t, replay(pinned, func(op Op) error { ops = append(ops, op); return nil }))
	if !reflect.DeepEqual(ops, everyOp()) || !bytes.Equal(pinned, journal(fresh)) {
		t.Errorf("the ops have changed their encoding: %x", journal(fresh))
	}

	dir := t.TempDir()
	ok(t, os.CopyFS(dir, os.DirFS("testdata")))
	old := must(Open(filepath.Join(dir, "renter.v1.db")))
	defer old.Close()
	describe := func(s *Store) string {
		spooled := must(s.Read().File("spooled"))
		return fmt.Sprintf("%v %v %v %v %v %v %v", dump(s), journal(s), must(s.Publication()), must(s.Lineages()), must(s.Promises()),
			must(s.Tree(5).Roots(0, 9)), must(s.Read().SpooledData(spooled.ID)))
	}
	if got, want := describe(old), describe(fresh); got != want {
		t.Errorf("the database holds\n%s, want\n%s", got, want)
	}
}

func FuzzReplay(f *testing.F) {
	s := open(f)
	ok(f, s.Apply(f.Context(), everyOp()...))
	f.Add(journal(s))
	f.Add(snapshot(s))
	f.Add([]byte{10, 0xc0})
	f.Fuzz(func(t *testing.T, ops []byte) {
		before := dump(s)
		if err := s.Restore(t.Context(), &Publication{}, [][]byte{ops}, nil); err != nil && !slices.Equal(before, dump(s)) {
			t.Fatalf("%v, and the catalogue has changed", err)
		}
		checkCounts(t, s)
	})
}

func TestAPublicationKnowsItsOwnHistoryOnly(t *testing.T) {
	var p Publication
	for writer := range uint64(maxRuns + 10) {
		p.Succeed(1000) // a run that writes nothing
		p.Succeed(writer + 1)
		p.Version += 2
	}
	for version := uint64(1); version <= p.Version; version++ {
		if writer := (version + 1) / 2; !p.Includes(writer, version) || version > p.Base && p.Includes(writer-1, version) {
			t.Fatalf("version %d of %+v", version, p)
		}
	}
	if len(p.Earlier) != maxRuns {
		t.Errorf("it remembers %d runs", len(p.Earlier))
	}
}
