package main

import (
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/usnode/usnode/internal/text"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/node/client"
)

// A progress is a bar on standard error. It shows nothing unless that is a terminal.
type progress struct {
	verb      string
	hidden    bool
	container *mpb.Progress
	bar       *mpb.Bar
	mu        sync.Mutex   // guards container, which tell reads
	skipped   atomic.Int64 // bytes that were there already, and so do not count toward the rate
}

// Start shows the bar. total is negative if it is unknown.
func (p *progress) Start(total int64) {
	if p.hidden || !isTerminal(os.Stderr) || total == 0 {
		return
	}
	began := time.Now()
	figures := decor.Any(func(s decor.Statistics) string {
		rate := float64(s.Current-p.skipped.Load()) / time.Since(began).Seconds()
		line := units.FormatSize(s.Current)
		if total > 0 {
			line += " of " + units.FormatSize(total)
		}
		line += "  " + units.FormatSize(int64(max(rate, 0))) + "/s"
		if total > 0 && rate > 0 {
			left := time.Duration(float64(max(total-s.Current, 0)) / rate * float64(time.Second))
			line += "  " + units.FormatDuration(left.Round(time.Second)) + " left"
		}
		return line
	})
	var style mpb.BarFillerBuilder = mpb.BarStyle()
	if total < 0 {
		style = mpb.SpinnerStyle()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.container = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(30))
	// With its total set afterwards the bar stays until end, not just until the last byte is sent.
	p.bar = p.container.New(0, style, mpb.PrependDecorators(decor.Name(p.verb)), mpb.AppendDecorators(figures))
	p.bar.SetTotal(max(total, 0), false)
}

// Add counts bytes that were moved.
func (p *progress) Add(n int64) {
	if p.bar != nil {
		p.bar.IncrInt64(n)
	}
}

// Skip counts bytes that need not be moved.
func (p *progress) Skip(n int64) {
	p.skipped.Add(n)
	p.Add(n)
}

func (p *progress) end() {
	if p.bar != nil {
		p.bar.Abort(false)
		p.container.Wait()
	}
}

// tell prints a line on standard error, above the bar if there is one.
func (p *progress) tell(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.container == nil {
		fmt.Fprintln(os.Stderr, line)
	} else {
		fmt.Fprintln(p.container, line)
	}
}

// tellWaits says what the daemon's transfers are waiting for, each thing once, until stop is called.
func tellWaits(c *call, daemon *client.Client, bar *progress) (stop func()) {
	ctx, cancel := context.WithCancel(c.ctx)
	var polling sync.WaitGroup
	polling.Go(func() {
		told := map[string]bool{"": true}
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(2 * time.Second):
			}
			running, err := daemon.Transfers(ctx)
			if err == nil && len(running) > 0 && !told[running[0].Waiting] {
				told[running[0].Waiting] = true
				bar.tell("Waiting for " + text.Printable(running[0].Waiting) + ".")
			}
		}
	})
	return func() {
		cancel()
		polling.Wait()
	}
}
