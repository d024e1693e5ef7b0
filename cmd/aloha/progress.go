package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/alohabench/alohabench/internal/base/progress"
)

const (
	// logEvery spaces the lines of progress in a log, so that a short run prints none.
	logEvery = 20 * time.Second
	// barWidth leaves room for the status on a line of 80 columns.
	barWidth = 30
)

// progressBar follows one piece of work after another, such as a pilot run and then the run that it planned.
type progressBar struct {
	container *mpb.Progress // This and bar are nil unless standard error is a terminal.
	bar       *mpb.Bar
	unit      string // What the work is counted in, such as "slots".

	mutex    sync.Mutex // Guards the fields below, which mpb reads from its own goroutine.
	done     int64
	total    int64     // Zero if it is not known.
	began    time.Time // When the present piece of work began.
	loggedAt time.Time
}

// progress returns a function that shows a bar on a terminal, and elsewhere writes a line now and then.
func (c *console) progress(unit string) progress.Func {
	c.endProgress()
	p := &progressBar{unit: unit, began: time.Now(), loggedAt: time.Now()}
	if file, ok := c.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		status := decor.Any(func(decor.Statistics) string { return p.status() })
		p.container = mpb.New(mpb.WithOutput(file), mpb.WithWidth(barWidth))
		p.bar = p.container.AddBar(0, mpb.AppendDecorators(status))
	}
	c.bar = p
	return func(done, total int64) {
		lineIsDue := p.update(done, total)
		if p.bar != nil {
			p.bar.SetTotal(max(total, 1), false)
			p.bar.SetCurrent(min(done, total))
		} else if lineIsDue {
			_, _ = fmt.Fprintln(c.stderr, p.status())
		}
	}
}

// endProgress takes any bar off the terminal.
func (c *console) endProgress() {
	if c.bar != nil && c.bar.bar != nil {
		c.bar.bar.Abort(true)
		c.bar.container.Wait()
	}
	c.bar = nil
}

// update records the progress, and reports whether a line is due in the log. A new total means that
// a new piece of work has begun.
func (p *progressBar) update(done, total int64) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if total != p.total {
		p.began = time.Now()
	}
	p.done = done
	p.total = total
	if time.Since(p.loggedAt) < logEvery {
		return false
	}
	p.loggedAt = time.Now()
	return true
}

// status says how much is done, and how long the rest will take at the same speed.
func (p *progressBar) status() string {
	const mostSeconds = 1e9 // A time.Duration overflows soon after this.
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.total == 0 || p.done == 0 {
		return fmt.Sprintf("%.3g %s so far", float64(p.done), p.unit)
	}
	share := float64(p.done) / float64(p.total)
	secondsLeft := time.Since(p.began).Seconds() * (1 - share) / share
	left := time.Duration(min(secondsLeft, mostSeconds)) * time.Second
	return fmt.Sprintf("%.0f%% of %.4g %s, about %v left", 100*share, float64(p.total), p.unit, left)
}
