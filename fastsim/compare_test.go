package fastsim_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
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
		values["refused"] = float64(c.Refused)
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
	if config.Repeats > 0 {
		values["duplicates"] = float64(c.Duplicates)
	}
	if namesAge := len(c.Ages) > 0; namesAge || config.Observe.Age {
		addAges(values, c)
	}
	addCell(values, c)
	addObserved(values, config, c)
	if config.Observe.Delays && !config.IsBurst() {
		addAccessDelays(values, c.AccessDelays)
	}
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
	if config.Observe.Fairness {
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

// addAges adds the age of information, and the mean of its square.
func addAges(values map[string]float64, c fastsim.Counts) {
	var weight, squares float64
	for _, bin := range c.Ages {
		middle := float64(bin.Low+bin.High) / 2
		weight += bin.Weight
		squares += bin.Weight * middle * middle
	}
	values["age"] = c.AgeSum
	values["squared age"] = squares / cmp.Or(weight, 1)
}

func addDelays(values map[string]float64, config fastsim.Config, c fastsim.Counts) {
	values["late"] = float64(c.Late)
	if !config.Observe.Delays {
		return
	}
	values["delay"] = c.DelaySum
	values["squared delay"] = sumOfSquares(c.Delays)
}

func addAccessDelays(values map[string]float64, delays fastsim.AccessDelays) {
	values["access delays"] = float64(delays.Packets)
	values["access delay"] = delays.Sum
	values["squared access delay"] = delays.Squares
	values["binned access delay"] = sumOfSquares(delays.Bins)
}

// sumOfSquares takes each packet of a histogram to lie in the middle of its bin.
func sumOfSquares(bins []fastsim.DelayBin) (squares float64) {
	for _, bin := range bins {
		middle := float64(bin.Low+bin.High) / 2
		squares += float64(bin.Packets) * middle * middle
	}
	return squares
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
		classConfig.Observe = fastsim.Observe{Phases: config.Observe.Phases, Age: config.Observe.Age}
		classCounts := make([]fastsim.Counts, len(replications))
		for r, counts := range replications {
			classCounts[r] = counts.Classes[i]
			if config.Observe.Delays && !config.IsBurst() {
				name := class.Name + ".squared access delay"
				all[name] = append(all[name], classCounts[r].AccessDelays.Squares)
			}
		}
		for name, values := range samplesOf(classConfig, classCounts) {
			if name != "slots" && name != "delivered attempts" {
				all[class.Name+"."+name] = values
			}
		}
	}
	return all
}

// means has the estimated mean of each statistic.
type means map[string]infer.Estimate

func (s samples) means() means {
	estimated := means{}
	for name, values := range s {
		estimated[name] = infer.Mean(values)
	}
	return estimated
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
	// These bound the half-width of the interval for the difference in attempts, as a share of the attempts: in any one
	// run, and in the median of many random runs. The two differ because a few random runs have heavy tails.
	halfWidth, medianHalfWidth float64
}

// forThisRun returns the precision that applies, given -short.
func (p precision) forThisRun() precision {
	if !testing.Short() {
		return p
	}
	// The width falls with the root of the replications. The factor of 2 allows for a rough estimate of the spread.
	wider := 2 * math.Sqrt(float64(p.replications)/float64(p.shortReplications))
	return precision{
		replications:    p.shortReplications,
		halfWidth:       wider * p.halfWidth,
		medianHalfWidth: wider * p.medianHalfWidth,
	}
}

// compareRandomRunsWithPlain calls compareWithPlain on the runs of a generator, and bounds their median width.
func compareRandomRunsWithPlain(t *testing.T, runs *rapid.Generator[fastsim.Config], p precision) {
	t.Helper()
	var widths []float64
	rapid.Check(t, func(r *rapid.T) {
		widths = append(widths, compareWithPlain(t, r, runs.Draw(r, "config"), p))
	})
	slices.Sort(widths)
	require.LessOrEqual(t, widths[len(widths)/2], p.forThisRun().medianHalfWidth, "the usual interval is too wide")
}

// compareWithPlain runs a configuration in both simulators, and fails r unless they agree. r may be t itself. It
// returns what compareMeans does.
func compareWithPlain(t *testing.T, r rapid.TB, config fastsim.Config, p precision) float64 {
	t.Helper()
	p = p.forThisRun()
	got := samplesOf(config, runEngine(t, config, p.replications)).means()
	want := samplesOf(config, runPlain(t, config, p.replications)).means()
	return compareMeans(r, config, got, want, p.halfWidth)
}

// compareMeans requires the interval of each statistic's difference to contain 0. A wide interval would contain 0
// whatever the engine did, so the half-width for the attempts, which every run has, must be at most halfWidth of their
// number. It returns that share.
func compareMeans(t rapid.TB, config fastsim.Config, got, want means, halfWidth float64) (share float64) {
	const comparisonAlpha = alpha / 10
	for name := range got {
		reference := want[name]
		difference := infer.Difference(got[name], reference)
		width := difference.HalfWidth(comparisonAlpha)
		require.LessOrEqual(t, math.Abs(difference.Mean), width+roundingSlack(config, name, reference.Mean), name)
		if name == "attempts" {
			share = width / (1 + reference.Mean)
		}
	}
	require.LessOrEqual(t, share, halfWidth, "the interval for the attempts is too wide")
	return share
}

// roundingSlack returns how far a statistic's mean may be off by rounding alone. In continuous time the engine rounds
// each time to a tick and each delay to a stamp, and a wide bin of the histogram rounds a delay further.
func roundingSlack(config fastsim.Config, name string, mean float64) float64 {
	switch {
	case strings.HasSuffix(name, "squared age"):
		return 0.01 * (1 + mean) // Even with slots, an age can reach the wide bins.
	case config.Access == "":
		return 1e-9
	case name == "squared delay", name == "binned access delay":
		return 0.01 * (1 + mean)
	case name == "delay", name == "age", strings.HasSuffix(name, ".age"):
		return 1e-4 * (1 + mean)
	case strings.HasSuffix(name, "access delay"), strings.Contains(name, "slots in "):
		return 5e-4 * (1 + mean) // One stamp is up to 2.4e-4 of such a time, and twice that of its square.
	default:
		return 1e-7 * (1 + mean)
	}
}
