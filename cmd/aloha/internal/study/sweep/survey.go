package sweep

import (
	"context"
	"errors"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
)

// mostKept bounds the unfinished work that a survey holds in memory, in units
// of about a window's counts. That is under 100 MB; points beyond it are read again to be run.
const mostKept = 1 << 20

// Missing is the work that a folder lacks.
type Missing struct {
	Points       []int
	Replications int64
	Damaged      []error // one for each unsound file; its point is among Points

	begun map[int]*store.Work // the points with some work; nil where it was not kept
	kept  int
}

// Survey reads the file of some points, or of all if none is named, and finds
// what is missing. It refuses a folder that holds work of other settings.
func (s Sweep) Survey(ctx context.Context, among ...int) (Missing, error) {
	missing, count, anyWork := Missing{begun: map[int]*store.Work{}}, s.Size, false
	if among != nil {
		count = len(among)
	}
	for i := 0; i < count && ctx.Err() == nil; i++ {
		point := i
		if among != nil {
			point = among[i]
		}
		request := s.Point(point)
		work, err := s.Folder.Load(request.Config)
		if errors.Is(err, store.ErrDamaged) {
			missing.Damaged = append(missing.Damaged, err)
		} else if err != nil {
			return Missing{}, err
		}
		anyWork = anyWork || len(work.Counts) > 0
		if !work.Covers(request.Replications) {
			missing.add(point, max(0, request.Replications-len(work.Counts)), work)
		} else if err := s.Table.add(point, request, work); err != nil {
			return Missing{}, err
		}
	}
	if err := ctx.Err(); err != nil || anyWork {
		return missing, err
	}
	return missing, s.Folder.CheckSettings()
}

func (m *Missing) add(point, lacking int, work store.Work) {
	m.Points, m.Replications = append(m.Points, point), m.Replications+int64(lacking)
	if len(work.Counts) == 0 {
		return
	}
	for _, c := range work.Counts {
		m.kept += len(c.Windows)*(1+len(c.Controls)/4) + len(c.Delays)
	}
	if m.begun[point] = nil; m.kept <= mostKept {
		m.begun[point] = &work
	}
}

// resume returns the work done so far at a missing point.
func (m *Missing) resume(s Sweep, point int) (store.Work, error) {
	switch work, begun := m.begun[point]; {
	case !begun:
		return store.Work{}, nil
	case work != nil:
		return *work, nil
	}
	return s.Folder.Load(s.Point(point).Config)
}
