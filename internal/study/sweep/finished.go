package sweep

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
)

const (
	// The table of a sweep under way is renewed this often, unless that would take more than a share of its time.
	renewEvery, timeOverRenewing = 2 * time.Second, 50
	// mostAtOnce is the bytes of rows that are copied between looks at the context.
	mostAtOnce = 1 << 20
)

// WriteFinished writes results.csv with the points that are finished, and counts them. With none,
// it leaves the file alone. Only one call may be under way, but points may finish meanwhile.
func (t *Table) WriteFinished(ctx context.Context) (points int, err error) {
	columns, stretches, points := t.finished()
	if points == t.written {
		return points, nil
	}
	err = atomicfile.Write(t.folder.Results(), t.folder.Scratch(), func(w io.Writer) error {
		_, err := w.Write(csvLine(columns))
		for i, unchecked := 0, int64(0); err == nil && i < len(stretches); i++ {
			_, err = io.Copy(w, io.NewSectionReader(t.spool, stretches[i].offset, stretches[i].length))
			if unchecked += stretches[i].length; err == nil && unchecked >= mostAtOnce {
				unchecked, err = 0, ctx.Err()
			}
		}
		return err
	})
	if err == nil {
		t.written = points
	}
	return t.written, err
}

// finished returns the stretches of the spool that hold the rows, in the order of their points.
func (t *Table) finished() (columns []string, stretches []span, points int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, at := range t.rows {
		if at.length == 0 {
			continue
		}
		points++
		if last := len(stretches) - 1; last >= 0 && stretches[last].offset+stretches[last].length == at.offset && stretches[last].length < mostAtOnce {
			stretches[last].length += at.length
		} else {
			stretches = append(stretches, at)
		}
	}
	return t.columns, stretches, points
}

// KeepCurrent renews results.csv as points finish, until it is stopped, so that even a kill leaves a table.
func (t *Table) KeepCurrent(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var writer sync.WaitGroup
	writer.Go(func() {
		for pause := renewEvery; ; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(pause):
			}
			began := time.Now()
			_, _ = t.WriteFinished(ctx) // the last write reports a fault that lasts
			pause = max(renewEvery, timeOverRenewing*time.Since(began))
		}
	})
	return func() {
		cancel()
		writer.Wait()
	}
}
