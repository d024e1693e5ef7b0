package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// draw supplies the parameters of random networks, and the seeds of their runs. The recorded results of a
// calibration can be repeated only while its draws keep their order.
type draw struct{ *rand.Rand }

func newDraw(seed uint64) draw { return draw{Rand: rand.New(rand.NewPCG(seed, 0))} }

// logUniform returns a value between two positive limits, whose logarithm is uniform.
func (d draw) logUniform(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

// oneOf returns one of some values, each with the same chance. A value may be repeated to make it likelier.
func oneOf[Value any](random draw, values ...Value) Value { return values[random.IntN(len(values))] }

// eachTrial runs some trials on all cores. Each has its own draw, so the results do not depend on the cores.
func eachTrial[Result any](
	ctx context.Context,
	random draw,
	trials int,
	try func(ctx context.Context, random draw, trial int) (Result, error),
) ([]Result, error) {
	results := make([]Result, trials)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for trial := range trials {
		own := newDraw(random.Uint64())
		group.Go(func() (err error) {
			results[trial], err = try(ctx, own, trial)
			return err
		})
	}
	return results, group.Wait()
}

// countIf returns how many results satisfy a condition.
func countIf[Result any](results []Result, condition func(Result) bool) int {
	count := 0
	for _, result := range results {
		if condition(result) {
			count++
		}
	}
	return count
}

// outcome is how an answer for one network compared with the judge's.
type outcome string

// The outcomes of an answer on whether a network recovers.
const (
	agreed         outcome = "agreed"
	undecided      outcome = "not decided"
	unjudged       outcome = "decided, where the judge could not"
	wronglyStuck   outcome = "WRONGLY called stuck"
	wronglyRecover outcome = "WRONGLY said to recover"
)

// outcomeCounts holds how many trials had each outcome.
type outcomeCounts map[outcome]int

// printOutcomes counts the outcomes of some trials, and prints the counts.
func printOutcomes(outcomes []outcome) outcomeCounts {
	counts := outcomeCounts{}
	for _, one := range outcomes {
		counts[one]++
	}
	for _, one := range slices.Sorted(maps.Keys(counts)) {
		fmt.Printf("%4d %s\n", counts[one], one)
	}
	return counts
}

// areSound reports whether some answers on recovery can be relied on. None may call a network safe that is not.
// And they must say something: about one in 25 is undecided today, and at most one in 5, or a single one, may be.
func (c outcomeCounts) areSound(trials int) bool {
	const trialsPerUndecided = 5
	return c[wronglyRecover] == 0 && c[undecided] <= max(1, trials/trialsPerUndecided)
}
