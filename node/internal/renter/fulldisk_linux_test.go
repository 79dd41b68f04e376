package renter

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/usnode/usnode/internal/sqlite"
	"github.com/usnode/usnode/node/internal/renter/errs"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/role/roletest"
)

const smallDiskSize = 16 << 20

func smallDisk(t *testing.T) (dir string) {
	dir = t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, fmt.Sprint("size=", smallDiskSize)); err != nil {
		t.Skipf("this test needs the right to mount a tmpfs: %v", err)
	}
	t.Cleanup(func() {
		if err := syscall.Unmount(dir, syscall.MNT_DETACH); err != nil {
			t.Error(err)
		}
	})
	return dir
}

func TestAFullDiskRaisesItsOwnAlertAndBlamesNoHost(t *testing.T) {
	dir := smallDisk(t)
	w, ctx := newWorld(t, 3), t.Context()
	r := w.start(w.EnvAt(t, dir, w.Keys(t, roletest.Ether(100)), renterConfig()))
	r.awaitAllHosts()
	data := content(1, 1000)
	r.put("f", data)

	filler := filepath.Join(dir, "filler")
	if err := os.WriteFile(filler, make([]byte, smallDiskSize), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	// Each read saves a payment, at first in room that the database's log has already.
	var getErr error
	w.until("a read fails", func() bool { _, getErr = r.get("f", 0, -1); return getErr != nil })
	_, putErr := r.Files.Put(ctx, upload("g", data), policy.Coding{})
	for what, err := range map[string]error{"get": getErr, "put": putErr} {
		if !sqlite.DiskFailed(err) || errors.Is(err, errs.ErrTooFewHosts) {
			t.Errorf("%s: %v", what, err)
		}
	}
	w.until("the owner is told", func() bool { return r.alerted("renter/disk") })
	must(r.Duties.Audit(ctx, 0))
	for _, h := range w.hosts {
		if s := r.standing(h); !s.Usable || s.Problem != "" || s.AuditsFailed != 0 || s.Marks != 0 || s.Damaged != 0 {
			t.Errorf("a host is blamed: %+v", s.Record)
		}
	}
	if r.alerted(policy.AlertUnreadable) {
		t.Error("an alert says that the hosts are away")
	}

	w.ok(os.Remove(filler))
	w.until("the alert is gone", func() bool { return !r.alerted("renter/disk") })
	r.has("f", data)
	r.put("g", data)
	r.has("g", data)
}
