package alerts

import (
	"bytes"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func drain(changes <-chan Change, cancel func()) []Change {
	cancel()
	var all []Change
	for c := range changes {
		all = append(all, c)
	}
	return all
}

func TestOnlyChangesAreLoggedAndSent(t *testing.T) {
	var log bytes.Buffer
	b := New(slog.New(slog.NewTextHandler(&log, nil)))
	changes, cancel := b.Subscribe()
	b.Raise(Alert{ID: "disk", Message: "nearly full"})
	first := b.List()[0]
	b.Raise(Alert{ID: "disk", Message: "nearly full"})
	b.Set(true, Alert{ID: "disk", Severity: Critical, Message: "full", Since: time.Unix(1, 0)})
	b.Set(false, Alert{ID: "disk"})
	b.Clear("disk")

	if first.Since.IsZero() || first.Severity != Warning {
		t.Errorf("raised as %+v", first)
	}
	worse := Alert{ID: "disk", Severity: Critical, Message: "full", Since: first.Since}
	if got, want := drain(changes, cancel), []Change{{first, false}, {worse, false}, {worse, true}}; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if strings.Count(log.String(), "\n") != 3 || strings.Count(log.String(), "level=ERROR") != 1 {
		t.Errorf("logged:\n%s", &log)
	}
	if list := b.List(); list == nil || len(list) != 0 {
		t.Errorf("left %#v", list)
	}
	cancel()
	b.Raise(worse) // would panic if the closed channel were still subscribed
}

func TestListOrder(t *testing.T) {
	b := New(nil)
	b.Raise(Alert{ID: "a", Since: time.Unix(2, 0)})
	b.Raise(Alert{ID: "b", Since: time.Unix(1, 0)})
	b.Raise(Alert{ID: "c", Since: time.Unix(3, 0), Severity: Critical})
	if l := b.List(); l[0].ID+l[1].ID+l[2].ID != "cba" {
		t.Errorf("got %+v", l)
	}
}

func TestIdleSubscriberBlocksNobody(t *testing.T) {
	b := New(nil)
	changes, cancel := b.Subscribe()
	var raisers sync.WaitGroup
	for i := range 4 {
		raisers.Go(func() {
			for j := range backlog {
				_, leave := b.Subscribe()
				b.Raise(Alert{ID: fmt.Sprint(i, j)})
				leave()
			}
		})
	}
	raisers.Wait()
	b.Raise(Alert{ID: "last"})
	if got := drain(changes, cancel); len(got) != backlog || got[backlog-1].ID != "last" || len(b.List()) != 4*backlog+1 {
		t.Errorf("got %d changes and %d alerts", len(got), len(b.List()))
	}
}
