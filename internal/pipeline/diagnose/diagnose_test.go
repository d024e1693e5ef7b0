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

// shape gives a window's mean backlog, and the shares of the load that it delivers and of its attempts that succeed.
type shape func(replication, window int) (backlog, carried, success float64)

// made returns counts with a known shape, and noise of 0.3%. Nothing is simulated.
func made(config fastsim.Config, replications int, of shape) []fastsim.Counts {
	random, slots := rand.New(rand.NewPCG(config.Seed, 1)), float64(config.Slots/Windows)
	noisy := func(value float64) float64 { return value * (1 + 0.003*random.NormFloat64()) }
	counts := make([]fastsim.Counts, replications)
	for i := range counts {
		for w := range Windows {
			backlog, carried, success := of(i, w)
			arrivals := noisy(config.Load * slots)
			t := fastsim.Tally{Slots: int64(slots), Arrivals: int64(arrivals), Successes: int64(carried*arrivals + 5*random.NormFloat64()), Collisions: 1}
			t.Attempts, t.Backlog = noisy(float64(t.Successes)/success), counts[i].Backlog+t.Arrivals-t.Successes
			t.PacketSlots, t.BusySlots = noisy(backlog*slots), noisy(min(backlog, 0.995*float64(config.Nodes))*slots)
			t.DelaySum = t.PacketSlots
			counts[i].Tally, counts[i].Windows = counts[i].Then(t), append(counts[i].Windows, t)
		}
	}
	return counts
}

var ordinary = fastsim.Config{Network: fastsim.Network{Nodes: 100, Load: 0.3, Q: 0.01, Cutoff: 1}, Warmup: 1e5, Slots: 8e5, Windows: Windows}

func level(int, int) (float64, float64, float64) { return 10, 1, 0.6 }

// jammedIn is level, but for some windows of the first replications.
func jammedIn(replications, from, to int) shape {
	return func(i, w int) (float64, float64, float64) {
		if i < replications && from <= w && w < to {
			return 60, 0.2, 0.05
		}
		return level(i, w)
	}
}

func TestSeriesOfKnownShapeGetTheirState(t *testing.T) {
	for name, c := range map[string]struct {
		of        shape
		state     finding.State
		collapsed int
	}{
		"level":                     {level, finding.Stationary, 0},
		"a first window 2% low":     {func(_, w int) (float64, float64, float64) { return 10 - 0.2*float64(1-min(w, 1)), 1, 0.6 }, finding.Settling, 0},
		"a trend of 0.2% a window":  {func(_, w int) (float64, float64, float64) { return 10 + 0.02*float64(w), 1, 0.6 }, finding.Settling, 0},
		"a tenth not carried":       {func(_, w int) (float64, float64, float64) { return 3000 * float64(w+1), 0.9, 0.2 }, finding.Growing, 16},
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
	alarms, config := 0, ordinary
	for config.Seed = range uint64(1000) {
		if !Steady(config, made(config, 4+12*int(config.Seed%2), level)).Steady() {
			alarms++
		}
	}
	assert.LessOrEqual(t, alarms, 8, "about 3 are expected")
}

func TestARunShorterThanItsFillingIsNotJudged(t *testing.T) {
	// A delay of 10⁴ slots fills over 10⁵, so this warm-up leaves e⁻¹ of the start, and the run ⅛ of that.
	slow := func(int, int) (float64, float64, float64) { return 3000, 1, 0.6 }
	config := ordinary
	config.Nodes = 1e4
	counts := made(config, 16, slow)
	assert.InEpsilon(t, 1/math.E/8, Unfilled(config, model.Of(config), measure.Total(counts)), 0.01)
	assert.Equal(t, finding.Unjudged, Steady(config, counts).State())
	config.Warmup *= 3
	assert.Equal(t, finding.Stationary, Steady(config, counts).State())
}

// Which engine runs a network must not change what its counts are taken to show.
func TestAGridlockIsACollapseInEveryKindOfNetwork(t *testing.T) {
	for _, wait := range []int{0, 1} {
		config := ordinary
		config.Nodes, config.Wait = 1e6, wait
		s := Steady(config, made(config, 16, func(_, w int) (float64, float64, float64) { return 3e4 * float64(w+1), 0.01, 1e-5 }))
		assert.Equal(t, 16, s.Collapsed, wait)
	}
}
