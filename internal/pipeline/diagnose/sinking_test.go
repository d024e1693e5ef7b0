package diagnose

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// flatRun is a run of a saturated network in which every window of a replication is the same, so
// that no comparison of windows can show a drift. Its figures are those of a simulated run.
type flatRun struct {
	warmup, slots           int64
	successProb, throughput float64
	collisions              float64 // per slot
}

// counts returns 16 replications, whose success probability has a relative standard error of 0.15%.
func (f flatRun) counts(nodes int) []fastsim.Counts {
	slots := float64(f.slots / Windows)
	counts := make([]fastsim.Counts, 16)
	for i := range counts {
		luck := 1 + 0.006*math.Cos(math.Pi*float64(i))
		window := fastsim.Tally{
			Slots:      int64(slots),
			Successes:  int64(f.throughput * slots),
			Arrivals:   int64(f.throughput * slots),
			Attempts:   f.throughput * slots / min(1, f.successProb*luck),
			Collisions: int64(f.collisions * slots),
			BusySlots:  float64(nodes) * slots,
		}
		counts[i].Windows = slices.Repeat([]fastsim.Tally{window}, Windows)
		counts[i].Tally = measure.Join(counts[i].Windows)
	}
	return counts
}

func (f flatRun) of(network fastsim.Network) finding.Summary {
	network.Traffic = "saturated"
	config := fastsim.Config{Network: network, Warmup: f.warmup, Slots: f.slots, Windows: Windows}
	return Steady(config, f.counts(network.Nodes))
}

func binaryBackoff(nodes, window, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, ContentionWindow: window, Q: 0.5, Cutoff: cutoff}
}

var eightyNodesEarly = flatRun{warmup: 2e5, slots: 4e5, successProb: 0.5095, throughput: 0.3513, collisions: 0.1508}

func TestARunThatOnlyLooksSteadyIsSettlingAndHasItsLimit(t *testing.T) {
	// The limits with a cutoff are from runs of 2e7 slots or more. The one without is Kwak, Song and
	// Miller's fixed point: c = 1 − (1 − τ)⁷⁹, with τ = 2(1 − 2c) ÷ (32(1 − c) + 1 − 2c).
	for name, c := range map[string]struct {
		network fastsim.Network
		run     flatRun
		limit   float64
	}{
		"a deep window": {network: binaryBackoff(80, 32, 16), run: eightyNodesEarly, limit: 0.5202},
		"no cutoff":     {network: binaryBackoff(80, 32, fastsim.Infinite), run: eightyNodesEarly, limit: 0.5339},
		"deep coins": {
			network: fastsim.Network{Nodes: 200, Q0: 0.1, Q: 0.5, Cutoff: 17},
			run:     flatRun{warmup: 2e5, slots: 4e5, successProb: 0.435, throughput: 0.3711, collisions: 0.2095},
			limit:   0.4591,
		},
	} {
		summary := c.run.of(c.network)
		assert.Equal(t, finding.NotSettled, summary.Verdict(), name)
		for _, metric := range []measure.Metric{measure.SuccessProb, measure.Throughput, measure.IdleFraction} {
			assert.True(t, summary.Metrics[metric].Drifts, name, metric)
		}
		assert.False(t, summary.Metrics[measure.BusyFraction].Drifts, name)
		assert.False(t, summary.Metrics[measure.LossFraction].Drifts, name)

		at := slices.IndexFunc(summary.Warnings, func(w finding.Warning) bool { return w.Code == finding.StillSinking })
		require.GreaterOrEqual(t, at, 0, name)
		assert.InDelta(t, c.limit, summary.Warnings[at].Found, 0.01, name)
	}
}

func TestARunIsSteadyOnceTheUnreachedPhasesCannotMatter(t *testing.T) {
	late := flatRun{warmup: 1e7, slots: 4e6, successProb: 0.5202, throughput: 0.348, collisions: 0.1433}
	fewNodes := flatRun{warmup: 7000, slots: 1e5, successProb: 0.8206, throughput: 0.1964, collisions: 0.0207}
	captured := flatRun{warmup: 2e5, slots: 1e6, successProb: 0.99, throughput: 0.66, collisions: 0.003}
	withRetryLimit := binaryBackoff(80, 32, fastsim.Infinite)
	withRetryLimit.MaxAttempts = 7

	for name, c := range map[string]struct {
		network fastsim.Network
		run     flatRun
		want    finding.State
	}{
		"several stays in the last phase": {binaryBackoff(80, 32, 16), late, finding.Stationary},
		"a deeper last phase":             {binaryBackoff(80, 32, 22), late, finding.Settling},
		"a shallow cutoff":                {binaryBackoff(80, 32, 6), eightyNodesEarly, finding.Stationary},
		"a retry limit":                   {withRetryLimit, eightyNodesEarly, finding.Stationary},
		"no cutoff, but few collisions":   {binaryBackoff(5, 32, fastsim.Infinite), fewNodes, finding.Stationary},
		"one node keeps the channel":      {binaryBackoff(20, 2, fastsim.Infinite), captured, finding.Settling},
		"it keeps it up to a cutoff":      {binaryBackoff(20, 2, 10), captured, finding.Stationary},
	} {
		assert.Equal(t, c.want, c.run.of(c.network).State(), name)
	}
}

func TestNodesWithALoadSinkOnlyIfTheyCollideOften(t *testing.T) {
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.4, Cutoff: 24},
		Warmup:  1e5, Slots: 8e5, Windows: Windows,
	}
	crowded := Steady(
		config,
		made(config, 16, func(int, int) look { return look{backlog: 6, carried: 1, success: 0.5} }),
	)
	assert.Equal(t, finding.Settling, crowded.State())
	assert.True(t, crowded.Metrics[measure.SuccessProb].Drifts)

	config.Load = 0.05
	light := Steady(
		config,
		made(config, 16, func(int, int) look { return look{backlog: 0.1, carried: 1, success: 0.93} }),
	)
	assert.Equal(t, finding.Stationary, light.State())
}

func TestOneClassThatSinksMovesTheOthers(t *testing.T) {
	deep := binaryBackoff(80, 32, 16)
	deep.Traffic = "saturated"
	shallow := binaryBackoff(80, 32, 2)
	shallow.Traffic = "saturated"
	network := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "deep", Network: deep}, fastsim.Class{Name: "shallow", Network: shallow})

	counts := eightyNodesEarly.counts(160)
	for i, own := range eightyNodesEarly.counts(80) {
		counts[i].Classes = []fastsim.Counts{own, own}
	}
	summary := Steady(fastsim.Config{Network: network, Warmup: 2e5, Slots: 4e5, Windows: Windows}, counts)
	assert.Equal(t, finding.Settling, summary.State())
	assert.True(t, summary.Metrics[measure.Throughput.OfClass("shallow")].Drifts)
}
