package fastsim_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

// statistics returns, by name, the values of one replication whose means the engines and the plain simulator must
// share.
func statistics(config fastsim.Config, c fastsim.Counts) map[string]float64 {
	values := map[string]float64{"successes": float64(c.Successes), "losses": float64(c.Losses), "attempts": c.Attempts}
	if config.IsBurst() {
		values["slots"] = float64(c.Slots) - c.Unused
		values["delivered attempts"] = c.DeliveredAttempts
	} else {
		values["arrivals"] = float64(c.Arrivals)
		values["backlog"] = float64(c.Backlog)
		values["busy slots"] = c.BusySlots
		values["packet slots"] = c.PacketSlots
		values["missed"] = float64(c.Missed)
		values["captured"] = float64(c.Captured)
		values["unheard"] = c.Unheard
		if config.Access == "" {
			values["collisions"] = float64(c.Collisions)
		}
	}
	addObserved(values, config, c)
	if !config.Start.Saturated && !strings.Contains(config.Traffic+config.Classes.String(), "saturated") {
		addDelays(values, config, c)
	}
	return values
}

// addObserved adds the statistics that a run has only if it observes streaks, fairness or phases.
func addObserved(values map[string]float64, config fastsim.Config, c fastsim.Counts) {
	if config.Observe.Streaks {
		values["streaks"] = float64(c.Streaks.Count)
		values["longest"] = float64(c.Streaks.Longest)
	}
	if config.Observe.Phases || config.Observe.Fairness && !config.Classes.IsEmpty() {
		values["fairness"] = c.Fairness
	}
	if config.Observe.Phases {
		values["slots above"] = float64(c.SlotsAbove)
		var firstPhases [3]fastsim.PhaseTally
		copy(firstPhases[:], c.Phases)
		for i, phase := range firstPhases {
			values[fmt.Sprint("attempts in ", i)] = phase.Attempts
			values[fmt.Sprint("successes in ", i)] = phase.Successes
			values[fmt.Sprint("slots in ", i)] = phase.BusySlots
		}
	}
}

func addDelays(values map[string]float64, config fastsim.Config, c fastsim.Counts) {
	values["late"] = float64(c.Late)
	if !config.Observe.Delays {
		return
	}
	var squares float64
	for _, bin := range c.Delays {
		middle := float64(bin.Low+bin.High) / 2
		squares += float64(bin.Packets) * middle * middle
	}
	values["delay"] = c.DelaySum
	values["squared delay"] = squares
}

// samples has the values of each statistic over the replications of one simulator.
type samples map[string][]float64

// samplesOf returns the statistics of the whole network, and those of each class after the class's name.
func samplesOf(config fastsim.Config, replications []fastsim.Counts) samples {
	all := samples{}
	for _, counts := range replications {
		for name, value := range statistics(config, counts) {
			all[name] = append(all[name], value)
		}
	}
	for i, class := range config.EachClass() {
		classConfig := config
		classConfig.Network = class.Network
		classConfig.Observe = fastsim.Observe{}
		classCounts := make([]fastsim.Counts, len(replications))
		for r, counts := range replications {
			classCounts[r] = counts.Classes[i]
		}
		for name, values := range samplesOf(classConfig, classCounts) {
			if name != "slots" && name != "delivered attempts" {
				all[class.Name+"."+name] = values
			}
		}
	}
	return all
}

func runEngine(t *testing.T, config fastsim.Config, replications int) []fastsim.Counts {
	t.Helper()
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	return counts
}

func runPlain(t *testing.T, config fastsim.Config, replications int) []fastsim.Counts {
	t.Helper()
	config.Windows = 0
	counts, err := plain.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	return counts
}

// precision says how closely a test compares the engines with the plain simulator.
type precision struct {
	replications      int
	shortReplications int // with -short
	// halfWidth bounds the interval of the difference in attempts, as a share of the attempts, at full length.
	halfWidth float64
}

// compareWithPlain runs a configuration in both simulators, and fails r unless they agree. r may be t itself.
func compareWithPlain(t *testing.T, r rapid.TB, config fastsim.Config, p precision) {
	t.Helper()
	if testing.Short() {
		// The width falls with the root of the replications. The factor of 2 allows for a rough estimate of the spread.
		p.halfWidth *= 2 * math.Sqrt(float64(p.replications)/float64(p.shortReplications))
		p.replications = p.shortReplications
	}
	got := samplesOf(config, runEngine(t, config, p.replications))
	want := samplesOf(config, runPlain(t, config, p.replications))
	compareSamples(r, config, got, want, p.halfWidth)
}

// compareSamples requires the interval of each statistic's difference to contain 0. A wide interval would contain it
// whatever the engine did, so the width is bounded too, in two ways. The interval for the attempts must be within
// halfWidth of their number. And no statistic may owe its width to the engine's varying far more than the plain
// simulator, unless that statistic is too rare or too skewed for its spread to be known.
func compareSamples(t rapid.TB, config fastsim.Config, got, want samples, halfWidth float64) {
	const comparisonAlpha = alpha / 10
	for name := range got {
		engine, reference := infer.Mean(got[name]), infer.Mean(want[name])
		difference := infer.Difference(engine, reference)
		width := difference.HalfWidth(comparisonAlpha)
		slack := roundingSlack(config, name, reference.Mean)
		require.LessOrEqual(t, math.Abs(difference.Mean), width+slack, name)

		if name == "attempts" {
			require.LessOrEqual(t, width, halfWidth*(1+reference.Mean), "the interval for the attempts is too wide")
		}
		if hasKnownSpread(want[name]) {
			require.LessOrEqual(t, engine.StdErr, 3*reference.StdErr+slack, "%s varies too much in the engine", name)
		}
	}
}

// hasKnownSpread reports whether a sample is large and regular enough to give its own spread to well within a factor of
// 2: it has many different values, and no few outliers make up its variance.
func hasKnownSpread(values []float64) bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	return len(values) >= 100 && len(distinct) >= 10 && stat.ExKurtosis(values, nil) < 1
}

// roundingSlack returns how far a statistic's mean may be off by rounding alone. In continuous time the engine rounds
// each time to a tick and each delay to a stamp, and a wide bin of the histogram rounds a delay further.
func roundingSlack(config fastsim.Config, name string, mean float64) float64 {
	switch {
	case config.Access == "":
		return 1e-9
	case name == "squared delay":
		return 0.01 * (1 + mean)
	case name == "delay":
		return 1e-4 * (1 + mean)
	default:
		return 1e-7 * (1 + mean)
	}
}
