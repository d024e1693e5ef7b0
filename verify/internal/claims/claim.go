// Package claims states what the gate tests: that the simulator is right, the
// claims of Lee and Dai's paper, Bianchi's model, Abramson's formula, and this project's own. To add a claim, add it
// to one of the lists that All joins, and record the ledger again.
package claims

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// Kind says whose claim it is, and how it is tested.
type Kind string

// The kinds.
const (
	Simulator  Kind = "simulator"
	Simulated  Kind = "simulated"
	Calculated Kind = "calculated"
	Bianchis   Kind = "bianchi"
	Abramsons  Kind = "abramson"
	Own        Kind = "own"
)

// Cause classes the reason why a claim does not hold everywhere.
type Cause string

// The causes.
const (
	Independence  Cause = "Limits of the independence assumption"
	Slip          Cause = "Slips in the algebra"
	Approximation Cause = "Approximations outside their range"
)

// Claim is one statement with its checks.
type Claim struct {
	ID        string
	Source    string // where the paper makes it
	Title     string // the claim in a few words
	Statement string
	Kind      Kind
	Cause     Cause  // empty if the claim holds
	Exception string // where it fails, in a few words; empty if it holds
	Finding   string // why it holds or fails; figures are left to the ledger
	// Checks returns the checks of the gate.
	Checks func() []check.Check
	// At returns the checks at a user's own point or, if there are none, a
	// sentence that says why. It is nil for a claim about no single point.
	At func(Site) ([]check.Check, string)
}

// All lists the claims, those about the simulator first.
func All() []Claim {
	var all []Claim
	add := func(kind Kind, lists ...[]Claim) {
		for _, claim := range slices.Concat(lists...) {
			claim.Kind = kind
			all = append(all, claim)
		}
	}
	add(Simulator, simulatorClaims, windowClaims, burstClaims, errorClaims, networkClaims, accessClaims, controlClaims, collapseClaims, outageClaims)
	add(Simulated, stablePointClaims, regionClaims, saturationClaims, exponentialClaims)
	add(Calculated, rootClaims, boundClaims, undesiredClaims)
	add(Bianchis, bianchiClaims, sensingClaims)
	add(Abramsons, abramsonClaims)
	add(Own, refinedClaims)
	return all
}

// Site is a user's own point.
type Site struct {
	fastsim.Network
	predict.Prediction
}

// ChecksAt returns the checks that apply at a site, or why none does.
func (c Claim) ChecksAt(site Site) ([]check.Check, string) {
	switch {
	case c.Kind == Simulator:
		return nil, "It checks the simulator, at points with known answers; the gate runs it."
	case c.Kind == Bianchis, c.Kind == Abramsons:
		return c.At(site)
	case !site.IsPaperModel():
		return nil, predict.NotCovered
	case c.At == nil && c.Kind == Calculated:
		return nil, "It concerns the formulas in general, not one network."
	case c.At == nil:
		return nil, "It compares several networks or horizons, so one point cannot test it."
	case site.Load == 0:
		return nil, "With no load there is nothing to test."
	case site.Nodes == 1:
		return nil, "One node meets no contention, so there is nothing to test."
	}
	return c.At(site)
}

func (s Site) stable() bool {
	return s.Paper.Region == analytic.Absolute || s.Paper.Region == analytic.Asymptotic
}

func (s Site) run(start fastsim.Start) check.Run { return check.Piloted(s.Network, start) }

// FromEmpty is the one run from empty that the claims at a site share.
func (s Site) FromEmpty() check.Run {
	run := s.run(empty)
	if s.stable() {
		run = withPhases(withCeiling(run))
	}
	return run
}

// at is the type of Claim.At.
type at = func(Site) ([]check.Check, string)

// The paper takes n to be large in its proofs. These are the fewest nodes to which
// it applies Theorem 1 (Figs. 13 and 14), and its other such results (Figs. 15 and 16).
const (
	fewNodes  = 10
	manyNodes = 50
)

// forLargeN keeps a claim from networks smaller than any that the paper applies it to.
func forLargeN(least int, checks at) at {
	return func(s Site) ([]check.Check, string) {
		if s.Nodes < least {
			return nil, fmt.Sprintf("It is derived for large n, and the paper applies it from %d nodes up.", least)
		}
		return checks(s)
	}
}

// inStableRegion makes an At for a claim about the desired stable point.
func inStableRegion(checks func(check.Run) []check.Check) at {
	return func(s Site) ([]check.Check, string) {
		if !s.stable() {
			return nil, "It is made only for q in the stable region, and this q is outside it."
		}
		return checks(s.FromEmpty()), ""
	}
}

// supposing applies a check only if its run's p is the one that the claim supposes.
func supposing(name string, p float64, checks []check.Check) []check.Check {
	for i, c := range checks {
		checks[i] = c.Unless(func(s []check.Sample) string {
			measured := s[0].Read(measure.SuccessProb)
			if math.Abs(measured.Mean-p)-measured.HalfWidth(0.05) < check.DefaultMargin*p {
				return ""
			}
			return fmt.Sprintf("It supposes that p tends to %s, which is %.3g, but p is %.3g.", name, p, measured.Mean)
		})
	}
	return checks
}
