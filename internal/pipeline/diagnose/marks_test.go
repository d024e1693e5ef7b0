package diagnose

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func codesOf(s finding.Summary) []finding.Code {
	var codes []finding.Code
	for _, warning := range s.Warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}

// A level run has 0.5 attempts in a slot, of which 0.3 are alone. So the other nodes use a share
// c = 1 − e^−0.495 = 0.39 of the slots, whose square root is 0.62 and whose fourth root is 0.79.
func TestAHeavyTailIsJudgedByThePowersOfQ(t *testing.T) {
	for _, c := range []struct {
		q              float64
		cutoff, buffer int
		code           finding.Code
		state          finding.State
	}{
		{0.9, fastsim.Infinite, 0, "", finding.Stationary},
		{0.75, fastsim.Infinite, 0, finding.FiniteMean, finding.Stationary},
		{0.62, fastsim.Infinite, 0, finding.DoubtfulMean, finding.Unjudged},
		{0.5, fastsim.Infinite, 0, finding.InfiniteMean, finding.Unbounded},
		{0.5, fastsim.Infinite, 4, finding.HeavyTail, finding.Settling}, // The nodes may still be sinking.
		{0.55, fastsim.Infinite, 4, finding.HeavyTail, finding.Stationary},
		{0.5, 4, 0, "", finding.Stationary},
		{0.75, 20, 0, "", finding.Stationary}, // Few reach phase 13, but the phases from there add only 5%.
		{0.6, 16, 0, finding.DeepPhasesUnseen, finding.Stationary},
	} {
		config := ordinary
		config.Q = c.q
		config.Cutoff = c.cutoff
		config.Buffer = c.buffer
		s := Steady(config, made(config, 16, level))
		assert.Equal(t, c.state, s.State(), "%+v", c)
		assert.Equal(t, c.code != "", s.Metrics[measure.MeanDelay].Unreliable, "%+v", c)
		if c.code != "" {
			assert.Contains(t, codesOf(s), c.code, "%+v", c)
		}
	}
}

func TestAnIntervalThatRestsOnFewEventsIsMarked(t *testing.T) {
	config := ordinary
	config.Buffer = 10
	config.Deadline = 1000
	s := Steady(config, made(config, 16, level))
	assert.Equal(t, []measure.Metric{measure.LossFraction, measure.OnTimeFraction}, s.Metrics.Unreliable())
	require.Equal(t, []finding.Code{finding.FewEvents}, codesOf(s))
	assert.Equal(t, []finding.Events{{Kind: "losses"}, {Kind: "late packets"}}, s.Warnings[0].Few)
}

func TestTheSlowestStayIsOfTheDeepestPhaseThatMatters(t *testing.T) {
	// With one attempt in ten failing, phase k takes (0.1/0.5)ᵏ of the time of phase 0: 4% for k = 2, and 0.8% for 3.
	nodes := model.OfNetwork(fastsim.Network{Nodes: 100, Load: 0.09, Q: 0.5, Cutoff: 10})
	assert.InDelta(t, 4, SlowestStay(nodes, fastsim.Tally{Slots: 1000, Attempts: 100, Successes: 90}), 1e-9)
	assert.InDelta(t, 1024, SlowestStay(nodes, fastsim.Tally{Slots: 1000, Attempts: 100}), 1e-9)
}

