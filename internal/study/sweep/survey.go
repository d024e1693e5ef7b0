package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

const (
	// maxCacheBytes bounds the unfinished work that a survey keeps in memory, and so does a quarter of
	// the memory that is available. The work of any further point is read again when that point is run.
	maxCacheBytes = 100 << 20
	// bytesPerPoint is the most that a survey and a table note about each point.
	bytesPerPoint = 160
	// maxForeignFiles is how many files of other studies are named at once.
	maxForeignFiles = 20
)

// missingWork is the work that a folder lacks.
type missingWork struct {
	points       []int // the incomplete points, in order, without their repeats
	replications int64
	damage       []error // one for each point that has a damaged file
	// repeats lists, for one of the points, the later points that are the same network.
	repeats map[int][]int
	begun   map[int]begunPoint // those of the points that have some file
}

// begunPoint is what a survey notes about an incomplete point that has some file.
type begunPoint struct {
	hasWork      bool        // some file of the point is sound
	firstMissing int         // the index of the first replication that the point lacks
	cachedWork   *store.Work // nil if the work must be read again
}

// withRepeats returns the incomplete points in order, with their repeats.
func (m *missingWork) withRepeats() []int {
	all := slices.Clone(m.points)
	for _, repeats := range m.repeats {
		all = append(all, repeats...)
	}
	slices.Sort(all)
	return all
}

// resume gives a run the work that has been done so far at an incomplete point.
func (m *missingWork) resume(point int, run *pointRun) error {
	begun, isBegun := m.begun[point]
	switch {
	case !isBegun:
		run.work = run.folder.NoWork()
	case begun.cachedWork != nil:
		run.work = *begun.cachedWork
	default:
		_, err := run.load()
		return err
	}
	return nil
}

// survey reads the files of some points, or of every point for nil, and returns what is missing. It
// gives each complete point to the table. It refuses a folder that holds work of other settings.
func (s Sweep) survey(ctx context.Context, points []int) (*missingWork, error) {
	count := s.Size
	if points != nil {
		count = len(points)
	}
	if err := memlimit.Need(int64(count)*bytesPerPoint, fmt.Sprint(count, " points")); err != nil {
		return nil, err
	}
	v := surveyor{
		Sweep:          s,
		missing:        &missingWork{repeats: map[int][]int{}, begun: map[int]begunPoint{}},
		pointByID:      map[store.PointID]int{},
		cacheBytesLeft: min(maxCacheBytes, memlimit.Available()/4),
	}
	s.Folder.Refresh()
	for i := 0; i < count && len(v.foreign) < maxForeignFiles; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		point := i
		if points != nil {
			point = points[i]
		}
		if err := v.visit(point); err != nil {
			return nil, err
		}
	}
	return v.missing, v.checkOwnership()
}

// surveyor is a survey under way.
type surveyor struct {
	Sweep
	missing        *missingWork
	pointByID      map[store.PointID]int // the first incomplete point that has each identity
	cacheBytesLeft int64
	foundOwnWork   bool
	foreign        []*store.MismatchError // one for each point that has a file of another study
}

func (v *surveyor) visit(point int) error {
	request := v.Point(point)
	work, err := v.Folder.Load(request.Config)
	if mismatch, isForeign := store.AsForeign(err); isForeign {
		v.foreign = append(v.foreign, mismatch)
		return nil
	}
	isDamaged := errors.Is(err, store.ErrDamaged)
	if err != nil && !isDamaged {
		return err
	}
	v.foundOwnWork = v.foundOwnWork || work.Begun()
	if isDamaged {
		v.missing.damage = append(v.missing.damage, err)
	} else if work.Covers(request.Replications) {
		return v.table.add(point, request, work)
	}
	if !v.noteIfRepeat(point, request) {
		v.addIncomplete(point, request.Replications, work, isDamaged)
	}
	return nil
}

// noteIfRepeat reports whether an incomplete point is the same network as an earlier one, whose run
// will then serve both.
func (v *surveyor) noteIfRepeat(point int, request param.Request) bool {
	if !v.MayRepeat() {
		return false
	}
	id := store.Identity(request.Config)
	first, isRepeat := v.pointByID[id]
	if isRepeat {
		v.missing.repeats[first] = append(v.missing.repeats[first], point)
	} else {
		v.pointByID[id] = point
	}
	return isRepeat
}

func (v *surveyor) addIncomplete(point, asked int, work store.Work, isDamaged bool) {
	v.missing.points = append(v.missing.points, point)
	v.missing.replications += int64(work.Lacks(asked))
	if !work.Begun() && !isDamaged {
		return
	}
	begun := begunPoint{hasWork: work.Begun(), firstMissing: work.Wanted(asked)}
	if gaps := work.Gaps(store.Span{End: work.Wanted(asked)}); gaps != nil {
		begun.firstMissing = gaps[0].First
	}
	v.cacheBytesLeft -= work.Bytes()
	if v.cacheBytesLeft >= 0 {
		begun.cachedWork = &work
	}
	v.missing.begun[point] = begun
}

// checkOwnership refuses a folder that is another study's, and otherwise names every stray file of
// another study that the survey met. Work of the study's own, with no stray, settles the matter.
func (v *surveyor) checkOwnership() error {
	if v.foundOwnWork && v.foreign == nil {
		return nil
	}
	if err := v.Folder.CheckSettings(); err != nil || v.foreign == nil {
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
