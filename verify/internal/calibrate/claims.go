package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/study"
)

// exactClaims is a study with two claims that are exactly true: Sidi and Segall's delay for two nodes, and Little's
// law with that delay, which puts metrics on both sides.
const exactClaims = `
nodes = 2
rate = { from = 0.05, to = 0.12, count = 3 }
q0 = 0.5
cutoff = 0
let = { delay = "1 + ((1-q0)^2 + rate*q0/2) / (q0*(1-q0) - rate)" }
claim = [{ formula = "mean_delay = delay" }, { formula = "mean_backlog = success_prob * attempt_rate * delay" }]
`

// flawedClaim is a study whose claim is wrong over a twentieth of one of its ranges. Its verbs take a formula for the
// share of the way across that range, the share at which the flaw begins, and the factor by which the claim is off.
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

// refutation says how the claims of a study were found to be wrong, if they were.
type refutation struct {
	atPoint  bool // a claim failed at a point of the study's grid
	bySearch bool // a search found a counterexample
}

// tryClaims tests the claims of a study, and searches for counterexamples.
func tryClaims(ctx context.Context, text string, seed uint64, margin float64) (found refutation, err error) {
	s, err := study.Parse("claims", []byte(text))
	if err != nil {
		return found, err
	}
	result, err := claimtest.Ask(ctx, claimtest.Request{
		Study:   s,
		Changes: claimtest.Changes{Seed: &seed, Workers: 1},
		Margin:  margin,
		Search:  true,
	})
	for _, tested := range result.Outcomes {
		found.atPoint = found.atPoint || tested.Count(claim.Fails) > 0
		found.bySearch = found.bySearch || tested.HasCounterexample()
	}
	return found, err
}

// countRefuted tests some studies, each under its own seed, and counts those that were refuted in each way.
func countRefuted(
	ctx context.Context, random draw, trials int, margin float64, drawStudy func(draw) string,
) (atPoints, bySearch int, err error) {
	all, err := eachTrial(ctx, random, trials, func(ctx context.Context, random draw, _ int) (refutation, error) {
		return tryClaims(ctx, drawStudy(random), random.Uint64(), margin)
	})
	atPoints = countIf(all, func(found refutation) bool { return found.atPoint })
	bySearch = countIf(all, func(found refutation) bool { return found.bySearch })
	return atPoints, bySearch, err
}

// checkClaims measures how often a search finds a narrow flaw, and how often an exact claim is wrongly refuted.
func checkClaims(ctx context.Context, s settings) (sound bool, err error) {
	sound, err = checkFlawsAreFound(ctx, s)
	if err != nil {
		return false, err
	}
	for _, margin := range []float64{0, claim.DefaultMargin} {
		areRare, err := checkFalseAlarmsAreRare(ctx, s, margin)
		if err != nil {
			return false, err
		}
		sound = sound && areRare
	}
	return sound, nil
}

// checkFlawsAreFound reports whether a search finds nine in ten flaws. It tries one for every ten trials.
func checkFlawsAreFound(ctx context.Context, s settings) (bool, error) {
	flaws := max(1, s.trials/10)
	atPoints, bySearch, err := countRefuted(ctx, s.random, flaws, claim.DefaultMargin, anyFlawedStudy)
	if err != nil {
		return false, err
	}
	fmt.Printf("Of %d narrow flaws, the points showed %d, and a search found %d.\n", flaws, atPoints, bySearch)
	return 10*bySearch >= 9*flaws, nil
}

// anyFlawedStudy draws a flaw of 30% that lies wholly between two points of the grid, which are at thirds of a range.
func anyFlawedStudy(random draw) string {
	shareOfRange := oneOf(random, "(rate - 0.02)/0.1", "(q0 - 0.3)/0.3")
	gridPoint := float64(random.IntN(3)) / 3
	flawBegins := gridPoint + 0.02 + 0.24*random.Float64()
	return fmt.Sprintf(flawedClaim, shareOfRange, flawBegins, oneOf(random, 0.7, 1.3))
}

// checkFalseAlarmsAreRare tests exact claims. With a margin none may be refuted. With no margin, the share that is
// may exceed the level of the test by two standard errors.
func checkFalseAlarmsAreRare(ctx context.Context, s settings, margin float64) (bool, error) {
	const allowedErrors = 2
	atPoints, bySearch, err := countRefuted(ctx, s.random, s.trials, margin, func(draw) string { return exactClaims })
	if err != nil {
		return false, err
	}
	fmt.Printf(
		"In %d tests of exact formulas with a margin of %g, %d failed at a point, and %d had a counterexample.\n",
		s.trials,
		margin,
		atPoints,
		bySearch,
	)
	alarms := max(atPoints, bySearch)
	if margin > 0 {
		return alarms == 0, nil
	}
	return shareFigure("false alarms", alarms, s.trials, claimtest.Alpha).z < allowedErrors, nil
}
