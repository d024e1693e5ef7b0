package outage

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A length passes if a network survives it every time, in as many outages as probeWork pays for.
	probeWork                = 2e7
	fewestTried, mostTried   = 20, 100
	searchWork               = 4e8
	longerBy, mostLengthened = 4, 8
	// resolution is the ratio of two lengths between which the limit is known well enough.
	resolution = 1.1
)

// Survival is the longest outage that a network was found to survive nearly always.
type Survival struct {
	Slots int64 // 0 if it did not survive even one slot every time
	// Of some fresh outages of that length, it was seen to recover from so many.
	Tried, Recovered int
	Beyond           int64 // the shortest that it did not always survive, or 0 if there was none
}

// AtLeast returns a bound on the chance that it survives, at 95% confidence.
func (s Survival) AtLeast() float64 { return leastShare(s.Recovered, s.Tried, measure.Alpha) }

// leastShare is Clopper and Pearson's lower bound on a chance, which is wrong with probability alpha.
func leastShare(seen, trials int, alpha float64) float64 {
	if seen == 0 {
		return 0
	}
	return mathext.InvRegIncBeta(float64(seen), float64(trials-seen+1), alpha)
}

// longestSurvived closes in on it from the length that was asked about.
func (e Experiment) longestSurvived(ctx context.Context, crew Crew, asked Fates) (*Survival, error) {
	var s Survival
	stream, spent, tried := searchStream, 0.0, fewestTried
	// Most lengths that fail do so in their first few outages.
	passes := func(slots int64) (bool, error) {
		e.For = slots
		for done, count := 0, 2; done < tried; done, count = done+count, min(4*count, tried-done-count) {
			fates, err := e.Sample(ctx, crew, stream, count)
			if stream, spent = stream+count, spent+fates.work; err != nil || fates.Recovered < count {
				return false, err
			}
			if done == 0 {
				tried = int(max(fewestTried, min(mostTried, probeWork/fates.cost())))
			}
		}
		return true, nil
	}
	// What the user asked about is the first length, if that is known well enough.
	known := asked.Recovered >= fewestTried || asked.Collapsed > 0
	if e.Level = e.Usual; known && asked.Collapsed == 0 {
		s.Slots = e.For
	} else if known {
		s.Beyond = e.For
	}
	first := e.For
	for longest := float64(e.For) * math.Pow(longerBy, mostLengthened); spent < searchWork || s.Slots == 0; {
		next := s.next(first)
		if next <= s.Slots || next == s.Beyond || float64(next) > longest {
			break
		}
		switch passed, err := passes(next); {
		case err != nil:
			return nil, err
		case passed:
			s.Slots = next
		default:
			s.Beyond = next
		}
	}
	if s.Slots == 0 {
		return &s, nil
	}
	e.For = s.Slots
	fresh, err := e.Sample(ctx, crew, stream, 2*tried)
	s.Tried, s.Recovered = fresh.Count(), fresh.Recovered
	return &s, err
}

// next returns the length to try, or Slots if that is close enough.
func (s Survival) next(first int64) int64 {
	slots := math.Sqrt(float64(s.Slots) * float64(s.Beyond))
	switch {
	case s.Beyond == 0 && s.Slots == 0:
		return first
	case s.Beyond == 0:
		slots = min(input.MaxSlots, longerBy*float64(s.Slots))
	case s.Slots == 0:
		slots = math.Ceil(float64(s.Beyond) / longerBy)
	case float64(s.Beyond) <= resolution*float64(s.Slots):
		return s.Slots
	}
	return int64(math.Round(show.Round(slots, 2)))
}
