package claimtest

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/study"
)

// A simpler network must keep keptExcess of the worst one's error beyond the margin.
const keptExcess = 0.5

// simplify moves a counterexample to fewer nodes and to round numbers, one parameter at a
// time, wherever a fresh run shows that it still fails.
func (h *searcher) simplify(ctx context.Context, p place) error {
	worst := h.Found[0]
	for i, d := range h.regions[p.region].Dimensions {
		for _, simpler := range h.simplerThan(p, i, d) {
			trial := place{region: p.region, at: slices.Clone(p.at)}
			trial.at[i] = simpler
			check, request, err := h.test(ctx, trial, false)
			if err != nil {
				return err
			} else if check.Verdict == claim.Fails && h.excessOf(check) >= keptExcess*h.excessOf(worst) {
				p, h.Found, h.Request = trial, []Check{worst, check}, request
				break
			}
		}
	}
	return nil
}

// simplerThan lists other places along one dimension, the simplest first.
func (h *searcher) simplerThan(p place, i int, d study.Dimension) (places []float64) {
	const mostFewer, mostDigits = 3, 4
	now, low, high := p.at[i], min(d.From, d.To), max(d.From, d.To)
	if isNodes := d.Param.Name == "nodes"; isNodes && !d.IsRange {
		nodesAt := func(index float64) int {
			at := slices.Clone(p.at)
			at[i] = index
			request, _ := h.regions[p.region].At(at) // test passes over one that is no network
			return request.Nodes
		}
		for index := range d.Count {
			if nodesAt(float64(index)) < nodesAt(now) {
				places = append(places, float64(index))
			}
		}
		slices.SortFunc(places, func(a, b float64) int { return nodesAt(a) - nodesAt(b) })
		return places[:min(mostFewer, len(places))]
	} else if !d.IsRange {
		return nil
	} else if isNodes {
		for step := range mostFewer {
			if fewer := max(low, show.Round(low*math.Pow(now/low, float64(step)/mostFewer), 1)); fewer < now {
				places = append(places, fewer)
			}
		}
	}
	for digits := 1; digits <= mostDigits && math.Abs(show.Round(now, digits)-now) > 1e-9*now; digits++ {
		places = append(places, min(high, max(low, show.Round(now, digits))))
	}
	return slices.DeleteFunc(slices.Compact(places), func(place float64) bool { return math.Abs(place-now) <= 1e-9*now })
}
