package chaos

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"testing"
)

const namesPerWorker = 5

// A content is one version of a file. No two uploads share one, unless the second retries the first.
type content struct{ data []byte }

func (c *content) String() string {
	if c == nil {
		return "absent"
	}
	return fmt.Sprintf("%d bytes", len(c.data))
}

// matches reports whether got can be what a download of a file of this size gave from offset on.
func (c *content) matches(size, offset int, got []byte) bool {
	return c != nil && len(c.data) == size && offset <= size && bytes.HasPrefix(c.data[offset:], got)
}

// A folder is what one worker's names hold; nil for no file.
type folder [namesPerWorker]*content

// A model is every state that a worker's folder can be in. An operation that was not acknowledged
// has happened wholly or not at all, and once a read has shown which, that stands.
type model map[folder]bool

func newModel() model { return model{{}: true} }

func (m *model) change(acknowledged bool, edit func(*folder)) {
	next := model{}
	if !acknowledged {
		next = maps.Clone(*m)
	}
	for f := range *m {
		edit(&f)
		next[f] = true
	}
	*m = next
}

// observe keeps the states that explain what was seen of a name. If none does it changes nothing, and returns false.
func (m model) observe(name int, explains func(*content) bool) bool {
	if !slices.ContainsFunc(m.possible(name), explains) {
		return false
	}
	maps.DeleteFunc(m, func(f folder, _ bool) bool { return !explains(f[name]) })
	return true
}

func (m model) possible(name int) (all []*content) {
	for f := range m {
		if !slices.Contains(all, f[name]) {
			all = append(all, f[name])
		}
	}
	return all
}

func absent(c *content) bool  { return c == nil }
func present(c *content) bool { return c != nil }

func move(from, to int) func(*folder) {
	return func(f *folder) {
		if f[from] != nil {
			f[from], f[to] = nil, f[from]
		}
	}
}

func TestModelRefusesLosses(t *testing.T) {
	old, fresh := &content{[]byte("old")}, &content{[]byte("new")}
	reads := func(s string) func(*content) bool {
		return func(c *content) bool { return c.matches(3, 0, []byte(s)) }
	}
	m := newModel()
	expect := func(what string, want bool, name int, seen func(*content) bool) {
		t.Helper()
		if m.observe(name, seen) != want {
			t.Errorf("%s: the model says %v", what, !want)
		}
	}
	m.change(true, func(f *folder) { f[0] = old })
	expect("an acknowledged file is gone", false, 0, absent)
	m.change(false, func(f *folder) { f[0] = fresh })
	expect("two versions are mixed", false, 0, reads("oew"))
	expect("a download breaks off after a wrong byte", false, 0, reads("x"))
	expect("an upload in doubt happened", true, 0, reads("new"))
	expect("it is undone again", false, 0, reads("old"))
	m.change(false, move(0, 1))
	expect("a move in doubt happened", true, 0, absent)
	expect("it lost both names", false, 1, absent)
	m.change(true, func(f *folder) { f[1] = nil })
	expect("a deleted file is back", false, 1, present)
}
