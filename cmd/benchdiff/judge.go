package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/perf/benchmath"
)

const (
	// familyAlpha bounds the probability that any benchmark's interval misses its true median. It is divided equally
	// among the benchmarks, which is Bonferroni's correction.
	familyAlpha = 0.05
	// allocationAllowance is the factor by which allocations may rise. In a benchmark that makes thousands, a pool
	// that the garbage collector empties adds a few to every run.
	allocationAllowance = 1.01
)

// checkEnoughRuns refuses a comparison that could not fail. The widest interval for a median runs from the least of
// n values to the greatest, and misses with probability 2^(1−n). That must be within one benchmark's share of
// familyAlpha.
func checkEnoughRuns(runs, benchmarks int) error {
	needed := 1 + int(math.Ceil(math.Log2(float64(benchmarks)/familyAlpha)))
	if runs < needed {
		return usageErrorf(
			"-runs %d: too few for a difference in any of %d benchmarks to be significant (allowed: %d or more)",
			runs, benchmarks, needed)
	}
	return nil
}

// judge decides whether a benchmark has regressed. It returns the change in time, and a label for each regression.
//
// The benchmark is slower if the whole interval for the change is above zero, and the median is above the threshold.
// Allocations are judged by the least of any run, because the runtime adds the odd allocation of its own and never
// takes one away.
func judge(before, after *sample, alpha, threshold float64) (change benchmath.Summary, regressions []string) {
	change = medianChange(before.seconds, after.seconds, alpha)
	if change.Lo > 0 && change.Center > threshold {
		regressions = append(regressions, "SLOWER")
	}
	leastBefore := slices.Min(before.allocations)
	leastAfter := slices.Min(after.allocations)
	if leastAfter > allocationAllowance*leastBefore {
		regressions = append(regressions, fmt.Sprintf("ALLOCATES MORE (%g, up from %g)", leastAfter, leastBefore))
	}
	return change, regressions
}

// medianChange estimates the median relative change over pairs of neighbouring runs, with an interval that misses
// with probability alpha at most. Pairing cancels the slow drift of a shared machine, which benchstat's test cannot.
func medianChange(before, after []float64, alpha float64) benchmath.Summary {
	changes := make([]float64, len(before))
	for i := range changes {
		changes[i] = after[i]/before[i] - 1
	}
	return benchmath.AssumeNothing.Summary(benchmath.NewSample(changes, &benchmath.DefaultThresholds), 1-alpha)
}

// summarize judges every benchmark. It returns a text with a line for each, and the number that have regressed.
func summarize(names []string, before, after map[string]*sample, threshold float64) (summary string, regressed int) {
	var text strings.Builder
	fmt.Fprintf(&text,
		"Change in time over paired runs, with simultaneous %g%% intervals; a slowdown past %g%% fails.\n",
		100*(1-familyAlpha), 100*threshold)
	alpha := familyAlpha / float64(len(names))
	for _, name := range names {
		change, regressions := judge(before[name], after[name], alpha, threshold)
		fmt.Fprintf(&text, "%+6.1f%% [%+6.1f%%, %+6.1f%%]  %s", 100*change.Center, 100*change.Lo, 100*change.Hi, name)
		if len(regressions) > 0 {
			regressed++
			text.WriteString("  " + strings.Join(regressions, ", "))
		}
		text.WriteString("\n")
	}
	return text.String(), regressed
}