func TestWhatFollowsFromATestOfRecovery(t *testing.T) {
	stuck := finding.Recovery{Recovers: new(false), Backlogged: measure.Set{measure.Throughput: {Mean: 0.299}}}

	works := Steady(ordinary, made(ordinary, 16, level))
	warned := WithRecovery(works, stuck)
	assert.Equal(t, []finding.Code{finding.MayNotRecover}, codesOf(warned))
	assert.Empty(t, codesOf(WithRecovery(warned, finding.Recovery{Recovers: new(true)})))

	// This run keeps up, as far as it can tell, but every node is busy.
	swamped := Steady(ordinary, made(ordinary, 16, func(int, int) look { return holding(200) }))
	grows := WithRecovery(swamped, stuck)
	assert.Equal(t, finding.Growing, grows.State())
	assert.InDelta(t, 0.3-0.299, grows.Growth, 1e-9)
	assert.True(t, grows.Metrics[measure.MeanBacklog].Drifts)
	assert.False(t, swamped.Metrics[measure.MeanBacklog].Drifts, "the first summary must not change")

	buffered := ordinary
	buffered.Buffer = 1
	beforeItsJam := WithRecovery(Steady(buffered, made(buffered, 16, level)), stuck)
	assert.Contains(t, codesOf(beforeItsJam), finding.JamsLeftOut)
	assert.True(t, beforeItsJam.Metrics[measure.Throughput].Unreliable)
}

func TestTheWholeHasWhatIsWrongWithAnyClass(t *testing.T) {
	config := ordinary
	config.Network = fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "level", Network: ordinary.Network},
		fastsim.Class{Name: "rising", Network: ordinary.Network},
	)
	rising := made(ordinary, 16, func(_, w int) look { return holding(10 + 0.1*float64(w)) })
	counts := made(ordinary, 16, level)
	for i, own := range counts {
		counts[i].Classes = []fastsim.Counts{own, rising[i]} // The whole shows no trend by itself.
	}
	s := Steady(config, counts)
	assert.Equal(t, finding.Settling, s.State())
	assert.Equal(t, "rising", s.WorstFirst()[0].Name)
	assert.False(t, s.Metrics[measure.MeanBacklog.OfClass("level")].Drifts)
	assert.True(t, s.Metrics[measure.MeanBacklog].Drifts)
	assert.Equal(t, []finding.Code{finding.NotSteady, finding.OverHorizon}, codesOf(s))
}

func TestABurstIsMarkedByHowItEnded(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 100, Q: 0.5, Cutoff: 4}}
	config.Burst.Over = 10
	ended := func(delivered int64) fastsim.Counts {
		counted := fastsim.Tally{
			Slots:     500,
			Arrivals:  100,
			Successes: delivered,
			Backlog:   100 - delivered,
			Attempts:  400,
		}
		return fastsim.Counts{Tally: counted}
	}
	for _, c := range []struct {
		counts []fastsim.Counts
		left   float64
		codes  []finding.Code
	}{
		{[]fastsim.Counts{ended(100), ended(100)}, 0, nil},
		{[]fastsim.Counts{ended(100)}, 0, []finding.Code{finding.MeansOnly}},
		{[]fastsim.Counts{ended(100), ended(80), ended(60)}, 30, []finding.Code{finding.CutShort}},
		{[]fastsim.Counts{ended(10), ended(20)}, 85, []finding.Code{finding.CutShort, finding.FewDeliveries}},
		{[]fastsim.Counts{ended(0), ended(0)}, 100, []finding.Code{finding.NoneThroughYet}},
	} {
		s := finding.Summary{Config: config, Replications: len(c.counts)}
		CountEndings(&s.Drain, c.counts)
		Burst(&s, c.counts)
		assert.InDelta(t, c.left, s.Left, 1e-9)
		assert.Equal(t, c.codes, codesOf(s))
		assert.Equal(t, c.left > 0, math.IsNaN(s.Metrics[measure.DrainTime].Mean))
	}
}

func TestCoarseWindowsJoinTheFineOnes(t *testing.T) {
	config := fastsim.Config{Windows: 4, Observe: fastsim.Observe{Controls: true}}
	fine := []fastsim.Counts{{Windows: []fastsim.Tally{{Arrivals: 1}, {Arrivals: 2}, {Arrivals: 4}, {Arrivals: 8}}}}
	assert.Equal(t, []fastsim.Tally{{Arrivals: 3}, {Arrivals: 12}}, Coarsen(config, fine, 2)[0].Windows)
	assert.Len(t, fine[0].Windows, 4)
}
