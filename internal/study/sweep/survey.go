package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/study/store"
)

const (
	// mostKept bounds the unfinished work that a survey holds in memory, in units
	// of about a window's counts. Points beyond it are read again to be run.
	mostKept, bytesPerUnit = 1 << 20, 100
	// bytesPerPoint is the most that a survey and a table note of each.
	bytesPerPoint = 160
	// identityBytes are as many as name a point's file.
	identityBytes = 16
	// mostForeign is how many files of other studies are named at once.
	mostForeign = 20
)

// Missing is the work that a folder lacks.
type Missing struct {
	Points       []int
	Replications int64
	Damaged      []error // one for each point with an unsound file

	repeats map[int][]int // for one of Points, those that are the same by another case or formula
	from    map[int]int   // the first missing replication, where that is not 0

	begun map[int]*store.Work // the points with some work; nil where it was not kept
	room  int                 // for more of it
}

// Survey reads the file of some points, or of all if none is named, and finds
// what is missing. It refuses a folder that holds work of other settings.
func (s Sweep) Survey(ctx context.Context, among ...int) (Missing, error) {
	count := s.Size
	if among != nil {
		count = len(among)
	}
	if err := memlimit.Need(int64(count)*bytesPerPoint, fmt.Sprint(count, " points")); err != nil {
		return Missing{}, err
	}
	v := surveyor{
		Sweep: s, firstOf: map[[identityBytes]byte]int{},
		Missing: Missing{begun: map[int]*store.Work{}, from: map[int]int{}, repeats: map[int][]int{}, room: int(min(mostKept, memlimit.Available()/4/bytesPerUnit))},
	}
	s.Folder.Refresh()
	for i := 0; i < count && len(v.foreign) < mostForeign; i++ {
		point := i
		if among != nil {
			point = among[i]
		}
		if err := cmp.Or(ctx.Err(), v.visit(point)); err != nil {
			return Missing{}, err
		}
	}
	if v.foreign != nil {
		return Missing{}, v.refuseForeign()
	} else if v.anyWork {
		return v.Missing, nil
	}
	return v.Missing, s.Folder.CheckSettings()
}

// surveyor is a survey under way.
type surveyor struct {
	Sweep
	Missing
	anyWork bool
	firstOf map[[identityBytes]byte]int // the missing point that has an identity
	foreign []*store.MismatchError
}

func (v *surveyor) visit(point int) error {
	request := v.Point(point)
	work, err := v.Folder.Load(request.Config)
	damaged := errors.Is(err, store.ErrDamaged)
	if mismatch, ok := store.AsForeign(err); ok {
		v.foreign = append(v.foreign, mismatch)
		return nil
	} else if damaged {
		v.Damaged = append(v.Damaged, err)
	} else if err != nil {
		return err
	}
	if v.anyWork = v.anyWork || work.Begun(); work.Covers(request.Replications) && !damaged {
		return v.Table.add(point, request, work)
	}
	if v.MayRepeat() {
		whole := store.Identity(request.Config)
		identity := [identityBytes]byte(whole[:])
		if first, seen := v.firstOf[identity]; seen {
			v.repeats[first] = append(v.repeats[first], point)
			return nil
		}
		v.firstOf[identity] = point
	}
	if v.add(point, request.Replications, work); damaged {
		v.begun[point] = nil // its run must find the unsound files, to remove them
	}
	return nil
}

// refuseForeign names every stray file, unless it is the study that is a stranger to the folder.
func (v *surveyor) refuseForeign() error {
	if err := v.Folder.CheckSettings(); err != nil {
		return err
	}
	strays := &store.MismatchError{Path: v.Folder.Path, Differences: v.foreign[0].Differences, Strays: true}
	for _, mismatch := range v.foreign {
		if !slices.Contains(strays.Files, mismatch.Files[0]) {
			strays.Files = append(strays.Files, mismatch.Files[0])
		}
	}
	return strays
}

func (m *Missing) add(point, replications int, work store.Work) {
	m.Points, m.Replications = append(m.Points, point), m.Replications+int64(work.Lacks(replications))
	if !work.Begun() {
		return
	}
	if m.from[point] = work.Wanted(replications); work.Lacks(replications) > 0 {
		m.from[point] = work.Gaps(store.Span{End: work.Wanted(replications)})[0].First
	}
	if m.begun[point], m.room = nil, m.room-work.Size(); m.room >= 0 {
		m.begun[point] = &work
	}
}

// All returns the missing points in order, with those that repeat them.
func (m *Missing) All() []int {
	all := slices.Clone(m.Points)
	for _, repeats := range m.repeats {
		all = append(all, repeats...)
	}
	slices.Sort(all)
	return all
}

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
