package protocol_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/protocol"
)

// timingOf probes a protocol in a network of 50 slotted nodes, whose packets have some attempts at most.
func timingOf(t *testing.T, text string, maxAttempts int) *protocol.Timing {
	t.Helper()
	probe := protocol.Probe{
		Program: compile(parse(t, text)), Nodes: 50, OutageSlots: 1 << 16, MaxAttempts: maxAttempts, WholeWaits: true,
	}
	return probe.Timing()
}

func TestAProbeFindsThePhasesOfABackoff(t *testing.T) {
	windows := timingOf(t, `{wait = "uniform(0, 16 * 2^min(i, 6))"}`, 0)
	assert.Equal(t, 6, windows.LastPhase())
	for phase, window := range map[int]float64{0: 16, 3: 128, 6: 1024, 40: 1024} {
		assert.InEpsilon(t, (window+1)/2, windows.Steps(phase), 0.05)
	}
	assert.InDelta(t, 0.5, windows.Factor, 0.01)
	assert.True(t, windows.GrowsGeometrically())
	assert.False(t, windows.Remembers || windows.IsEndless || windows.EndsFixed)

	limited := timingOf(t, `{wait = "uniform(0, 16 * 2^i)"}`, 4)
	assert.Equal(t, 3, limited.LastPhase())
	assert.False(t, limited.IsEndless)

	polynomial := timingOf(t, `{wait = "uniform(0, (i + 1)^2)"}`, 0)
	assert.False(t, polynomial.IsEndless || polynomial.KeepsSlowing || polynomial.GrowsGeometrically())
	assert.InEpsilon(t, 101*101/2, polynomial.Steps(100), 0.05)

	threshold := timingOf(t, `{wait = "max(0, 1000 - age) + geometric(0.1)"}`, 0)
	assert.InEpsilon(t, 1009, threshold.Steps(0), 0.01)
	assert.InEpsilon(t, 10, threshold.Steps(1), 0.1)

	decorrelated := timingOf(t, "decorrelated", 0)
	assert.False(t, decorrelated.Remembers || decorrelated.IsEndless)
	assert.InDelta(t, 500, decorrelated.Steps(decorrelated.LastPhase()), 400)
}

func TestAProbeFindsHowEndlessWaitsGrowAndShrink(t *testing.T) {
	const doubling = `{wait = "uniform(0, w)", start = {w = 2}, update = {w = "if(failed, 2*w, `
	for text, want := range map[string]struct{ factor, kept float64 }{
		`{wait = "uniform(0, 2^i)"}`:   {0.5, 0},
		`{wait = "geometric(0.99^i)"}`: {0.99, 0},
		doubling + `2)"}}`:             {0.5, 0},
		doubling + `max(2, w/4))"}}`:   {0.5, 0.25},
		doubling + `max(2, w - 1))"}}`: {0.5, 1},
		// A factor that is uniform from 0 to 3 has a mean square of 3.
		`{wait = "w", start = {w = 1}, update = {w = "if(failed, uniform(1, 3*w), 1)"}}`: {1 / math.Sqrt(3), 0},
	} {
		timing := timingOf(t, text, 0)
		assert.True(t, timing.IsEndless, text)
		assert.InDelta(t, want.factor, timing.Factor, 0.005, text)
		assert.InDelta(t, want.kept, timing.KeptShare, 1e-9, text)
	}
}

func TestAProbeFindsWaitsThatAreNotRandom(t *testing.T) {
	for text, isFixed := range map[string]bool{
		`{wait = "2^i"}`:                              true,
		`{wait = "if(i < 3, uniform(0, 8), 5)"}`:      true,
		`{wait = "geometric(0.999)"}`:                 false,
		`{wait = "w", start = {w = "uniform(1, 9)"}}`: false,
	} {
		assert.Equal(t, isFixed, timingOf(t, text, 0).EndsFixed, text)
	}
}

