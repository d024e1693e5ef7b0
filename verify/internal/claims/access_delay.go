package claims

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// accessDelayClaims check the access delay and the phases on one node, whose attempts fail only by the error rate.
var accessDelayClaims = []Claim{
	{
		ID:    "simulator-access-delay",
		Title: "A node's access delay and phases are exact",
		Statement: "Each attempt of a lone node fails with the error rate E, whatever its phase. So its attempt number i, " +
			"counted from 0, is made with probability E^i, and the access delay is a sum of independent stays, " +
			"whose mean and standard deviation have closed forms. A packet that a full buffer refuses has no access delay.",
		Finding: "The points have a buffer with a retry limit, an infinite cutoff, and a duty cycle without slots.",

		Checks: func() []check.Check {
			windows := fastsim.Network{
				Nodes: 1, Load: 0.2, ContentionWindow: 4, Q: 0.5, Cutoff: 1, Buffer: 2, MaxAttempts: 3, ErrorRate: 0.5,
			}
			windowsRun := withPhases(
				withDelays(run(windows, empty, lengths{warmup: 100, slots: 3e4, replications: 512})),
			)
			windowStay := func(attempt int) stay {
				slots := windowOf(windows, attempt)
				return stay{mean: (slots + 1) / 2, variance: (slots*slots - 1) / 12}
			}

			// The error rate is under q⁸, so even the interval of the standard deviation has a finite variance.
			coins := fastsim.Network{Nodes: 1, Load: 0.3, Q0: 0.5, Q: 0.8, Cutoff: inf, ErrorRate: 0.1}
			coinsRun := withDelays(run(coins, empty, lengths{warmup: 100, slots: 36e3, replications: 512}))
			coinStay := func(attempt int) stay {
				send := coins.Q0 * math.Pow(coins.Q, float64(attempt))
				return stay{mean: 1 / send, variance: (1 - send) / (send * send)}
			}

			// A saturated node is silent after one attempt, then backs off, and then makes the next.
			radio := fastsim.Network{
				Nodes: 1, Access: "unslotted", Airtime: 2, DutyCycle: 0.5,
				ContentionWindow: 4, Q: 0.5, Cutoff: 1, MaxAttempts: 3, ErrorRate: 0.5,
			}
			radioRun := withPhases(
				withDelays(run(radio, saturated, lengths{warmup: 100, slots: 5e4, replications: 512})),
			)
			radioStay := func(attempt int) stay {
				slots := windowOf(radio, attempt)
				return stay{mean: radio.Airtime/radio.DutyCycle + slots/2, variance: slots * slots / 12}
			}

			checks := hasAccessDelay(windowsRun, windowStay)
			checks = append(checks, hasPhases(windowsRun, windowStay)...)
			checks = append(checks, hasAccessDelay(coinsRun, coinStay)...)
			checks = append(checks, hasAccessDelay(radioRun, radioStay)...)
			return append(checks, hasPhases(radioRun, radioStay)...)
		},
	},
}

// stay is the time, in slots, from the end of one attempt of a packet to the end of its next.
type stay struct{ mean, variance float64 }

// windowOf returns the contention window, in slots, before a packet's attempt with some number.
func windowOf(net fastsim.Network, attempt int) float64 {
	return float64(net.ContentionWindow) / math.Pow(net.Q, float64(min(attempt, net.Cutoff)))
}

// loneAccessDelay returns the mean and the standard deviation of a lone node's access delay. The time S that remains
// before an attempt is that attempt's stay T, and with probability E also the time S′ that remains after it. So
// E[S] = E[T] + E·E[S′], and E[S²] = E[T²] + 2·E·E[T]·E[S′] + E·E[S′²].
func loneAccessDelay(net fastsim.Network, stayBefore func(attempt int) stay) (mean, deviation float64) {
	attempts := net.MaxAttempts
	if attempts == 0 {
		attempts = 100 // Later attempts add less than a rounding error, at the error rates that are used here.
	}
	var meanSquare float64
	for attempt := attempts - 1; attempt >= 0; attempt-- {
		own := stayBefore(attempt)
		meanSquare = own.variance + own.mean*own.mean + net.ErrorRate*(2*own.mean*mean+meanSquare)
		mean = own.mean + net.ErrorRate*mean
	}
	return mean, math.Sqrt(meanSquare - mean*mean)
}

func hasAccessDelay(r check.Run, stayBefore func(attempt int) stay) []check.Check {
	mean, deviation := loneAccessDelay(r.Network, stayBefore)
	return []check.Check{
		check.Metric(r, measure.AccessDelay, check.Exact, mean),
		check.Metric(r, measure.AccessDelaySD, check.Exact, deviation),
	}
}

// hasPhases checks the chance of failure in each phase, and the share of the busy time that phase 0 takes.
func hasPhases(r check.Run, stayBefore func(attempt int) stay) []check.Check {
	exactly := func(quantity string, predicted float64, pick func([]measure.Phase) measure.Interval) check.Check {
		return check.Sampled(r, quantity, check.Exact, func(sample check.Sample) check.Reading {
			interval := pick(sample.Summary.Phases)
			return check.Reading{
				Estimate: infer.Estimate{
					Mean:    interval.Mean,
					StdErr:  interval.StdErr,
					Freedom: float64(len(sample.Counts) - 1),
				},
				Predicted:  predicted,
				Drifts:     interval.Drifts,
				Unreliable: interval.Unreliable,
			}
		})
	}
	mean, _ := loneAccessDelay(r.Network, stayBefore)
	firstShare := func(phases []measure.Phase) measure.Interval { return phases[0].Share }
	checks := one(exactly("share of phase 0", stayBefore(0).mean/mean, firstShare))
	for phase := range r.Cutoff + 1 {
		failureProb := func(phases []measure.Phase) measure.Interval { return phases[phase].FailureProb }
		checks = append(checks, exactly(fmt.Sprint("failure_prob in phase ", phase), r.ErrorRate, failureProb))
	}
	return checks
}
