package hittingtime

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/infer"
)

const (
	directTasks = 32
	// Fewer times than this are too skewed for Student's interval.
	fewestRuns = 160
)

// times sums runs from empty to the level.
type times struct {
	runs, sum, squares float64
	cut                bool // the budget ended one, which counts as if it had arrived then
}

func (t times) estimate() infer.Estimate {
	mean := t.sum / t.runs
	return infer.Estimate{Mean: mean, StdErr: math.Sqrt(max(0, t.squares/t.runs-mean*mean) / (t.runs - 1)), Freedom: t.runs - 1}
}

// simulateDirectly measures the times' spread on a few runs, and from that chooses the
// number that are reported.
func (s *search) simulateDirectly(ctx context.Context) error {
	if s.found.Level == 0 {
		return nil
	}
	each := 1
	for round := range 1 + mostRounds {
		t, err := s.runDirectly(ctx, each)
		e := t.estimate()
		if err != nil || round > 0 && !t.cut && s.accept(e.Mean, infer.Estimate{Mean: 1, StdErr: e.StdErr / e.Mean, Freedom: e.Freedom}) {
			return err
		}
		// Runs that were cut short make the mean too low, so it is still a bound.
		if bound := min(s.Enough, e.Mean-e.HalfWidth(alpha)); bound >= 1 && !(bound <= s.found.AtLeast) {
			s.found.AtLeast = bound
		}
		if t.cut || s.found.Unbacked {
			break
		}
		spread := e.StdErr * e.StdErr * t.runs / (e.Mean * e.Mean)
		if round == 0 {
			spread = max(1, 1.2*spread) // few runs understate it
		}
		each = int(math.Ceil(min(max(fewestRuns, 1.4*spread*s.samplesFor()), float64(s.Budget)) / directTasks))
		s.expect(min(float64(s.left), float64(each*directTasks)*e.Mean))
	}
	return nil
}

func (s *search) runDirectly(ctx context.Context, each int) (all times, err error) {
	parts := make([]times, directTasks)
	err = s.each(ctx, directTasks, s.left, func(i int, w *walker) {
		empty, t := w.Save(), &parts[i]
		for ; int(t.runs) < each && !t.cut; t.runs++ {
			w.restore(empty)
			slots := float64(w.walk(-1, s.found.Level, unlimited).Slots)
			t.sum, t.squares, t.cut = t.sum+slots, t.squares+slots*slots, w.Backlog() < s.found.Level
		}
	})
	for _, t := range parts {
		all.runs, all.sum, all.squares = all.runs+t.runs, all.sum+t.sum, all.squares+t.squares
	}
	all.cut = slices.ContainsFunc(parts, func(t times) bool { return t.cut })
	return all, err
}
