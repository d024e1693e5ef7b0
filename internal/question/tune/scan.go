package tune

import (
	"context"

	"github.com/alohabench/alohabench/internal/search"
)

// A descent needs a slope. The backoff has a first guess from which one leads to its best setting, but a range may be
// flat or jammed over most of its length. So the search first scans the ranges, with one short run at each place.

// scansEach is how many places are scanned for each range.
const scansEach = 10

// haltonBases has a prime for each range.
var haltonBases = [mostVariables]int{2, 3, 5, 7}

// scanned returns the places of a scan. They follow Halton's sequence, so however few of them can be afforded, those
// cover the ranges evenly. Without ranges, there is one place.
func (s space) scanned() []positions {
	places := make([]positions, max(1, scansEach*len(s.variables)))
	for index := range places {
		for i, v := range s.variables {
			places[index][i] = v.moved(radicalInverse(index+1, haltonBases[i])*v.length(), 0)
		}
	}
	return places
}

// radicalInverse mirrors the digits of a number in some base at the radix point, which gives a share between 0 and 1.
func radicalInverse(number, base int) float64 {
	share := 0.0
	for weight := 1 / float64(base); number > 0; number /= base {
		share += weight * float64(number%base)
		weight /= float64(base)
	}
	return share
}

// corners returns the places at which every range is at one of its ends.
func (s space) corners() []positions {
	places := make([]positions, 1<<len(s.variables))
	for index := range places {
		for i, v := range s.variables {
			places[index][i] = float64(index>>i&1) * v.length()
		}
	}
	return places
}

// scan returns the best setting that differs from a guess only in its ranges, of those that a scan tries. The corners
// are the dearest places, and are tried only if no other might qualify.
func (t *tuner) scan(ctx context.Context, guess setting, budget *search.Budget) (setting, error) {
	const shareOfBudget = 1.0 / 3
	own := budget.Part(shareOfBudget * budget.Left())
	for _, places := range [][]positions{t.space.scanned(), t.space.corners()} {
		for _, place := range places {
			at := guess
			at.varied = place
			if own.IsSpent() || !t.space.isValid(at) {
				continue
			}
			if _, err := t.candidateAt(ctx, at, own); err != nil {
				return guess, err
			}
		}
		if err := t.raceForTheLead(ctx, own); err != nil {
			return guess, err
		}
		if t.provenLead() != nil {
			break
		}
	}
	if lead := t.overallLead(); lead != nil {
		return lead.setting, nil
	}
	return guess, nil
}
