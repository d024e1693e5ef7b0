package diagnose

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// look is what a window shows.
type look struct {
	backlog float64 // the mean
	carried float64 // the share of the load that is delivered
	success float64 // the share of the attempts that succeed
}

// shape gives the look of each window of a run.
type shape func(replication, window int) look

// made returns counts with a known shape, and noise of 0.3%. Nothing is simulated.
func made(config fastsim.Config, replications int, of shape) []fastsim.Counts {
	random := rand.New(rand.NewPCG(config.Seed, 1))
	noisy := func(value float64) float64 { return value * (1 + 0.003*random.NormFloat64()) }
	slots := float64(config.Slots / Windows)
	counts := make([]fastsim.Counts, replications)
	for i := range counts {
		for w := range Windows {
			wanted := of(i, w)
			arrivals := noisy(config.Load * slots)
			window := fastsim.Tally{Slots: int64(slots), Arrivals: int64(arrivals), Collisions: 1}
			window.Successes = int64(wanted.carried*arrivals + 5*random.NormFloat64())
			window.Attempts = noisy(float64(window.Successes) / wanted.success)
			window.Backlog = counts[i].Backlog + window.Arrivals - window.Successes
			window.PacketSlots = noisy(wanted.backlog * slots)
			window.BusySlots = noisy(min(wanted.backlog, 0.995*float64(config.Nodes)) * slots)
			window.DelaySum = window.PacketSlots
			counts[i].Tally = counts[i].Then(window)
			counts[i].Windows = append(counts[i].Windows, window)
		}
	}
	return counts
}

var ordinary = fastsim.Config{
	Network: fastsim.Network{Nodes: 100, Load: 0.3, Q: 0.01, Cutoff: 1},
	Warmup:  1e5,
	Slots:   8e5,
	Windows: Windows,
}

// holding is the look of a window that carries its load, with some backlog.
func holding(backlog float64) look { return look{backlog: backlog, carried: 1, success: 0.6} }

func level(int, int) look { return holding(10) }

// jammedIn is level, but for some windows of the first replications.
func jammedIn(replications, from, to int) shape {
	return func(i, w int) look {
		if i < replications && from <= w && w < to {
			return look{backlog: 60, carried: 0.2, success: 0.05}
		}
		return level(i, w)
	}
}

func TestSeriesOfKnownShapeGetTheirState(t *testing.T) {
	lowStart := func(_, w int) look { return holding(10 - 0.2*float64(1-min(w, 1))) }
	trend := func(_, w int) look { return holding(10 + 0.02*float64(w)) }
	behind := func(_, w int) look { return look{backlog: 3000 * float64(w+1), carried: 0.9, success: 0.2} }
	for name, c := range map[string]struct {
		of        shape
		state     finding.State
		collapsed int
	}{
		"level":                     {level, finding.Stationary, 0},
		"a first window 2% low":     {lowStart, finding.Settling, 0},
		"a trend of 0.2% a window":  {trend, finding.Settling, 0},
		"a tenth not carried":       {behind, finding.Growing, 16},
		"three jammed to the end":   {jammedIn(3, 5, Windows), finding.Split, 3},
		"one jammed in its last":    {jammedIn(1, 7, Windows), finding.Split, 1},
		"three jams that pass away": {jammedIn(3, 3, 5), finding.Stationary, 0},
	} {
		s := Steady(ordinary, made(ordinary, 16, c.of))
		assert.Equal(t, c.state, s.State(), name)
		assert.Equal(t, c.collapsed, s.Collapsed, name)
		if c.state == finding.Growing {
			assert.InEpsilon(t, 0.03, s.Growth, 0.01)
		}
	}
}

func TestLevelSeriesSeldomRaiseAnAlarm(t *testing.T) {
	alarms := 0
	config := ordinary
	for config.Seed = range uint64(1000) {
		if !Steady(config, made(config, 4+12*int(config.Seed%2), level)).IsSteady() {
			alarms++
		}
	}
	assert.LessOrEqual(t, alarms, 8, "about 3 are expected")
}

func TestARunShorterThanItsFillingIsNotJudged(t *testing.T) {
	// A delay of 10⁴ slots fills over 10⁵, so this warm-up leaves e⁻¹ of the start, and the run ⅛ of that.
	slow := func(int, int) look { return holding(3000) }
	config := ordinary
	config.Nodes = 1e4
	counts := made(config, 16, slow)
	assert.InEpsilon(t, 1/math.E/8, UnfilledShare(config, model.Of(config), measure.Total(counts)), 0.01)
	assert.Equal(t, finding.Unjudged, Steady(config, counts).State())
	config.Warmup *= 3
	assert.Equal(t, finding.Stationary, Steady(config, counts).State())
}

// Which engine runs a network must not change what its counts are taken to show.
func TestAGridlockIsACollapseInEveryKindOfNetwork(t *testing.T) {
	gridlock := func(_, w int) look { return look{backlog: 3e4 * float64(w+1), carried: 0.01, success: 1e-5} }
	for _, wait := range []int{0, 1} {
		config := ordinary
		config.Nodes = 1e6
		config.Wait = wait
		s := Steady(config, made(config, 16, gridlock))
		assert.Equal(t, 16, s.Collapsed, wait)
	}
}
