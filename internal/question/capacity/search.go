package capacity

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
)

const (
	// resolution is the ratio of two sizes between which the limit is known well enough.
	resolution = 1.015
	// promised is the ratio within which an answer is to be of the limit, less its rounding.
	promised, roundedBy = 1.019, 0.001
	// Sizes grow by quickly while the channels are nearly empty, and then by slowly.
	quickly, slowly, nearlyEmpty = 8, 2, 0.005
	// hopeless is the crowding at which a network that has never qualified is given up.
	hopeless = 8
)

var (
	glance  = qualify.Look{Effort: qualify.Usual}
	closely = qualify.Look{Effort: qualify.Thorough}
	inFull  = qualify.Look{Effort: qualify.Thorough, Whole: true}
)

// Try is what was learnt of one size.
type Try struct {
	Size float64
	qualify.Outcome
}

type search struct {
	Request
	family
	judge qualify.Judge
	tried []Try

	fits, beyond Try
}

func newSearch(r Request) (s *search, err error) {
	s = &search{Request: r, judge: qualify.Judge{Lifetime: r.Lifetime, SlotTime: r.SlotTime, Seed: r.Seed, Workers: r.Workers, Progress: r.Progress}}
	if s.family, err = newFamily(r); err == nil {
		s.judge.Requirements, err = qualify.ReadRequirements(r.Require, s.whole.Model(), r.SlotTime)
	}
	return s, err
}

func (s *search) try(ctx context.Context, size float64, look qualify.Look) (o Try, err error) {
	if o.Size = size; s.at(size).Network.Validate() != nil {
		return Try{size, qualify.Outcome{Standing: qualify.Fails, Reason: ByRange}}, nil //nolint:nilerr // The end of the range is an answer.
	}
	o.Outcome, err = s.judge.Try(ctx, s.at(size), look)
	s.tried = append(slices.DeleteFunc(s.tried, func(earlier Try) bool { return earlier.Size == size }), o)
	return o, err
}

func (s *search) run(ctx context.Context) (Result, error) {
	least, err := s.climb(ctx)
	for err == nil && s.fits.Size > 0 && !s.isWithin(resolution) {
		err = s.narrow(ctx)
	}
	if err == nil && s.fits.Size > 0 {
		err = s.confirm(ctx)
	}
	// An answer that had to be lowered far may have been lowered too far.
	for err == nil && s.fits.Size > 0 && !s.isWithin(promised+roundedBy) {
		var o Try
		o, err = s.try(ctx, s.middle(), inFull)
		s.take(o)
	}
	return Result{
		Request: s.Request, Class: s.members[s.grown].Name, Fits: s.fits.Size, Beyond: s.beyond.Size, LimitedBy: s.beyond.Reason,
		Doubtful: s.beyond.Standing == qualify.TooClose, Least: least, Summary: s.fits.Summary, Tried: s.tried, Requirements: s.judge.Requirements,
	}, err
}

// climb goes up from the smallest size to the first that fails after one has qualified, as a larger
// network may qualify again. It returns the first that did, unless that is the smallest.
func (s *search) climb(ctx context.Context) (least float64, err error) {
	for size, below := s.smallest(), (Try{}); ; {
		o, err := s.decide(ctx, size)
		if err == nil && s.fits.Size == 0 && below.Size > 0 && o.Standing != qualify.Meets && o.Reason != below.Reason {
			if err = s.between(ctx, below, o); s.fits.Size > 0 {
				return s.fits.Size, err
			}
		}
		below = o
		switch {
		case err != nil:
			return 0, err
		case o.Standing == qualify.Meets:
			if s.fits.Size == 0 && s.beyond.Standing == qualify.Fails {
				least = size
			}
			s.fits = o
		case s.fits.Size > 0:
			s.beyond = o
			return least, nil
		case s.beyond.Size == 0:
			s.beyond = o
		}
		if s.fits.Size == 0 && (o.Standing == qualify.Fails && (o.Reason == ByRange || o.Reason == ByRecovery || o.Reason == ByLifetime) || s.crowding(size) > hopeless) {
			return 0, nil
		}
		if s.crowding(size) < nearlyEmpty {
			size = s.round(size * quickly)
		} else {
			size = s.round(size * slowly)
		}
	}
}

// decide looks closely at a requirement that a glance leaves too close to call.
func (s *search) decide(ctx context.Context, size float64) (Try, error) {
	o, err := s.try(ctx, size, glance)
	if err == nil && o.Standing == qualify.TooClose && o.Reason != ByRecovery && o.Reason != ByLifetime {
		return s.try(ctx, size, closely)
	}
	return o, err
}

// between looks for a size that qualifies between two that fail for different reasons: the one may be too small, and the other too large.
func (s *search) between(ctx context.Context, small, large Try) error {
	for large.Size > resolution*small.Size && (s.growLoad || large.Size > small.Size+1) {
		switch o, err := s.decide(ctx, s.round(math.Sqrt(small.Size*large.Size))); {
		case err != nil:
			return err
		case o.Standing == qualify.Meets:
			s.fits, s.beyond = o, large
			return nil
		case o.Reason == small.Reason:
			small = o
		default:
			large = o
		}
	}
	return nil
}

func (s *search) middle() float64 { return s.round(math.Sqrt(s.fits.Size * s.beyond.Size)) }

func (s *search) isWithin(ratio float64) bool {
	return s.beyond.Size <= s.fits.Size*ratio || !s.growLoad && s.beyond.Size == s.fits.Size+1
}

// narrow tries the middle of what is left. If that is too close to call, the limit is near, and
// sizes on either side of it are easier to judge.
func (s *search) narrow(ctx context.Context) error {
	middle := s.middle()
	o, err := s.try(ctx, middle, glance)
	if err != nil || o.Standing != qualify.TooClose {
		s.take(o)
		return err
	}
	sides := []float64{s.round(middle / math.Sqrt(resolution)), s.round(middle * math.Sqrt(resolution))}
	for _, size := range sides {
		if size <= s.fits.Size || size >= s.beyond.Size {
			size = middle
		}
		if size > s.fits.Size && size < s.beyond.Size {
			if o, err = s.try(ctx, size, closely); err != nil {
				return err
			}
			s.take(o)
		}
	}
	return nil
}

func (s *search) take(o Try) {
	if o.Standing == qualify.Meets {
		s.fits = o
	} else {
		s.beyond = o
	}
}

// confirm makes a fresh run at the answer, and lowers that by growing steps until one agrees.
func (s *search) confirm(ctx context.Context) error {
	for size, step := s.fits.Size, math.Sqrt(resolution); size >= s.smallest(); step *= step {
		o, err := s.try(ctx, size, inFull)
		// At the very edge of recovery no run settles, and a little less is still close enough.
		if within := s.round(s.beyond.Size / promised); err == nil && o.Standing == qualify.Meets && !o.Summary.Steady() && within < size && within >= s.smallest() {
			size = within
			o, err = s.try(ctx, size, inFull)
		}
		if s.fits = (Try{}); err != nil {
			return err
		}
		// What was too close to call just above says less than what is known to fail further up.
		if o.Standing != qualify.TooClose || s.beyond.Standing == qualify.TooClose || s.beyond.Size > size*promised {
			s.take(o)
		}
		if o.Standing == qualify.Meets {
			break
		}
		if lower := s.round(size / step); s.growLoad {
			size = lower
		} else {
			size = min(lower, size-1)
		}
	}
	return nil
}
