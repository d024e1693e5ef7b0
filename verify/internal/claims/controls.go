package claims

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// controlClaims audit the engines by their control variates. A control pairs a sum that a run observed
// with the sum's expectation, given the state before each slot.
var controlClaims = []Claim{{
	ID:    "simulator-controls",
	Title: "Every path of the engine is audited",
	Statement: "On every path of the engine, each kind of event happens as often as the model expects, and " +
		"observing a run does not change it.",
	Finding: "The expectations are worked out from the configuration, apart from the tables that the engine " +
		"samples. A run without controls or delays takes other code, and must give the very same counts.",

	Checks: func() []check.Check { return each(audit, enginePaths()...) },
}}

// enginePaths returns runs that reach each method of the engine with each feature. Every run has six
// million arrivals and retries, so that an error of 0.3% in a probability is seven standard errors.
func enginePaths() []check.Run {
	path := func(net fastsim.Network, start fastsim.Start, warmup, slots int64) check.Run {
		return controlled(run(net, start, lengths{warmup: warmup, slots: slots, replications: 32}))
	}
	var (
		fewWithLimits  = fastsim.Network{Nodes: 12, Load: 0.5, Q: 0.5, Cutoff: 2, Q0: 0.6, Buffer: 3, MaxAttempts: 5}
		mostlyIdle     = fastsim.Network{Nodes: 50, Load: 0.28, Q: 0.15, Cutoff: 1, Q0: 0.2}
		manyWithBuffer = fastsim.Network{Nodes: 400, Load: 0.45, Q: 0.05, Cutoff: 2, Buffer: 4}
		manyWithLimits = fastsim.Network{Nodes: 300, Load: 0.6, Q: 0.3, Cutoff: 1, Q0: 0.02, Buffer: 2, MaxAttempts: 3}
		withWindow     = fastsim.Network{Nodes: 30, Load: 0.25, Q: 0.5, Cutoff: 3, ContentionWindow: 8}
		withChannels   = fastsim.Network{Nodes: 3000, Load: 1.2, Q: 0.002, Cutoff: 1, Channels: 4, Wait: 3}
	)
	return []check.Run{
		// The engine skips idle slots, on a quiet channel.
		withDelays(path(network(10, 0.23, 0.2, 2), empty, 1e4, 25e5)),
		// It goes through every slot with bit masks, on a busy channel with cutoff 1.
		withDelays(path(network(200, 0.35, 0.005, 1), empty, 3e4, 6e5)),
		// It books each attempt in advance: in the paper's model, with an infinite cutoff, and with every limit.
		withDelays(path(network(20, 0.3, 0.3, 3), empty, 1e4, 8e5)),
		path(network(30, 0.32, 0.6, inf), empty, 0, 6e5),
		withDelays(path(fewWithLimits, empty, 1e3, 4e5)),
		// It books attempts where most packets find their node idle, and so draw a first wait of their own.
		path(mostlyIdle, empty, 1e4, 1e6),
		// It skips among many busy nodes: with a buffer, and with every limit.
		withDelays(path(manyWithBuffer, empty, 5e4, 4e5)),
		path(manyWithLimits, empty, 1e4, 4e5),
		// It skips over the senders of a collapse.
		path(network(500, 0.3, 0.2, 3), saturated, 0, 6e4),
		// The general engine runs on one channel, and on several.
		withDelays(path(withWindow, empty, 1e4, 7e5)),
		withDelays(path(withChannels, empty, 5e4, 15e4)),
	}
}

// These pick out the controls of one kind of event. The Group of an attempt's control is its phase.

func countsAttempts(control fastsim.Control) bool {
	isOfAttempts := strings.HasPrefix(control.Name, "successes") || strings.HasPrefix(control.Name, "collisions")
	return control.Kind == fastsim.EventCount && isOfAttempts
}

func countsFirstAttempts(control fastsim.Control) bool {
	return countsAttempts(control) && control.Group == 0
}

func countsRetries(control fastsim.Control) bool { return countsAttempts(control) && control.Group > 0 }

func countsArrivals(control fastsim.Control) bool {
	return control.Kind == fastsim.EventCount && control.Name == "arrivals"
}

func sumsWaits(control fastsim.Control) bool { return control.Name == "waits" }

