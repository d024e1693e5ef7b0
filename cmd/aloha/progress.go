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

// logEvery spaces the lines of progress in a log, so that short runs print none.
const logEvery = 20 * time.Second

// progressBar follows one piece of work after another, such as a pilot run and
// then the run that it planned.
type progressBar struct {
	container *mpb.Progress // nil unless standard error is a terminal
	bar       *mpb.Bar

	mutex         sync.Mutex
	unit          string
	done, total   int64
	began, logged time.Time
}

// progress shows a bar on a terminal, and elsewhere a line now and then.
func (c *console) progress(unit string) progress.Func {
	c.endProgress()
	p := &progressBar{unit: unit, began: time.Now(), logged: time.Now()}
	if file, ok := c.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.container = mpb.New(mpb.WithOutput(file), mpb.WithWidth(30))
		p.bar = p.container.AddBar(0, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.status() })))
	}
	c.bar = p
	return func(done, total int64) {
		due := p.update(done, total)
		if p.bar != nil {
			p.bar.SetTotal(max(total, 1), false)
			p.bar.SetCurrent(min(done, total))
		} else if due {
			_, _ = fmt.Fprintln(c.stderr, p.status())
		}
	}
}

// update reports whether a line is due in the log.
func (p *progressBar) update(done, total int64) (due bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if total != p.total {
		p.began = time.Now()
	}
	p.done, p.total = done, total
	if due = time.Since(p.logged) >= logEvery; due {
		p.logged = time.Now()
	}
	return due
}

func (p *progressBar) status() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.total == 0 || p.done == 0 {
		return fmt.Sprintf("%.3g %s so far", float64(p.done), p.unit)
	}
	share := float64(p.done) / float64(p.total)
	left := time.Duration(min(time.Since(p.began).Seconds()*(1-share)/share, 1e9)) * time.Second
	return fmt.Sprintf("%.0f%% of %.4g %s, about %v left", 100*share, float64(p.total), p.unit, left)
}

func (c *console) endProgress() {
	if c.bar != nil && c.bar.bar != nil {
		c.bar.bar.Abort(true)
		c.bar.container.Wait()
	}
	c.bar = nil
}
