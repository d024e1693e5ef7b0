package capacity

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// mostAimedLooks bounds the looks that a fitted curve may place. If it has not led to the limit by then,
	// it is no guide, and bisection takes over.
	mostAimedLooks = 20
	// A size that is too close to call, in a bracket wider than wideRatio, is more likely to have been
	// given too little work than to lie at the limit.
	wideRatio = 1.25
	// A crossing may lie outside the bracket by the slackRatio, since an end may have been decided by luck.
	slackRatio = 1.01
)

// narrowing closes in on the limit. It looks where a curve through all the looks so far says that the limit is.
// Where there is no such curve, it bisects, and gives its looks more work only when doubt is what holds it up.
type narrowing struct {
	*searcher
	aimedLooks int
	// stride is the largest ratio by which a bisection may step up from the size that fits. After the work of the
	// looks has been raised, the limit is probably just above that size, and the stride starts small.
	stride     float64
	resolution float64 // the ratio of the bracket's ends at which a bisection stops
}

// narrow returns the size that should be confirmed, and the least larger one that is known not to qualify.
// The answer is thus the first limit, even if a still larger network would qualify again.
func (s *searcher) narrow(ctx context.Context) (candidate, Try, error) {
	n := narrowing{searcher: s, stride: math.Inf(1), resolution: promisedRatio}
	for {
		limit, hasCurve := n.crossing()
		fits, beyond := n.ends(hasCurve)
		size, next, isWanted := n.nextLook(limit, hasCurve, fits, beyond)

		isWide := !hasCurve && beyond.Size > wideRatio*fits.Size
		bound, needsBound := n.boundOnDoubt(fits, beyond)
		switch {
		case s.isSpent():
			return n.candidate(limit, hasCurve, fits, beyond), beyond, nil
		case !isWanted && needsBound:
			size = bound
			isWanted = true
		case (!isWanted || isWide) && n.raiseEffort(fits, beyond, !isWanted):
			continue
		case !isWanted && beyond.Standing == qualify.Fails && beyond.work > 0 && beyond.look.runWork < s.limits.firm:
			// So short a run may have been misled by its start.
			size = beyond.Size
			next.runWork = max(next.runWork, s.limits.firm)
		case !isWanted:
			return n.candidate(limit, hasCurve, fits, beyond), beyond, nil
		}

		// A long run of a network that collapses would cost far more than the test that rules it out.
		next.assumesStable = !isStability(beyond.Unmet) && next.runWork < s.limits.reported
		first := next
		if !hasCurve && isWanted {
			// Nothing says how near to the limit the size is, and most sizes are decided by a short run.
			first.runWork = max(min(next.runWork, s.limits.firm), next.runWork/runGrowth/runGrowth)
		}
		try, err := s.tryUntilClear(ctx, size, first, next)
		if err != nil {
			return candidate{}, Try{}, err
		}
		n.learnFrom(try, limit, hasCurve)
	}
}

// crossing returns where the fitted curves put the limit, if that agrees with the sizes that have been decided.
func (n *narrowing) crossing() (crossing, bool) {
	if n.aimedLooks == mostAimedLooks {
		return crossing{}, false
	}
	fits, beyond := n.ends(true)
	return firstCrossing(n.looks, fits.Size/slackRatio, beyond.Size*slackRatio)
}

// ends returns the bracket round the limit. Its upper end has failed, or was too close to call with the work that
// looks now get. A curve can use a run that is too close to call, so such a run then ends no bracket.
// If no size bounds the limit, the upper end is a size that has not been tried.
func (n *narrowing) ends(hasCurve bool) (fits, beyond Try) {
	return n.bracket(func(try *Try) bool {
		if try.Standing == qualify.TooClose && (!hasCurve || isStability(try.Unmet)) {
			return try.look.spends(try.Unmet) >= n.effort.spends(try.Unmet)
		}
		return hasFailed(try)
	})
}

