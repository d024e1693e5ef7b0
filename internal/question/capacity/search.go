package capacity

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// resolution is the ratio of two sizes between which the limit is known well enough. It is under the
	// promisedRatio, which leaves room for the confirming run to lower the answer a little.
	resolution = 1.015
	// Sizes grow by quickGrowth while the offered traffic is under nearlyIdle, and by usualGrowth from there.
	quickGrowth = 8
	usualGrowth = 2
	nearlyIdle  = 0.005
	// hopelessTraffic is the offered traffic beyond which a network that has never qualified is given up.
	hopelessTraffic = 8
)

// The three ways of looking at a size, from the cheapest.
var (
	quickLook = qualify.Look{Effort: qualify.Usual}
	closeLook = qualify.Look{Effort: qualify.Thorough}
	fullLook  = qualify.Look{Effort: qualify.Thorough, Whole: true}
)

// subject is a network that can be judged at any size.
type subject interface {
	// try judges one size, on random streams that no earlier try has used.
	try(ctx context.Context, size float64, look qualify.Look) (qualify.Outcome, error)
	// offeredTraffic returns the attempts that a size offers each channel, in the time within which two collide.
	offeredTraffic(size float64) float64
}

// searcher is one search under way. A Try with a Size of 0 stands for one that is not known yet.
type searcher struct {
	subject subject
	sizes   sizes

	tried  []Try // the last look at each size
	fits   Try   // the largest size that qualifies
	beyond Try   // the least larger size that does not
}

// findLimit runs a search, and fills the parts of a Result that do not come from its request.
func findLimit(ctx context.Context, subject subject, sizes sizes) (Result, error) {
	s := &searcher{subject: subject, sizes: sizes}
	if err := s.findFirstFit(ctx); err != nil {
		return Result{}, err
	}
	firstFit := s.fits.Size
	for resumptions := 0; ; resumptions++ {
		if err := s.closeIn(ctx); err != nil {
			return Result{}, err
		}
		overturned, err := s.recheckRecovery(ctx)
		if err != nil {
			return Result{}, err
		}
		if !overturned || resumptions == mostResumptions {
			return s.result(min(firstFit, s.fits.Size)), nil
		}
		s.passBeyond()
	}
}

// closeIn goes from any size that fits to the limit above it, and confirms the answer.
func (s *searcher) closeIn(ctx context.Context) error {
	if s.fits.Size == 0 {
		return nil
	}
	if err := s.narrow(ctx); err != nil {
		return err
	}
	return s.confirm(ctx)
}

// result reports where the search ended, given the least size that it found to qualify.
func (s *searcher) result(leastFit float64) Result {
	result := Result{
		Fits:           s.fits.Size,
		Summary:        s.fits.Summary,
		TimeToCollapse: s.fits.Lifetime,
		Beyond:         s.beyond.Size,
		Limit:          s.beyond.Unmet,
		Doubtful:       s.beyond.Standing == qualify.TooClose,
	}
	for _, try := range s.tried {
		if try.Standing == qualify.Fails && try.Size < leastFit {
			result.Least = leastFit
		}
		if try.Unmet.Code != qualify.Range {
			result.Tried = append(result.Tried, try)
		}
	}
	return result
}

// try looks at a size, and remembers the outcome in place of any earlier one.
func (s *searcher) try(ctx context.Context, size float64, look qualify.Look) (Try, error) {
	outcome, err := s.subject.try(ctx, size, look)
	if err != nil {
		return Try{}, err
	}
	try := Try{Size: size, Outcome: outcome}
	s.remember(try)
	return try, nil
}

func (s *searcher) remember(try Try) {
	s.tried = slices.DeleteFunc(s.tried, func(earlier Try) bool { return earlier.Size == try.Size })
	s.tried = append(s.tried, try)
}

// tryUntilClear takes a quick look at a size, and a close one if a requirement is then too close to call.
// A closer look would not help recovery or a lifetime, whose tests always take the same effort.
func (s *searcher) tryUntilClear(ctx context.Context, size float64) (Try, error) {
	try, err := s.try(ctx, size, quickLook)
	if err == nil && try.Standing == qualify.TooClose && try.Unmet.Code == qualify.Requirement {
		return s.try(ctx, size, closeLook)
	}
	return try, err
}

// moveEnd makes a try one end of the bracket round the limit. Only a size that is known to qualify passes.
func (s *searcher) moveEnd(try Try) search.Reading {
	if try.Standing == qualify.Meets {
		s.fits = try
		return search.Reading{Passes: true}
	}
	s.beyond = try
	return search.Reading{Passes: false}
}