func TestAProbeFindsWhetherVariablesComeBack(t *testing.T) {
	// The window takes 1,008 successes to narrow from 1,024 to 16, and each waits for half of it.
	mild := timingOf(t, "mild", 0)
	assert.True(t, mild.Remembers)
	assert.False(t, mild.StaysSlow || mild.KeepsSlowing)
	assert.InEpsilon(t, 1008, mild.ReturnPackets, 0.02)
	assert.InEpsilon(t, 1008*260, mild.ReturnSteps, 0.15)

	// In an outage, the estimate is in balance where the share of idle slots is rise ÷ (rise + fall).
	rise, fall := 1/math.E+1/(math.E-2), 1-1/math.E
	bayes := timingOf(t, "pseudo-bayes", 0)
	assert.InEpsilon(t, 50/-math.Log(rise/(rise+fall)), bayes.OutageSteps, 0.03)
	assert.InEpsilon(t, bayes.OutageSteps/fall, bayes.ReturnSteps, 0.05)

	const estimate = `{send = "1/n", start = {n = 1}, update = {n = `
	const window = `{wait = "uniform(0, w)", start = {w = 2}, update = {w = `
	for text, want := range map[string]struct{ staysSlow, keepsSlowing bool }{
		estimate + `"n + collided"}}`:                       {true, true},
		estimate + `"min(n + collided, 500)"}}`:             {true, false},
		estimate + `"max(1, n + collided - 1e-4*idle)"}}`:   {false, false},
		estimate + `"max(1, n + collided - heard)"}}`:       {false, false},
		window + `"if(failed, w + 1, w)"}}`:                 {true, true},
		window + `"if(failed, min(2*w, 1000), w)"}}`:        {true, false},
		window + `"if(failed, w + 1, max(2, w - 0.001))"}}`: {false, false},
	} {
		timing := timingOf(t, text, 0)
		assert.Equal(t, want.staysSlow, timing.StaysSlow, text)
		assert.Equal(t, want.keepsSlowing, timing.KeepsSlowing, text)
	}
}

func TestAProbeFollowsARiseThatNoCalmUndoes(t *testing.T) {
	const window = `{wait = "uniform(0, w*(i + 1))", start = {w = 16}, update = {w = `
	const estimate = `{send = "1/w", start = {w = 16}, update = {w = `
	for text, limit := range map[string]float64{
		window + `"if(failed, 32, w)"}}`:               32,
		window + `"if(failed, min(w + 1, 4096), w)"}}`: 4096,
		estimate + `"min(w + 0.1*collided, 4096)"}}`:   4096,
	} {
		timing := timingOf(t, text, 0)
		assert.False(t, timing.KeepsSlowing, text)
		assert.InDelta(t, limit, timing.Slowest["w"][0], 0, text)
	}
	for _, text := range []string{
		window + `"if(failed, w + 1e-9, w)"}}`,
		window + `"if(failed, 2*w, w)"}}`,
		estimate + `"w + 1e-9*collided"}}`,
		`{frame = "f", start = {f = 4}, update = {f = "if(collided > 0, 2*f, f)"}}`,
		// A success undoes most of the rise, but not all.
		`{wait = "uniform(0, w*b)", start = {w = 8, b = 1},
			update = {w = "if(failed, w + 0.001, w)", b = "if(failed, min(2*b, 64), 1)"}}`,
	} {
		assert.True(t, timingOf(t, text, 0).KeepsSlowing, text)
	}
	for _, text := range []string{"mild", "pseudo-bayes", "gen2", window + `"if(failed, w + 1, uniform(8, 16))"}}`} {
		assert.Empty(t, timingOf(t, text, 0).Slowest, text)
	}
	assert.Empty(t, timingOf(t, "pseudo-bayes", 0).Calm, "an outage takes the estimate to the same balance")
}

func TestAProbeSurvivesAFormulaThatGoesOutOfRange(t *testing.T) {
	assert.Equal(t, 10, timingOf(t, `{wait = "10 - i"}`, 0).LastPhase())
	steered := timingOf(t, `{send = "s", start = {s = 0.5}, update = {s = "s - 0.2*collided"}}`, 0)
	assert.InEpsilon(t, 1/0.3, steered.SlowestSteps, 1e-9, "the last state that was in range")
}
