package claims

import (
	"math"
	"slices"
	"sync"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var simulatorClaims = []Claim{
	{
		ID:        "simulator-saturated",
		Title:     "The saturated network is simulated exactly",
		Statement: "A saturated network with cutoff 1 has the throughput and attempt rate of its two-state chain, at any size.",
		Checks: func() []check.Check {
			long := func(nodes int, q float64) check.Run { return run(network(nodes, 0.3, q, 1), saturated, 100, 9e4, 128) }
			// With controls, the saturated chain is solved outright, and only rounding is left.
			return each(matchesSaturation, long(3, 0.3), long(50, 2.0/50), long(1e5, 2.0/1e5), controlled(run(network(50, 0.3, 2.0/50, 1), saturated, 1e3, 1e5, 32)))
		},
	},
	{
		ID:        "simulator-chain",
		Title:     "Small networks match their Markov chain",
		Statement: "Networks of two to four nodes have the steady state of their whole Markov chain.",
		Finding:   "Unlimited buffers are truncated so deep that the chain's relative error is under 0.01%, which each check allows for.",
		Checks: func() []check.Check {
			devices := fastsim.Network{Nodes: 3, Load: 0.6, Q: 0.5, Cutoff: 2, Q0: 0.8, Buffer: 2, MaxAttempts: 4}
			// The engine has other methods for a busy channel, with cutoff 1 and
			// with a deeper one, than for a quiet channel. These reach all three.
			return slices.Concat(
				matchesChain(run(network(2, 0.1, 0.2, 1), empty, 1e3, 1e6, 128), measure.MeanDelay),
				matchesChainByControls(run(network(4, 0.15, 0.5, 2), empty, 1e3, 15e4, 128), 2e5, measure.MeanDelay),
				matchesChainByControls(run(network(3, 0.28, 0.3, 1), empty, 2e3, 1e5, 128), 1e5, measure.IdleFraction),
				matchesChainByControls(run(network(3, 0.28, 0.5, 2), empty, 2e3, 1e5, 128), 1e5),
				matchesChainByControls(run(devices, empty, 1e3, 5e4, 128), 1e5, measure.LossFraction))
		},
	},
	{
		ID:        "simulator-identities",
		Title:     "Conservation and Little's law are obeyed",
		Statement: "Packets are conserved, timed delays obey Little's law, cutoff 1 ties ρ to p, and two nodes with a fixed send probability have their known delay.",
		Checks: func() []check.Check {
			timed := timed(run(network(20, 0.3, 0.05, 1), empty, 1e4, 4e5, 48))
			twoNodes := run(fastsim.Network{Nodes: 2, Load: 0.1, Q: 0.5, Q0: 0.5}, empty, 1e3, 25e4, 128)
			s, rate := twoNodes.Q0, twoNodes.Load/2
			twoNodeDelay := 1 + ((1-s)*(1-s)+rate*s/2)/(s*(1-s)-rate)
			return []check.Check{
				conservesPackets(timed),
				obeysLittlesLaw(timed),
				serviceTime(run(network(50, 0.3, 0.02, 1), empty, 5e3, 15e4, 128), check.Exact),
				serviceTime(run(network(1000, 0.3, 0.001, 1), empty, 8e4, 45e4, 64), check.Exact),
				check.Metric(twoNodes, measure.MeanDelay, check.Exact, twoNodeDelay),
				check.Metric(controlled(shortened(twoNodes)), measure.MeanDelay, check.Exact, twoNodeDelay),
			}
		},
	},
	{
		ID:        "simulator-plain",
		Title:     "The engine matches a plain simulator",
		Statement: "Where nothing is known exactly, the engine agrees with a simulator that visits every node in every slot.",
		Checks: func() []check.Check {
			devices := fastsim.Network{Nodes: 6, Load: 0.6, Q: 0.4, Cutoff: 3, Q0: 0.7, Buffer: 3, MaxAttempts: 4}
			return slices.Concat(
				// A short horizon keeps the tails of an infinite cutoff light.
				matchesPlain(run(network(6, 0.3, 0.6, inf), fastsim.Start{Backlog: 10}, 0, 150, 16_000), channel()...),
				matchesPlain(run(network(8, 0.3, 0.6, 3), saturated, 100, 2e4, 128), measure.SuccessProb, measure.AttemptRate),
				matchesPlain(run(devices, empty, 1e3, 7e4, 128), append(channel(), measure.MeanDelay, measure.LossFraction)...))
		},
	},
}

func channel() []measure.Metric {
	return []measure.Metric{measure.SuccessProb, measure.Throughput, measure.BusyFraction}
}

func matchesSaturation(r check.Run) []check.Check {
	exact := saturation(r.Network)
	return []check.Check{
		matchesValue(r, measure.Throughput, func() (float64, float64) { return exact.Throughput, rounding }),
		matchesValue(r, measure.AttemptRate, func() (float64, float64) { return exact.AttemptRate, rounding }),
	}
}

// rounding is the relative error that the digits kept of a control can leave.
const rounding = 1e-6

// matchesValue takes an exact value with the relative error that it may have.
func matchesValue(r check.Run, metric measure.Metric, exact func() (value, slack float64)) check.Check {
	return check.Sampled(r, string(metric), check.Exact, func(s check.Sample) check.Reading {
		got := s.Read(metric)
		reading := check.Reading{Estimate: got.Estimate, FellBack: got.FellBack}
		reading.Predicted, reading.Slack = exact()
		return reading
	})
}

// shortened is enough for a controlled interval to be narrower than the plain one.
func shortened(r check.Run) check.Run {
	r.Replications /= 4
	return r
}

// matchesChain checks the plain estimator and then the controlled one, whose
// throughput is all but the load by construction.
func matchesChain(r check.Run, more ...measure.Metric) []check.Check {
	matches, fitted := againstChain(r.Network), []measure.Metric{measure.SuccessProb, measure.BusyFraction}
	if slices.Contains(more, measure.MeanDelay) {
		fitted = append(fitted, measure.MeanDelay)
	}
	return slices.Concat(matches(r, append(channel(), more...)...), matches(controlled(shortened(r)), fitted...))
}

// matchesChainByControls leaves the metrics that a plain run is slow to pin down to a controlled one of some slots.
func matchesChainByControls(r check.Run, slots int64, more ...measure.Metric) []check.Check {
	matches, fitted := againstChain(r.Network), controlled(shortened(r))
	fitted.Slots = slots
	return slices.Concat(matches(r, measure.SuccessProb, measure.Throughput), matches(fitted, append(more, measure.SuccessProb, measure.BusyFraction)...))
}

// againstChain solves a network's chain when a check first needs it.
func againstChain(n fastsim.Network) func(check.Run, ...measure.Metric) []check.Check {
	solve := sync.OnceValue(func() chain.Solution { return valid(chain.Solve(n, 1e-4)) })
	return func(r check.Run, metrics ...measure.Metric) (checks []check.Check) {
		for _, metric := range metrics {
			checks = append(checks, matchesValue(r, metric, func() (float64, float64) { return solve().Metrics()[string(metric)], solve().Bound + rounding }))
		}
		return checks
	}
}

func matchesPlain(fast check.Run, metrics ...measure.Metric) (checks []check.Check) {
	for _, metric := range metrics {
		checks = append(checks, againstPlain(fast, string(metric), func(s check.Sample) infer.Estimate { return s.Read(metric).Estimate }))
	}
	return checks
}

func againstPlain(fast check.Run, quantity string, read func(check.Sample) infer.Estimate) check.Check {
	slow := fast
	slow.Plain = true
	return check.Check{
		Point: model.Label(fast.Config), Quantity: quantity, Rule: check.Agrees, Runs: []check.Run{fast, slow},
		Read: func(s []check.Sample) check.Reading {
			got, want := read(s[0]), read(s[1])
			both := infer.Difference(got, want)
			both.Mean = got.Mean
			return check.Reading{Estimate: both, Predicted: want.Mean}
		},
	}
}

func conservesPackets(r check.Run) check.Check {
	return check.Sampled(r, "packets unaccounted for", check.Exact, func(s check.Sample) (reading check.Reading) {
		for _, c := range s.Counts {
			reading.Mean += math.Abs(float64(c.InitialBacklog + c.Arrivals - c.Successes - c.Losses - c.Backlog))
			binned := c.Successes
			for _, bin := range c.Delays {
				binned -= bin.Packets
			}
			reading.Mean += math.Abs(float64(binned))
		}
		return reading
	})
}

func obeysLittlesLaw(r check.Run) check.Check {
	return check.Sampled(r, "timed delay ÷ backlog per success", check.Exact, func(s check.Sample) check.Reading {
		rows := s.Rows(func(c fastsim.Counts) []float64 { return []float64{c.DelaySum, c.PacketSlots} })
		return check.Reading{Estimate: infer.Ratio(rows), Predicted: 1}
	})
}
