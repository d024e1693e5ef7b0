package progressbar

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

const (
	// logEvery spaces the lines of progress in a log, so that a short run prints none.
	logEvery = 20 * time.Second
	// barWidth leaves room for the status on a line of 80 columns.
	barWidth = 30
)

// Bar follows one piece of work after another, such as a pilot run and then the run that it planned.
type Bar struct {
	container *mpb.Progress // This and drawn are nil unless the output is a terminal.
	drawn     *mpb.Bar
	output    io.Writer
	unit      string // What the work is counted in, such as "slots".

	mutex    sync.Mutex // Guards the fields below, which mpb reads from its own goroutine.
	done     int64
	total    int64     // Zero if it is not known.
	began    time.Time // When the present piece of work began.
	loggedAt time.Time
}

// Start returns a bar that writes to output, for work that is counted in the named unit.
func Start(output io.Writer, unit string) *Bar {
	b := &Bar{output: output, unit: unit, began: time.Now(), loggedAt: time.Now()}
	if file, ok := output.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		status := decor.Any(func(decor.Statistics) string { return b.status() })
		b.container = mpb.New(mpb.WithOutput(file), mpb.WithWidth(barWidth))
		b.drawn = b.container.AddBar(0, mpb.AppendDecorators(status))
	}
	return b
}

// Show says how much of the work is done. A total of 0 means that the total is not known.
func (b *Bar) Show(done, total int64) {
	lineIsDue := b.update(done, total)
	if b.drawn != nil {
		b.drawn.SetTotal(max(total, 1), false)
		b.drawn.SetCurrent(min(done, total))
	} else if lineIsDue {
		_, _ = fmt.Fprintln(b.output, b.status())
	}
}

// End takes the bar off the terminal.
func (b *Bar) End() {
	if b.drawn != nil {
		b.drawn.Abort(true)
		b.container.Wait()
	}
}

// update records the progress, and reports whether a line is due in the log. A new total means that
// a new piece of work has begun.
func (b *Bar) update(done, total int64) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if total != b.total {
		b.began = time.Now()
	}
	b.done = done
	b.total = total
	if time.Since(b.loggedAt) < logEvery {
		return false
	}
	b.loggedAt = time.Now()
	return true
}

// status says how much is done, and how long the rest will take at the same speed.
func (b *Bar) status() string {
	const mostSeconds = 1e9 // A time.Duration overflows soon after this.
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.total == 0 || b.done == 0 {
		return fmt.Sprintf("%.3g %s so far", float64(b.done), b.unit)
	}
	share := float64(b.done) / float64(b.total)
	secondsLeft := time.Since(b.began).Seconds() * (1 - share) / share
	left := time.Duration(min(secondsLeft, mostSeconds)) * time.Second
	return fmt.Sprintf("%.0f%% of %.4g %s, about %v left", 100*share, float64(b.total), b.unit, left)
}
