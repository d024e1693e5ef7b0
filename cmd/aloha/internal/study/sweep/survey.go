package sweep

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
)

// mostKept bounds the unfinished work that a survey holds in memory, in units
// of about a window's counts. That is under 100 MB; points beyond it are read again to be run.
const mostKept = 1 << 20

// Missing is the work that a folder lacks.
type Missing struct {
	Points       []int
	Replications int64
	Damaged      []error // one for each point with an unsound file

	repeats []int       // the same as one of Points, by another case or formula
	from    map[int]int // the first missing replication, where that is not 0

	begun map[int]*store.Work // the points with some work; nil where it was not kept
	kept  int
}

// Survey reads the file of some points, or of all if none is named, and finds
// what is missing. It refuses a folder that holds work of other settings.
func (s Sweep) Survey(ctx context.Context, among ...int) (Missing, error) {
	missing, count, anyWork := Missing{begun: map[int]*store.Work{}, from: map[int]int{}}, s.Size, false
	seen := map[[sha256.Size]byte]bool{}
	s.Folder.Refresh()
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
		damaged := errors.Is(err, store.ErrDamaged)
		if damaged {
			missing.Damaged = append(missing.Damaged, err)
		} else if err != nil {
			return Missing{}, err
		}
		anyWork = anyWork || work.Begun()
		switch {
		case work.Covers(request.Replications) && !damaged:
			if err := s.Table.add(point, request, work); err != nil {
				return Missing{}, err
			}
		case s.MayRepeat() && seen[store.Identity(request.Config)]:
			missing.repeats = append(missing.repeats, point)
		default:
			if missing.add(point, request.Replications, work); damaged {
				missing.begun[point] = nil // its run must find the unsound files, to remove them
			}
			if s.MayRepeat() {
				seen[store.Identity(request.Config)] = true
			}
		}
	}
	if err := ctx.Err(); err != nil || anyWork {
		return missing, err
	}
	return missing, s.Folder.CheckSettings()
}

func (m *Missing) add(point, replications int, work store.Work) {
	m.Points, m.Replications = append(m.Points, point), m.Replications+int64(work.Lacks(replications))
	if !work.Begun() {
		return
	}
	if m.from[point] = work.Wanted(replications); work.Lacks(replications) > 0 {
		m.from[point] = work.Gaps(store.Span{End: work.Wanted(replications)})[0].First
	}
	if m.begun[point], m.kept = nil, m.kept+work.Size(); m.kept <= mostKept {
		m.begun[point] = &work
	}
}

// All returns the missing points, with those that repeat them.
func (m *Missing) All() []int { return slices.Concat(m.Points, m.repeats) }

// From returns the first replication that a missing point lacks.
func (m *Missing) From(point int) int { return m.from[point] }

// resume returns the work done so far at a missing point.
func (m *Missing) resume(s Sweep, point int) (store.Work, error) {
	switch work, begun := m.begun[point]; {
	case !begun:
		return s.Folder.NoWork(), nil
	case work != nil:
		return *work, nil
	}
	return s.load(point)
}

// load returns a point's sound work.
func (s Sweep) load(point int) (store.Work, error) {
	work, err := s.Folder.Load(s.Point(point).Config)
	if errors.Is(err, store.ErrDamaged) {
		return work, nil
	}
	return work, err
}
