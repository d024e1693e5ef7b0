package main

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// driftingSamples imitates a machine whose speed wanders by a factor of two, but little within a pair of runs.
// The allocations vary too, but the least is the same for both versions.
func driftingSamples(random *rand.Rand, slowdown float64) (before, after *sample) {
	const noise = 0.04
	before = &sample{allocations: []float64{3, 5}}
	after = &sample{allocations: []float64{4, 3}}
	for range defaultRuns {
		seconds := 1 + random.Float64()
		before.seconds = append(before.seconds, seconds*(1+noise*random.NormFloat64()))
		after.seconds = append(after.seconds, seconds*(1+noise*random.NormFloat64())*(1+slowdown))
	}
	return before, after
}

func TestJudgeSeesThroughDrift(t *testing.T) {
	const benchmarks = 16
	random := rand.New(rand.NewPCG(1, 2))
	for _, test := range []struct {
		slowdown float64
		want     []string
	}{
		{slowdown: -0.1},
		{slowdown: 0},
		{slowdown: 0.01},
		{slowdown: 0.1, want: []string{"SLOWER"}},
	} {
		for range 100 {
			before, after := driftingSamples(random, test.slowdown)
			_, regressions := judge(before, after, familyAlpha/benchmarks, 0.05)
			require.Equal(t, test.want, regressions, test.slowdown)
		}
	}
}

func TestRunsAreRefusedExactlyIfNoSlowdownCouldFail(t *testing.T) {
	for runs := minRuns; runs < 16; runs++ {
		fast := &sample{seconds: slices.Repeat([]float64{1}, runs), allocations: []float64{0}}
		slow := &sample{seconds: slices.Repeat([]float64{9}, runs), allocations: []float64{0}}
		for _, benchmarks := range []int{1, 25, 26, 51, 52, 300} {
			_, regressions := judge(fast, slow, familyAlpha/float64(benchmarks), 0.05)
			unnoticed := len(regressions) == 0
			refused := checkEnoughRuns(runs, benchmarks) != nil
			assert.Equal(t, unnoticed, refused, "%d runs of %d benchmarks", runs, benchmarks)
		}
	}
}
