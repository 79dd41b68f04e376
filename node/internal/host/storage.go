package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/usnode/usnode/internal/alerts"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/node/internal/host/store"
	"github.com/usnode/usnode/proof"
)

const (
	upkeepInterval   = 10 * time.Second
	recoveryInterval = time.Minute
	// A sector that a rescan finds and no contract claims outlives every contract that could hold it by this much.
	strayGrace = 30 * day
)

// The types that the storage methods return.
type (
	Folder       = store.Folder
	ScrubReport  = store.ScrubReport
	RescanReport = store.RescanReport
)

// The errors of the storage methods that are the caller's fault.
var (
	ErrUnknownFolder = store.ErrUnknownFolder
	ErrBadFolder     = store.ErrBadFolder
)

// Folders describes the data folders, the built-in one first.
func (h *Host) Folders() ([]Folder, error) { return h.store.Folders() }

// AddFolder adds a data folder of size bytes. Sectors that it already holds are found within a minute.
func (h *Host) AddFolder(ctx context.Context, path string, size int64) error {
	defer h.wakeUpkeep.raise()
	return h.store.AddFolder(ctx, path, size)
}

// ResizeFolder changes an added folder's limit.
func (h *Host) ResizeFolder(ctx context.Context, path string, size int64) error {
	defer h.wakeUpkeep.raise()
	return h.store.ResizeFolder(ctx, path, size)
}

// DrainFolder moves a folder's sectors to the others while serving them, and then forgets it.
// The built-in folder stays listed, and takes no sectors until the next start.
func (h *Host) DrainFolder(ctx context.Context, path string) error {
	defer h.wakeUpkeep.raise()
	return h.store.DrainFolder(ctx, path)
}

// Scrub hashes every sector now.
func (h *Host) Scrub(ctx context.Context) (ScrubReport, error) {
	report, err := h.store.Scrub(ctx, time.Now(), false)
	return report, errors.Join(err, h.reviewStorage())
}

// Rescan finds the sector files that the index lacks, or has as lost.
func (h *Host) Rescan(ctx context.Context) (RescanReport, error) {
	keepUntil, err := h.strayDeadline()
	if err != nil {
		return RescanReport{}, err
	}
	report, err := h.store.Rescan(ctx, keepUntil)
	return report, errors.Join(err, h.reviewStorage())
}

func (h *Host) strayDeadline() (uint64, error) {
	if !h.ledger.Ready() {
		return 0, errors.New("the host has not caught up with the chain; try again when it has")
	}
	b, err := h.readBook()
	if err != nil {
		return 0, err
	}
	last := h.ledger.Now()
	for _, c := range b.contracts {
		last = max(last, c.FinalDeadline())
	}
	return last + strayGrace, nil
}

// pause waits for d or a signal, and reports whether to go on.
func pause(ctx context.Context, d time.Duration, wake <-chan struct{}) bool {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

func (h *Host) warn(ctx context.Context, what string, err error) {
	if err != nil && ctx.Err() == nil {
		h.env.Log.Warn(what, "error", err)
	}
}

func (h *Host) runUpkeep(ctx context.Context) {
	for {
		h.warn(ctx, "check the data folders", h.reviewStorage())
		h.warn(ctx, "free sectors", h.store.Collect(ctx, h.ledger.Now()))
		// The first pause keeps a stream of wake-ups from making this loop busy.
		if !pause(ctx, 200*time.Millisecond, nil) || !pause(ctx, upkeepInterval, h.wakeUpkeep) {
			return
		}
	}
}

func (h *Host) runRecovery(ctx context.Context) {
	for wait := time.Duration(0); pause(ctx, wait, nil); {
		wait = time.Second
		if keepUntil, err := h.strayDeadline(); err == nil {
			h.warn(ctx, "look through the data folders", h.store.Recover(ctx, keepUntil))
			wait = recoveryInterval
		}
	}
}

func (h *Host) runScrubber(ctx context.Context) {
	interval := h.cfg.ScrubInterval.Duration()
	for pause(ctx, min(max(interval/16, 100*time.Millisecond), 10*time.Minute), nil) {
		report, err := h.store.Scrub(ctx, time.Now().Add(-interval), true)
		if h.warn(ctx, "scrub", err); report != (ScrubReport{}) {
			h.wakeUpkeep.raise()
		}
	}
}

// reviewStorage looks at the disks, and keeps their alerts current.
func (h *Host) reviewStorage() error {
	h.reviewing.Lock()
	defer h.reviewing.Unlock()
	h.store.CheckFolders()
	folders, err := h.store.Folders()
	if err != nil {
		return err
	}
	var current []alerts.Alert
	for _, f := range folders {
		current = append(current, folderAlerts(f)...)
	}
	committed, err := h.commitments(0)
	if err != nil {
		return err
	}
	space, err := h.space(committed)
	if err != nil {
		return err
	}
	if space.Reserved > space.Writable {
		current = append(current, alerts.Alert{
			ID:      "host/space",
			Message: "The data folders have less room than the host has promised, so it may have to refuse uploads.",
			Action:  fmt.Sprintf("Free or add %s of disk. To promise less, lower host.space or resize a folder.", units.FormatSize(space.Reserved-space.Writable)),
		})
	}
	h.raised.replace(h.env.Alerts, "storage", current)
	return nil
}

func folderAlerts(f Folder) (current []alerts.Alert) {
	if f.Problem != "" {
		current = append(current, alerts.Alert{
			ID: "host/folder-away/" + f.Path, Severity: alerts.Critical,
			Message: fmt.Sprintf("The %d sectors in %s can be neither served nor proved: %s.", f.Sectors, f.Path, f.Problem),
			Action:  "Check that its disk is connected and mounted there. The host uses it again by itself.",
		})
	} else if f.DiskFree < proof.SectorSize {
		current = append(current, alerts.Alert{
			ID:      "host/disk-full/" + f.Path,
			Message: fmt.Sprintf("The disk of %s is full, so it takes no uploads.", f.Path),
			Action:  "Free space on it, or add a folder on another disk.",
		})
	}
	if f.Lost > 0 {
		current = append(current, alerts.Alert{
			ID: "host/sectors-lost/" + f.Path, Severity: alerts.Critical,
			Message: fmt.Sprintf("%d sectors in %s are missing or damaged. A proof that draws one fails, and loses collateral.", f.Lost, f.Path),
			Action:  "Check the disk. If you have copies of the files, put them in a data folder and rescan.",
		})
	}
	return current
}
