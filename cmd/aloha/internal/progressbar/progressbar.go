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
	// A log gets its first line of progress after firstLogAfter, so that a quick command writes none. The time
	// between lines then grows by logSpacing, up to longestLogGap.
	firstLogAfter = time.Second
	logSpacing    = 3
	longestLogGap = time.Minute
	// barWidth leaves room for the status on a line of 80 columns.
	barWidth = 20
)

// Bar follows one step of work after another, such as a pilot run and then the run that it planned.
type Bar struct {
	state *state
	drawn *mpb.Bar // This is nil unless the output is a terminal.
	end   func()   // It returns when no more progress will be written, and may be called again.

	writing sync.Mutex // Guards output, which a log's goroutine writes to.
	output  io.Writer
}

// Start returns a bar that writes to output, for work that is counted in the named unit.
func Start(output io.Writer, unit string) *Bar {
	b := &Bar{state: newState(unit), output: output}
	if file, ok := output.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		b.startDrawing(file)
	} else {
		b.startLogging()
	}
	return b
}

// Show says how much of the present step is done. A total of 0 means that the total is not known.
func (b *Bar) Show(done, total int64) {
	b.state.update(done, total)
	if b.drawn != nil {
		b.drawn.SetTotal(max(total, 1), false)
		b.drawn.SetCurrent(min(done, total))
	}
}

// ShowRange gives the range to which a search has narrowed its answer. It is shown under the progress.
func (b *Bar) ShowRange(text string) { b.state.setRange(text) }

// Range returns the last text that ShowRange was given, or "" if there was none.
func (b *Bar) Range() string { return b.state.rangeText() }

// Say writes a message while the work goes on. A log goes on too, but a drawn bar is first taken off the terminal.
func (b *Bar) Say(message string) {
	if b.drawn != nil {
		b.End()
	}
	b.writeLine(message)
}

// End takes the bar off the terminal, or ends the lines in a log.
func (b *Bar) End() { b.end() }

// startDrawing draws the bar on a terminal, with a second line for the range of a search.
func (b *Bar) startDrawing(terminal *os.File) {
	container := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(barWidth))
	status := decor.Any(
		func(decor.Statistics) string { return fmt.Sprintf(" %v: %s", b.state.elapsed(), b.state.status()) },
	)
	rangeLine := decor.Any(func(decor.Statistics) string { return b.state.rangeText() })
	b.drawn = container.AddBar(0, mpb.AppendDecorators(status))
	under := container.New(0, mpb.NopStyle(), mpb.PrependDecorators(rangeLine))
	b.end = sync.OnceFunc(func() {
		b.drawn.Abort(true)
		under.Abort(true)
		container.Wait()
	})
}

// startLogging writes a line of progress now and then, whether or not the work has reported any.
func (b *Bar) startLogging() {
	stop := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for gap := firstLogAfter; ; gap = min(logSpacing*gap, longestLogGap) {
			select {
			case <-stop:
				return
			case <-time.After(gap):
			}
			b.writeLine(fmt.Sprintf("%v: %s", b.state.elapsed(), b.state.status()))
			if text := b.state.rangeText(); text != "" {
				b.writeLine(fmt.Sprintf("%v: %s", b.state.elapsed(), text))
			}
		}
	}()
	b.end = sync.OnceFunc(func() {
		close(stop)
		<-stopped
	})
}

// writeLine writes to the output. If that fails, there is nowhere to say so.
func (b *Bar) writeLine(text string) {
	b.writing.Lock()
	defer b.writing.Unlock()
	_, _ = fmt.Fprintln(b.output, text)
}
