package plan

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// plannerFor returns a planner, and a forecast in which a slot costs one event and only the delay varies.
func plannerFor(goal Goal, plainVariance float64) (planner, forecast) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 10, Load: 0.4, Q: 0.2, Cutoff: 1}}
	network := model.Of(config)
	steady := fastsim.Tally{Slots: 1000, Arrivals: 400, Successes: 400, Attempts: 600}
	goal.Budget = goal.budgetFor(config)
	return planner{config: config, network: network, goal: goal}, forecast{
		network:            network,
		steady:             steady,
		cost:               cost.Of(network).RateOf(steady),
		warmup:             1000,
		fewestReplications: fewestReplications,
		plain:              delayVariance(plainVariance),
	}
}

// delayVariance is known all but exactly.
func delayVariance(variance float64) variances {
	return variances{ofMetric: map[measure.Metric]float64{measure.MeanDelay: variance}, freedom: 1e6}
}

func TestTheSlotsFollowFromTheVarianceAndThePrecision(t *testing.T) {
	// From tables: Student's t with 15 degrees of freedom is 2.131, and χ²/15 exceeds 1.765 once in 30 times.
	p, f := plannerFor(Goal{Precision: 0.001}, 100)
	chosen := p.bestDesign(f)
	assert.InEpsilon(t, 100*(2.131/0.001)*(2.131/0.001)/16*1.765, chosen.need.slots, 0.005)
	assert.Equal(t, measure.MeanDelay, chosen.need.metric)
	assert.Equal(t, Replications, chosen.replications)
}

func TestControlVariatesAreChosenOnlyIfTheyPayForThemselves(t *testing.T) {
	// They make a slot of this network 1.5 times as dear.
	for controlledVariance, want := range map[float64]bool{60: true, 70: false} {
		p, f := plannerFor(Goal{Precision: 0.001, AnyEstimator: true}, 100)
		f.controlled = delayVariance(controlledVariance)
		assert.Equal(t, want, p.bestDesign(f).controlled, controlledVariance)

		p.goal.AnyEstimator = false
		assert.True(t, p.bestDesign(f).controlled, "as was asked")
	}
}

func TestTheReplicationsSuitTheWork(t *testing.T) {
	for name, test := range map[string]struct {
		goal         Goal
		variance     float64
		warmup       int64
		replications int
	}{
		"quick":           {Goal{ReplicationsMayChange: true}, 1, 1000, 16},
		"slow to fill":    {Goal{ReplicationsMayChange: true}, 1, 1e8, 4},
		"slow, but fixed": {Goal{}, 1, 1e8, 16},
		"long and open-ended": {
			Goal{ReplicationsMayChange: true, AnyEstimator: true, Precision: 0.001, Reach: 1e11}, 100, 1000, 64,
		},
	} {
		p, f := plannerFor(test.goal, test.variance)
		f.warmup = test.warmup
		assert.Equal(t, test.replications, p.bestDesign(f).replications, name)
	}
}

func TestAControlledRunAllowsForTheSlopesThatItFits(t *testing.T) {
	p, f := plannerFor(Goal{Precision: 0.001}, 100)
	f.controlled = delayVariance(10)
	withKnownSlopes := p.bestDesign(f).need.slots
	f.controlled.coefficients = 32 // of 256 windows
	assert.InEpsilon(t, withKnownSlopes*64/49, p.bestDesign(f).need.slots, 1e-9)
}

func TestAControlledRunHasMoreReplicationsOnlyIfItsWindowsStayLong(t *testing.T) {
	// The run needs about 6·10⁷ slots, which gives the 512 windows of 32 replications about 10⁵ each.
	for pilotWindowSlots, want := range map[float64]int{1e4: 32, 1e6: 16} {
		p, f := plannerFor(Goal{ReplicationsMayChange: true, Precision: 0.001, Reach: 1e11}, 100)
		f.controlled = delayVariance(10)
		f.controlled.coefficients = 32
		f.controlled.windowSlots = pilotWindowSlots
		assert.Equal(t, want, p.bestDesign(f).replications, pilotWindowSlots)
	}
}

func TestAWarmupLeavesATenthOfAStandardErrorOfBias(t *testing.T) {
	p, f := plannerFor(Goal{}, 0)
	f.plain.ofMetric[measure.MeanBacklog] = 16
	f.fillingSlots = 1e4
	// The relative error is √(16/16/10⁶) = 0.001. With no warm-up, the bias would be 10⁴/10⁶ = 0.01.
	assert.InEpsilon(t, 1e4*math.Log(0.01/0.0001), p.warmupFor(f, 16, 1e6), 0.025)
}

func TestByDefaultLossesAreNotWaitedForAndClassesLess(t *testing.T) {
	for metric, want := range map[measure.Metric]float64{"mean_delay": 1, "loss_fraction": 0, "mean_age": 0, "a.mean_delay": 1.0 / 9} {
		assert.Less(t, math.Abs(Goal{}.weight(metric)-want), 1e-12, metric)
		assert.Equal(t, 1, int(Goal{Precision: 0.1}.weight(metric)), metric)
	}
}

func TestARunThatMissedIsRepeatedOnlyIfThatCanHelp(t *testing.T) {
	goal := Goal{Precision: 0.125, Reach: 1e9}
	summaryWith := func(metric measure.Metric, halfWidth float64) finding.Summary {
		return finding.Summary{
			Config:  fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}, Slots: 1000},
			Metrics: measure.Set{metric: {Mean: 1, Low: 1 - halfWidth, High: 1 + halfWidth}},
		}
	}
	twiceTooWide := summaryWith(measure.MeanDelay, 0.25)
	assert.Equal(t, int64(5000), goal.SlotsToReach(twiceTooWide), "four times the slots, and a quarter more")

	drifting := twiceTooWide
	drifting.Signs.Drifts = true
	assert.Equal(t, int64(1000), goal.SlotsToReach(drifting))
	assert.Equal(t, int64(1000), goal.SlotsToReach(summaryWith(measure.MeanDelay, 0.1)))
	assert.Equal(t, int64(1000), goal.SlotsToReach(summaryWith(measure.LossFraction, 0.25)))
	assert.Equal(t, int64(1000), Goal{Precision: 0.125, Budget: 4000}.SlotsToReach(twiceTooWide))
	assert.Equal(t, int64(1000), Goal{}.SlotsToReach(twiceTooWide))
}

func TestLengthsAreRoundedUp(t *testing.T) {
	for length, want := range map[float64]int64{0.5: 1, 99.5: 100, 101: 110, 1234567: 1_300_000} {
		assert.Equal(t, want, RoundUpFinely(length))
	}
	for length, want := range map[float64]int64{0: 1, 3.9: 3, 4: 5, 71: 100, 2001: 3000} {
		assert.Equal(t, want, roundUpCoarsely(length))
	}
}

func TestTheLagOfAnExponentialApproachIsItsTimeConstant(t *testing.T) {
	var backlog curve
	for period := range curvePoints {
		backlog = append(backlog, 1000*(1-math.Exp(-(float64(period)+0.5)/4)))
	}
	assert.InEpsilon(t, 4, backlog.lag(), 0.01)
}
