package capacity

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/claim"
)

const (
	// resolution is the ratio of two sizes between which the limit is known well enough.
	resolution = 1.015
	// Sizes grow by quickly while the channels are nearly empty, and then by slowly.
	quickly, slowly, nearlyEmpty = 8, 2, 0.005
	// hopeless is the crowding at which a network that has never qualified is given up.
	hopeless = 8
)

type search struct {
	Request
	family
	requirements []claim.Claim
	tries        uint64
	count        func(slots int64)

	fits, beyond outcome
}

func newSearch(r Request) (s *search, err error) {
	s = &search{Request: r, count: r.Progress.Counter(0)}
	if s.count == nil {
		s.count = func(int64) {}
	}
	if s.family, err = newFamily(r); err == nil {
		s.requirements, err = readRequirements(r, s.whole.Model())
	}
	return s, err
}

func (s *search) run(ctx context.Context) (Result, error) {
	least, err := s.climb(ctx)
	for err == nil && s.fits.size > 0 && !s.isResolved() {
		err = s.narrow(ctx)
	}
	if err == nil && s.fits.size > 0 {
		err = s.confirm(ctx)
	}
	return Result{
		Request: s.Request, Class: s.members[s.grown].Name, Fits: s.fits.size, Beyond: s.beyond.size, LimitedBy: s.beyond.reason,
		Doubtful: s.beyond.standing == tooClose, Least: least, Summary: s.fits.summary,
	}, err
}

// climb goes up from the smallest size to the first that fails after one has qualified, as a larger
// network may qualify again. It returns the first that did, unless that is the smallest.
func (s *search) climb(ctx context.Context) (least float64, err error) {
	for size := s.smallest(); ; {
		o, err := s.try(ctx, size, usual, false)
		if err == nil && o.standing == tooClose && o.reason != ByRecovery && o.reason != ByLifetime {
			o, err = s.try(ctx, size, thorough, false)
		}
		switch {
		case err != nil:
			return 0, err
		case o.standing == meets:
			if s.fits.size == 0 && s.beyond.standing == fails {
				least = size
			}
			s.fits = o
		case s.fits.size > 0:
			s.beyond = o
			return least, nil
		case s.beyond.size == 0:
			s.beyond = o
		}
		if s.fits.size == 0 && (o.standing == fails && (o.reason == ByRange || o.reason == ByRecovery || o.reason == ByLifetime) || s.crowding(size) > hopeless) {
			return 0, nil
		}
		if s.crowding(size) < nearlyEmpty {
			size = s.round(size * quickly)
		} else {
			size = s.round(size * slowly)
		}
	}
}

func (s *search) isResolved() bool {
	return s.beyond.size <= s.fits.size*resolution || !s.growLoad && s.beyond.size == s.fits.size+1
}

// narrow tries the middle of what is left. If that is too close to call, the limit is near, and
// sizes on either side of it are easier to judge.
func (s *search) narrow(ctx context.Context) error {
	middle := s.round(math.Sqrt(s.fits.size * s.beyond.size))
	o, err := s.try(ctx, middle, usual, false)
	if err != nil || o.standing != tooClose {
		s.take(o)
		return err
	}
	sides := []float64{s.round(middle / math.Sqrt(resolution)), s.round(middle * math.Sqrt(resolution))}
	for _, size := range sides {
		if size <= s.fits.size || size >= s.beyond.size {
			size = middle
		}
		if size > s.fits.size && size < s.beyond.size {
			if o, err = s.try(ctx, size, thorough, false); err != nil {
				return err
			}
			s.take(o)
		}
	}
	return nil
}

func (s *search) take(o outcome) {
	if o.standing == meets {
		s.fits = o
	} else {
		s.beyond = o
	}
}

// confirm makes a fresh run at the answer, and lowers that by growing steps until one agrees.
func (s *search) confirm(ctx context.Context) error {
	for size, step := s.fits.size, math.Sqrt(resolution); size >= s.smallest(); step *= step {
		o, err := s.try(ctx, size, thorough, true)
		if s.fits = (outcome{}); err != nil {
			return err
		}
		// What was too close to call just above says less than what is known to fail further up.
		if o.standing != tooClose || s.beyond.standing == tooClose || s.beyond.size > size*resolution*resolution {
			s.take(o)
		}
		if o.standing == meets {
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