// nextLook returns the size that would tell most, and how to look at it. It reports false if the bracket will do.
func (n *narrowing) nextLook(limit crossing, hasCurve bool, fits, beyond Try) (size float64, next look, isWanted bool) {
	next = n.effort
	if hasCurve {
		var work float64
		size, work, isWanted = n.aimAt(limit).next(fits.Size, beyond.Size)
		next.runWork = max(next.runWork, work)
		return size, next, isWanted
	}
	if beyond.Size <= n.resolution*fits.Size {
		return 0, next, false
	}
	// The middle of this narrower bracket is at most a stride above the lower end, and at least half the upper end.
	upper := min(beyond.Size, max(fits.Size*n.stride*n.stride, n.sizes.after(n.sizes.after(fits.Size))))
	known := search.Bracket{Passed: search.End{Value: max(fits.Size, upper/4)}, Failed: search.End{Value: upper}}
	size, isWanted = n.upwards().Next(known)
	return size, next, isWanted
}

// boundOnDoubt returns a size whose failure would show that the doubt above a size that fits is tolerable. It reports
// whether that size should be tried, which is far cheaper than the most work that would otherwise come next.
func (n *narrowing) boundOnDoubt(fits, beyond Try) (size float64, isNeeded bool) {
	if beyond.Standing != qualify.TooClose {
		return 0, false
	}
	size = n.sizes.roundDown(tolerableRatio * fits.Size)
	if n.sizes.areNodes {
		size++
	}
	_, hasCheaperWay := n.limits.closer(n.effort, beyond, n.limits.usual)
	_, failed := n.bracket(hasFailed)
	wasTried := slices.ContainsFunc(n.latest(), func(try *Try) bool { return try.Size == size })
	return size, !hasCheaperWay && !wasTried && size > beyond.Size && size < failed.Size
}

// raiseEffort gives later looks more work, if doubt is what stopped the upper end of the bracket. It reports
// whether it did. The most work is spent only where the answer could be too low by more than is tolerable.
func (n *narrowing) raiseEffort(fits, beyond Try, isClosed bool) bool {
	if beyond.Standing != qualify.TooClose {
		return false
	}
	raised, isRaised := n.limits.closer(n.effort, beyond, n.limits.usual)
	if !isRaised {
		_, failed := n.bracket(hasFailed)
		if n.sizes.before(failed.Size) <= tolerableRatio*fits.Size {
			return false
		}
		raised, isRaised = n.limits.closer(n.effort, beyond, n.limits.most)
		n.resolution = tolerableRatio
	}
	if isRaised && isClosed {
		n.stride = n.resolution - loadRoundingError
	}
	n.effort = raised
	return isRaised
}

// learnFrom adjusts the next steps to the outcome of a look.
func (n *narrowing) learnFrom(try Try, limit crossing, wasAimed bool) {
	if try.Standing == qualify.Meets {
		n.stride *= n.stride
	}
	if !wasAimed {
		return
	}
	n.aimedLooks = min(n.aimedLooks+1, mostAimedLooks)
	isInDoubt := try.Standing == qualify.TooClose && !isStability(try.Unmet) && !isStability(limit.constraint)
	if isInDoubt && pointsOf([]Try{try}, limit.constraint) == nil {
		// The run was too short to add to the curve, as when it did not settle.
		raised, isRaised := n.limits.closer(try.look, try, n.limits.usual)
		n.effort.runWork = raised.runWork
		if !isRaised {
			n.aimedLooks = mostAimedLooks
		}
	}
}

// candidate returns the size to confirm, with the work that this should take.
func (n *narrowing) candidate(limit crossing, hasCurve bool, fits, beyond Try) candidate {
	if hasCurve {
		return n.aimAt(limit).candidate(fits.Size, beyond.Size)
	}
	// The run that passed may have been lucky, so one of the same length would not do.
	work := min(spareWork*fits.look.runWork, n.limits.most.runWork)
	chosen := candidate{size: fits.Size, work: max(work, n.limits.reported)}
	if beyond.Unmet.Code == qualify.Recovery && beyond.Summary.Lasted == 0 {
		// At the very edge of recovery no queue settles. A little less is still close enough to the limit.
		chosen.size = max(n.sizes.smallest, min(fits.Size, n.sizes.lowestAnswer(beyond.Size)))
	}
	return chosen
}