func (s *searcher) bracket() search.Bracket {
	return search.Bracket{Passed: search.End{Value: s.fits.Size}, Failed: search.End{Value: s.beyond.Size}}
}

// upwards returns a bisection that grows a size until its test fails, and then closes in.
func (s *searcher) upwards() search.Bisection {
	growth := func(size float64) float64 {
		if s.subject.offeredTraffic(size) < nearlyIdle {
			return quickGrowth
		}
		return usualGrowth
	}
	return search.Bisection{Least: s.sizes.smallest, Resolution: resolution, Step: growth, Round: s.sizes.round}
}

// findFirstFit goes up from the smallest size to the first that qualifies, and makes that s.fits. Small sizes
// may fail, as when a requirement asks for some throughput. If no size qualifies, s.beyond is the smallest.
func (s *searcher) findFirstFit(ctx context.Context) error {
	smallest, err := s.tryUntilClear(ctx, s.sizes.smallest)
	if err != nil {
		return err
	}
	if smallest.Standing == qualify.Meets {
		s.fits = smallest
		return nil
	}
	for from := smallest; !s.isHopeless(from); {
		from, err = s.passConstraint(ctx, from)
		if err != nil || s.fits.Size > 0 {
			return err
		}
	}
	s.beyond = smallest
	return nil
}

// isHopeless reports whether a size that did not qualify shows that no larger size will. More traffic
// never mends a failure to recover or too short a life, and nothing gets through channels that are so full.
func (s *searcher) isHopeless(try Try) bool {
	failsForGood := try.Standing == qualify.Fails && try.Unmet.Code != qualify.Requirement
	return failsForGood || s.subject.offeredTraffic(try.Size) > hopelessTraffic
}

// passConstraint finds where the constraint that stops a small size ceases to stop larger ones. If another
// constraint stops those, then a narrow range that qualifies can only lie where the two meet, so the
// bisection closes in on that place. It ends at any size that qualifies, which becomes s.fits.
// It returns the largest size that it tried, from which the search can go on.
func (s *searcher) passConstraint(ctx context.Context, small Try) (largest Try, err error) {
	largest = small
	known := search.Bracket{Passed: search.End{Value: small.Size}}
	s.beyond = Try{}
	_, _, err = s.upwards().Run(ctx, known, func(size float64) (search.Reading, error) {
		try, err := s.tryUntilClear(ctx, size)
		if err != nil {
			return search.Reading{}, err
		}
		isGrowing := size > largest.Size
		if isGrowing {
			largest = try
		}
		switch {
		case try.Standing == qualify.Meets:
			s.fits = try
			return search.Reading{Final: true}, nil
		case try.Unmet == small.Unmet:
			return search.Reading{Passes: true, Final: isGrowing && s.isHopeless(try)}, nil
		}
		s.beyond = try
		return search.Reading{Passes: false}, nil
	})
	return largest, err
}

// narrow goes up from s.fits to the first size that does not qualify, and then brings the two within the
// resolution. The answer is thus the first limit, even if a still larger network would qualify again.
func (s *searcher) narrow(ctx context.Context) error {
	for {
		tooClose, err := s.bisectUntilTooClose(ctx)
		if err != nil || tooClose == 0 {
			return err
		}
		if err := s.straddle(ctx, tooClose); err != nil {
			return err
		}
	}
}

// bisectUntilTooClose narrows the bracket by quick looks. It returns the first size inside the bracket that
// such a look cannot decide, or 0 once the bracket is within the resolution.
func (s *searcher) bisectUntilTooClose(ctx context.Context) (tooClose float64, err error) {
	_, _, err = s.upwards().Run(ctx, s.bracket(), func(size float64) (search.Reading, error) {
		if !s.bracket().IsClosed() {
			try, err := s.tryUntilClear(ctx, size)
			return s.moveEnd(try), err
		}
		try, err := s.try(ctx, size, quickLook)
		if try.Standing == qualify.TooClose {
			tooClose = size
			return search.Reading{Final: true}, err
		}
		return s.moveEnd(try), err
	})
	return tooClose, err
}

// straddle looks closely on each side of a size that was too close to call. The limit is probably near that
// size, so the sides are easier to judge, and they are near enough to each other to end the search.
func (s *searcher) straddle(ctx context.Context, middle float64) error {
	halfWidth := math.Sqrt(resolution)
	for _, side := range []float64{middle / halfWidth, middle * halfWidth} {
		size := s.sizes.round(side)
		if !s.bracket().Contains(size) {
			size = middle
		}
		if !s.bracket().Contains(size) {
			continue
		}
		try, err := s.try(ctx, size, closeLook)
		if err != nil {
			return err
		}
		s.moveEnd(try)
	}
	return nil
}
