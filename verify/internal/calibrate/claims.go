package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// exactClaims has Sidi and Segall's delay, and Little's law with it, which puts metrics on both sides.
const exactClaims = `
nodes = 2
rate = { from = 0.05, to = 0.12, count = 3 }
q0 = 0.5
cutoff = 0
let = { delay = "1 + ((1-q0)^2 + rate*q0/2) / (q0*(1-q0) - rate)" }
claim = [{ formula = "mean_delay = delay" }, { formula = "mean_backlog = success_prob * attempt_rate * delay" }]
`

// flawedClaim is 30% off over a twentieth of one of its ranges, from the share given.
const flawedClaim = `
nodes = 2
rate = { from = 0.02, to = 0.12, count = 4 }
q0 = { from = 0.3, to = 0.6, count = 4 }
cutoff = 0
[let]
delay = "1 + ((1-q0)^2 + rate*q0/2) / (q0*(1-q0) - rate)"
share = "%s"
[[claim]]
formula = "mean_delay = delay * if(%v < share < %[2]v + 0.05, %v, 1)"
`

// tryClaims reports whether any claim failed at a point, and whether a search found a counterexample.
func tryClaims(ctx context.Context, text string, seed uint64, margin float64) (found [2]bool, err error) {
	s, err := study.Parse("claims", []byte(text))
	if err != nil {
		return found, err
	}
	s.Change(func(r *param.Request) { r.Seed, r.Workers = seed, 1 })
	if err := s.KeepClaims(nil, margin); err != nil {
		return found, err
	}
	prepared, err := claimtest.Of(s).Prepare(ctx)
	if err != nil {
		return found, err
	}
	outcomes, err := prepared.Run(ctx)
	if err == nil {
		err = prepared.Search(ctx, s, outcomes)
	}
	for _, o := range outcomes {
		found[0], found[1] = found[0] || o.Count(claim.Fails) > 0, found[1] || o.Command() != ""
	}
	return found, err
}

func countFound(ctx context.Context, d draw, trials int, margin float64, text func(draw) string) (atPoints, bySearch int, err error) {
	all, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, _ int) ([2]bool, error) {
		return tryClaims(ctx, text(d), d.Uint64(), margin)
	})
	for _, found := range all {
		if found[0] {
			atPoints++
		}
		if found[1] {
			bySearch++
		}
	}
	return atPoints, bySearch, err
}

func checkClaims(ctx context.Context, d draw, trials int) (sound bool, err error) {
	flaws := max(1, trials/10)
	atPoints, bySearch, err := countFound(ctx, d, flaws, claim.DefaultMargin, func(d draw) string {
		// The grid's points lie at thirds of each range.
		share, from := []string{"(rate - 0.02)/0.1", "(q0 - 0.3)/0.3"}[d.IntN(2)], float64(d.IntN(3))/3+0.02+0.24*d.Float64()
		return fmt.Sprintf(flawedClaim, share, from, []float64{0.7, 1.3}[d.IntN(2)])
	})
	fmt.Printf("Of %d narrow flaws, the points showed %d, and a search found %d.\n", flaws, atPoints, bySearch)
	sound = 10*bySearch >= 9*flaws
	for _, margin := range []float64{0, claim.DefaultMargin} {
		if err == nil {
			atPoints, bySearch, err = countFound(ctx, d, trials, margin, func(draw) string { return exactClaims })
			fmt.Printf("In %d tests of exact formulas with a margin of %g, %d failed at a point, and %d had a counterexample.\n", trials, margin, atPoints, bySearch)
			most := max(atPoints, bySearch)
			sound = sound && (most == 0 || margin == 0 && shareOf("", float64(most), trials, claimtest.Alpha).z < zLimit/2)
		}
	}
	return sound, err
}