// audit returns a check for each kind of event that is random in a run.
func audit(r check.Run) []check.Check {
	traits := model.Of(r.Config)
	backoff := waitsAsExpected(r)
	if traits.TossesCoins() {
		backoff = happensAsExpected(r, "retries", countsRetries)
	}
	checks := []check.Check{backoff, hasNone(r, "controls off beyond doubt", countControlsOff), sameUnobserved(r)}
	if !traits.Receiver.IsPlain() {
		checks = append(checks, happensAsExpected(r, "lone senders", countsAttempts))
	}
	if !r.Start.Saturated {
		checks = append(checks, happensAsExpected(r, "arrivals", countsArrivals))
	}
	if r.Q0 != 0 {
		checks = append(checks, happensAsExpected(r, "first attempts", countsFirstAttempts))
	}
	if r.Observe.Delays && r.MaxAttempts == 0 {
		checks = append(checks, obeysLittlesLaw(r))
	}
	return checks
}

// sumControls adds up those controls of some replications that match.
func sumControls(matches func(fastsim.Control) bool, replications ...fastsim.Counts) (observed, expected float64) {
	for _, counts := range replications {
		for _, control := range counts.Controls {
			if matches(control) {
				observed += floats.Sum(control.Observed)
				expected += floats.Sum(control.Expected)
			}
		}
	}
	return observed, expected
}

// happensAsExpected checks the count of one kind of event. The variance of such a count is at most its
// expectation, which therefore serves in place of an estimate of the variance.
func happensAsExpected(r check.Run, events string, matches func(fastsim.Control) bool) check.Check {
	return check.Sampled(r, events+" ÷ expected", check.Exact, func(sample check.Sample) check.Reading {
		observed, expected := sumControls(matches, sample.Counts...)
		ratio := infer.Estimate{Mean: observed / expected, StdErr: 1 / math.Sqrt(expected), Freedom: math.Inf(1)}
		return check.Reading{Estimate: ratio, Predicted: 1}
	})
}

// waitsAsExpected checks the sum of the waits that the general engine drew.
func waitsAsExpected(r check.Run) check.Check {
	return hasRatio(r, "waits ÷ expected", 1, func(counts fastsim.Counts) (float64, float64) {
		return sumControls(sumsWaits, counts)
	})
}

// countControlsOff looks at each control alone, which shows a wrong limit or a wrong phase that the
// totals would hide. A run that has no controls counts as off too.
func countControlsOff(sample check.Sample) float64 {
	const (
		beyondDoubt = 1e-9 // The chance that a sound control is called off.
		leastSum    = 100  // A smaller sum in a window is seldom added to, and has heavy tails.
	)
	controls := sample.Counts[0].Controls
	var off float64
	if len(controls) == 0 || fit.Audit(sample.Counts) != nil {
		off++
	}
	if sample.Cutoff == inf {
		return off // The lengths of the queues have heavy tails, so a t test of their sums would be unsound.
	}
	for i, control := range controls {
		if control.Kind != fastsim.QueueSum || slices.Min(control.Observed) < leastSum {
			continue
		}
		deviations := sample.Values(func(counts fastsim.Counts) float64 {
			return floats.Sum(counts.Controls[i].Observed) - floats.Sum(counts.Controls[i].Expected)
		})
		if infer.Mean(deviations).Nonzero(beyondDoubt) {
			off++
		}
	}
	return off
}

// sameUnobserved carries the audit over to the code that runs when nothing is observed. With the same
// seed, that code must give the very same counts, so a short run is enough.
func sameUnobserved(audited check.Run) check.Check {
	observed := audited
	observed.Warmup = 2e4
	observed.Slots = 1e5
	observed.Windows = 8
	observed.Replications = 2
	unobserved := observed
	unobserved.Observe = fastsim.Observe{}

	// Such a network's packets are not timed unless delays are observed, and Little's law gives their sum.
	timesOnlyIfAsked := audited.Buffer == 0 && audited.MaxAttempts == 0 && audited.Q0 == 0
	countChanged := func(with, without check.Sample) check.Reading {
		var changed float64
		for i, counts := range with.Counts {
			if timesOnlyIfAsked {
				counts.DelaySum = counts.PacketSlots
			}
			if len(counts.Controls) == 0 || counts.Tally != without.Counts[i].Tally {
				changed++
			}
		}
		return check.Reading{Estimate: infer.Estimate{Mean: changed}}
	}
	return check.Compared(observed, unobserved, "replications changed by observing", check.Exact, countChanged).
		At(model.Label(observed.Config))
}
