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

var controlClaims = []Claim{{
	ID: "simulator-controls", Title: "Every path of the engine is audited",
	Statement: "On every path of the engine, each kind of event happens as often as the model expects, and observing a run does not change it.",
	Finding: "The expectations are worked out from the configuration, apart from the tables that the engine samples. " +
		"A run without controls or delays takes other code, and must give the very same counts.",
	Checks: func() []check.Check { return each(audit, paths()...) },
}}

// paths reaches each method of the engine with each feature. Every run has six million
// arrivals and retries, so that an error of 0.3% in a probability is seven standard errors.
func paths() []check.Run {
	devices := func(nodes int, load, q float64, cutoff int, q0 float64, buffer, attempts int) fastsim.Network {
		return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff, Q0: q0, Buffer: buffer, MaxAttempts: attempts}
	}
	path := func(n fastsim.Network, start fastsim.Start, warmup, slots int64) check.Run {
		return controlled(run(n, start, warmup, slots, 32))
	}
	return []check.Run{
		// Skipping, on a quiet channel.
		timed(path(network(10, 0.23, 0.2, 2), empty, 1e4, 25e5)),
		// Masking.
		timed(path(network(200, 0.35, 0.005, 1), empty, 3e4, 6e5)),
		// Booking: in the paper's model, with an infinite cutoff, and with every limit.
		timed(path(network(20, 0.3, 0.3, 3), empty, 1e4, 8e5)),
		path(network(30, 0.32, 0.6, inf), empty, 0, 6e5),
		timed(path(devices(12, 0.5, 0.5, 2, 0.6, 3, 5), empty, 1e3, 4e5)),
		// Booking where most packets find their node idle, and so draw a first wait of their own.
		path(devices(50, 0.28, 0.15, 1, 0.2, 0, 0), empty, 1e4, 1e6),
		// Skipping among many busy nodes: with a buffer, and with every limit.
		timed(path(devices(400, 0.45, 0.05, 2, 0, 4, 0), empty, 5e4, 4e5)),
		path(devices(300, 0.6, 0.3, 1, 0.02, 2, 3), empty, 1e4, 4e5),
		// Skipping over the senders of a collapse.
		path(network(500, 0.3, 0.2, 3), saturated, 0, 6e4),
		// The general engine: on one channel, and on several.
		timed(path(fastsim.Network{Nodes: 30, Load: 0.25, Q: 0.5, Cutoff: 3, ContentionWindow: 8}, empty, 1e4, 7e5)),
		timed(path(fastsim.Network{Nodes: 3000, Load: 1.2, Q: 0.002, Cutoff: 1, Channels: 4, Wait: 3}, empty, 5e4, 15e4)),
	}
}

func audit(r check.Run) []check.Check {
	isAttempt := func(c fastsim.Control) bool {
		return strings.HasPrefix(c.Name, "successes") || strings.HasPrefix(c.Name, "collisions")
	}
	retries := countsAsExpected(r, "retries", func(c fastsim.Control) bool { return isAttempt(c) && c.Group > 0 })
	if !model.Of(r.Config).TossesCoins() {
		retries = waitsAsExpected(r)
	}
	checks := []check.Check{retries, noControlIsOff(r), sameUnobserved(r)}
	if !model.Of(r.Config).Receiver.IsPlain() {
		checks = append(checks, countsAsExpected(r, "lone senders", isAttempt))
	}
	if !r.Start.Saturated {
		checks = append(checks, countsAsExpected(r, "arrivals", func(c fastsim.Control) bool { return c.Name == "arrivals" }))
	}
	if r.Q0 != 0 {
		checks = append(checks, countsAsExpected(r, "first attempts", func(c fastsim.Control) bool { return isAttempt(c) && c.Group == 0 }))
	}
	if r.Observe.Delays && r.MaxAttempts == 0 {
		checks = append(checks, obeysLittlesLaw(r))
	}
	return checks
}

// countsAsExpected adds up some controls that count events. The variance of their
// sum is at most its expectation, which serves in place of an estimate.
func countsAsExpected(r check.Run, events string, match func(fastsim.Control) bool) check.Check {
	return check.Sampled(r, events+" ÷ expected", check.Exact, func(s check.Sample) check.Reading {
		var observed, expected float64
		for _, c := range s.Counts {
			for _, control := range c.Controls {
				if control.Kind == fastsim.EventCount && match(control) {
					observed, expected = observed+floats.Sum(control.Observed), expected+floats.Sum(control.Expected)
				}
			}
		}
		return check.Reading{Estimate: infer.Estimate{Mean: observed / expected, StdErr: 1 / math.Sqrt(expected), Freedom: math.Inf(1)}, Predicted: 1}
	})
}

// waitsAsExpected adds up the waits that the general engine drew.
func waitsAsExpected(r check.Run) check.Check {
	return check.Sampled(r, "waits ÷ expected", check.Exact, func(s check.Sample) check.Reading {
		return check.Reading{Predicted: 1, Estimate: infer.Ratio(s.Rows(func(c fastsim.Counts) []float64 {
			var observed, expected float64
			for _, control := range c.Controls {
				if control.Name == "waits" {
					observed, expected = observed+floats.Sum(control.Observed), expected+floats.Sum(control.Expected)
				}
			}
			return []float64{observed, expected}
		}))}
	})
}

// noControlIsOff looks at each control alone, which shows a wrong limit or a wrong phase.
func noControlIsOff(r check.Run) check.Check {
	return check.Sampled(r, "controls off beyond doubt", check.Exact, func(s check.Sample) (reading check.Reading) {
		if len(s.Counts[0].Controls) == 0 || fit.Audit(s.Counts) != nil {
			reading.Mean++
		}
		// Queue lengths have heavy tails with an infinite cutoff, or where a sum is seldom added to.
		for i, control := range s.Counts[0].Controls {
			if control.Kind != fastsim.QueueSum || r.Cutoff == inf || slices.Min(control.Observed) < 100 {
				continue
			}
			errors := s.Values(func(c fastsim.Counts) float64 {
				return floats.Sum(c.Controls[i].Observed) - floats.Sum(c.Controls[i].Expected)
			})
			if infer.Mean(errors).Nonzero(1e-9) {
				reading.Mean++
			}
		}
		return reading
	})
}

// sameUnobserved carries the audit over to the code that runs when nothing is observed.
func sameUnobserved(r check.Run) check.Check {
	r.Warmup, r.Slots, r.Windows, r.Replications = 2e4, 1e5, 8, 2
	bare := r
	bare.Observe = fastsim.Observe{}
	return check.Check{
		Point: model.Label(r.Config), Quantity: "replications changed by observing", Rule: check.Exact, Runs: []check.Run{r, bare},
		Read: func(s []check.Sample) (reading check.Reading) {
			for i, observed := range s[0].Counts {
				if r.Buffer == 0 && r.MaxAttempts == 0 && r.Q0 == 0 {
					observed.DelaySum = observed.PacketSlots // as it is when packets are not timed
				}
				if len(observed.Controls) == 0 || observed.Tally != s[1].Counts[i].Tally {
					reading.Mean++
				}
			}
			return reading
		},
	}
}
