package capacity

import "math"

// An answer needs two runs near the limit: one that fails just above it, and one that confirms just below it. The
// nearer a size is to the limit, the longer its run must be. So the two are put as far apart as the promisedRatio
// allows, with the fitted crossing midway, and each is given the work that should decide it.

const (
	// doubtsPerGap is about the safe distance of such a run from the crossing, in doubts of that run.
	doubtsPerGap = 1.6
	// The run that should fail is made in parts, which are pooled. So it stops as soon as it is decided, and each
	// part is aimed by the parts before it. A part has locatingShare of the work, and all have mostPooledWork times it.
	locatingShare  = 1.0 / 4
	mostPooledWork = 3
	// The crossing is known well enough to place an answer once its doubt is roughDoubts times that of a whole run.
	roughDoubts = 2
	// spareWork is the factor by which the confirming run may exceed the work that was planned for it.
	spareWork = 2
)

// aim is the plan that follows from a crossing.
type aim struct {
	crossing
	sizes  sizes
	limits limits

	above float64 // the size that should fail
	gap   float64 // from the crossing to the nearer of that size and the answer, in the logarithm of the size
	work  float64 // for each of the two runs
	// keepsPromise is false if that work is too little to decide both sizes.
	keepsPromise bool
}

// aimAt plans the last two runs of a search.
func (s *searcher) aimAt(limit crossing) aim {
	a := aim{crossing: limit, sizes: s.sizes, limits: s.limits}
	a.above, a.gap = s.sizes.straddle(limit.size)

	workFor := func(gap float64) float64 {
		rootOfWork := doubtsPerGap * limit.noise / gap
		return rootOfWork * rootOfWork
	}
	worthwhile := min(s.limits.most.runWork, workFor(s.sizes.tolerableGap(limit.size)))
	ceiling := max(s.limits.usual.runWork, worthwhile)
	a.keepsPromise = limit.noise == 0 || workFor(a.gap) <= max(ceiling, s.limits.promising)
	a.work = ceiling
	if a.keepsPromise {
		a.work = max(s.limits.firm, workFor(max(a.gap, leastDoubt)))
	}
	return a
}

// next returns the size to look at, given the ends of the bracket, and the work of its run.
// It reports false once it is time to confirm an answer.
func (a aim) next(fits, beyond float64) (size, work float64, isWanted bool) {
	lowest := a.sizes.lowestAnswer(beyond)
	if lowest <= max(fits, a.decidable(a.work)) {
		return 0, 0, false
	}
	locatingWork := min(locatingShare*a.work, runGrowth*a.crossing.work)
	switch {
	case a.isRough() && a.above < beyond:
		return a.above, locatingWork, true
	case a.isRough():
		return min(lowest, a.sizes.lowestAnswer(a.above)), locatingWork, true
	case a.keepsPromise && a.above < beyond && a.doubt >= a.doubtOfRun(mostPooledWork*a.work):
		return a.above, max(locatingWork, a.limits.firm), true
	}
	return 0, 0, false
}

// isRough reports whether the crossing must be better known before the last two runs are placed by it.
func (a aim) isRough() bool {
	if a.keepsPromise {
		return a.doubt > max(a.gap, roughDoubts*a.doubtOfRun(a.work))
	}
	// Among a few nodes, even a rough crossing may leave only one answer.
	answerIfExact := a.sizes.roundDown(a.size * math.Exp(a.doubt-a.doubtOfRun(a.work)))
	return a.doubt > roughDoubts*a.doubtOfRun(a.work) && answerIfExact > a.decidable(a.work)
}

// decidable returns the largest size that a run of some work should show to qualify.
func (a aim) decidable(work float64) float64 {
	return a.sizes.roundDown(a.size * math.Exp(-a.safeDistance(work)))
}

// candidate returns the size to confirm, given the ends of the bracket, with the work that this should take.
func (a aim) candidate(fits, beyond float64) candidate {
	lowest := a.sizes.lowestAnswer(beyond)
	size := a.decidable(a.work)
	switch {
	case lowest > max(fits, a.decidable(spareWork*a.work)):
		size = max(size, min(fits, a.decidable(spareWork*a.work)))
	case isStability(a.constraint):
		size = lowest // At the very edge of recovery no run settles.
	default:
		size = max(lowest, min(a.decidable(a.limits.reported), a.sizes.before(beyond)))
	}
	size = max(size, a.sizes.smallest)

	const workStep = 1.25
	work := a.limits.reported
	for work < spareWork*a.work && a.decidable(work) < size {
		work *= workStep
	}
	return candidate{
		size:  size,
		work:  min(work, a.limits.most.runWork),
		step:  a.doubtOfRun(work) / 2,
		limit: a.constraint,
	}
}
