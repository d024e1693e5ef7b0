package check

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

func TestEachStageFindsAKnownAnswer(t *testing.T) {
	network := fastsim.Network{Nodes: 2, Load: 0.2, Q: 0.5, Cutoff: fastsim.Infinite}
	tail := Run{Config: fastsim.Config{Network: network, Slots: 1e5}, Replications: 16, Stage: TailStage}
	light := Run{
		Config:       fastsim.Config{Network: network, Start: fastsim.Start{Backlog: 100}, Slots: 1e6},
		Replications: 24,
		Stage:        BacklogStage,
	}
	overloaded := light
	overloaded.Load = 1.5

	// The other node is alone, so it sends each of its packets just once, and c is its share of the load.
	report := judge(t, new(Sampler),
		DeepFailure(tail, Above, "a little less", 0.097),
		DeepFailure(tail, Below, "a little more", 0.103),
		BacklogShrinks(light),
		BacklogGrows(overloaded))
	for _, c := range report.Checks {
		assert.Equal(t, claim.Holds, c.Verdict, c.Quantity)
	}
}

func TestAFateIsDecidedOnlyByAClearMajority(t *testing.T) {
	for fates, want := range map[finding.Fates]claim.Verdict{
		{Replications: 48, Shrank: 48}:           claim.Holds,
		{Replications: 48, Grew: 48}:             claim.Fails,
		{Replications: 48, Shrank: 32, Grew: 16}: claim.Undecided,
		{Replications: 48}:                       claim.Undecided, // All were given up.
		{Replications: 8, Shrank: 8}:             claim.Undecided, // A coin does that once in 256 times.
	} {
		outcome := BacklogShrinks(Run{}).Judge([]Sample{{Fates: fates}}, 2e-6, claim.DefaultMargin)
		assert.Equal(t, want, outcome.Verdict, "%+v", fates)
	}
}

func TestNodesThatFellBehindLeaveALowChanceOfFailureUndecided(t *testing.T) {
	for high, want := range map[float64]claim.Verdict{0.451: claim.Holds, 0.52: claim.Undecided} {
		failure := measure.Interval{Mean: 0.45, StdErr: 0.0005, Low: 0.449, High: high}
		sample := Sample{Run: Run{Replications: 24}, DeepFailure: failure}
		outcome := DeepFailure(Run{}, Below, "q", 0.5).Judge([]Sample{sample}, 2e-6, claim.DefaultMargin)
		assert.Equal(t, want, outcome.Verdict)
	}
}
