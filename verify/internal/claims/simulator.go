package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// simulatorClaims check the engine on the paper's own model.
var simulatorClaims = []Claim{
	{
		ID:    "simulator-saturated",
		Title: "The saturated network is simulated exactly",
		Statement: "A saturated network with cutoff 1 has the throughput and attempt rate of its two-state chain, " +
			"at any size.",

		Checks: func() []check.Check {
			long := lengths{warmup: 100, slots: 9e4, replications: 128}
			return each(
				matchesSaturation,
				run(network(3, 0.3, 0.3, 1), saturated, long),
				run(network(50, 0.3, 2.0/50, 1), saturated, long),
				run(network(1e5, 0.3, 2.0/1e5, 1), saturated, long),
				// With controls, the saturated chain is solved outright, and only rounding is left.
				controlled(
					run(network(50, 0.3, 2.0/50, 1), saturated, lengths{warmup: 1e3, slots: 1e5, replications: 32}),
				),
			)
		},
	},
	{
		ID:        "simulator-chain",
		Title:     "Small networks match their Markov chain",
		Statement: "Networks of two to four nodes have the steady state of their whole Markov chain.",
		Finding: "Unlimited buffers are truncated so deep that the chain's relative error is under 0.01%, which " +
			"each check allows for.",

		Checks: func() []check.Check {
			// The engine has one method for a quiet channel, one for a busy channel with cutoff 1, and one for
			// a busy channel with a deeper cutoff. These runs reach all three.
			pair := run(network(2, 0.1, 0.2, 1), empty, lengths{warmup: 1e3, slots: 1e6, replications: 128})
			quiet := run(network(4, 0.15, 0.5, 2), empty, lengths{warmup: 1e3, slots: 15e4, replications: 128})
			busy := run(network(3, 0.28, 0.3, 1), empty, lengths{warmup: 2e3, slots: 1e5, replications: 128})
			busyAndDeep := run(network(3, 0.28, 0.5, 2), empty, lengths{warmup: 2e3, slots: 1e5, replications: 128})
			devices := fastsim.Network{Nodes: 3, Load: 0.6, Q: 0.5, Cutoff: 2, Q0: 0.8, Buffer: 2, MaxAttempts: 4}
			lossy := run(devices, empty, lengths{warmup: 1e3, slots: 5e4, replications: 128})
			return slices.Concat(
				matchesChain(pair, measure.MeanDelay),
				matchesChainByControls(quiet, 2e5, measure.MeanDelay),
				matchesChainByControls(busy, 1e5, measure.IdleFraction),
				matchesChainByControls(busyAndDeep, 1e5),
				matchesChainByControls(lossy, 1e5, measure.LossFraction))
		},
	},
	{
		ID:    "simulator-identities",
		Title: "Conservation and Little's law are obeyed",
		Statement: "Packets are conserved, timed delays obey Little's law, cutoff 1 ties ρ to p, and two nodes with " +
			"a fixed send probability have their known delay. A warm-up in miniatures brings as many packets as a whole one.",

		Checks: func() []check.Check {
			timed := withDelays(
				run(network(20, 0.3, 0.05, 1), empty, lengths{warmup: 1e4, slots: 4e5, replications: 48}),
			)
			some := run(network(50, 0.3, 0.02, 1), empty, lengths{warmup: 5e3, slots: 15e4, replications: 128})
			many := run(network(1000, 0.3, 0.001, 1), empty, lengths{warmup: 8e4, slots: 45e4, replications: 64})
			pair := fastsim.Network{Nodes: 2, Load: 0.1, Q: 0.5, Q0: 0.5}
			pairRun := run(pair, empty, lengths{warmup: 1e3, slots: 25e4, replications: 128})
			return []check.Check{
				conservesPackets(timed),
				obeysLittlesLaw(timed),
				busyFractionAtMeasuredP(some, check.Exact),
				busyFractionAtMeasuredP(many, check.Exact),
				check.Metric(pairRun, measure.MeanDelay, check.Exact, delayOfTwoNodes(pair)),
				check.Metric(controlledTwin(pairRun), measure.MeanDelay, check.Exact, delayOfTwoNodes(pair)),
				headStartKeepsEveryPacket(),
			}
		},
	},
	{
		ID:    "simulator-plain",
		Title: "The engine matches a plain simulator",
		Statement: "Where nothing is known exactly, the engine agrees with a simulator that visits every node in " +
			"every slot.",

		Checks: func() []check.Check {
			// A short run keeps the tails of an infinite cutoff light.
			endless := run(
				network(6, 0.3, 0.6, inf),
				fastsim.Start{Backlog: 10},
				lengths{slots: 150, replications: 7200},
			)
			full := run(network(8, 0.3, 0.6, 3), saturated, lengths{warmup: 100, slots: 3e3, replications: 512})
			devices := fastsim.Network{Nodes: 6, Load: 0.6, Q: 0.4, Cutoff: 3, Q0: 0.7, Buffer: 3, MaxAttempts: 4}
			lossy := run(devices, empty, lengths{warmup: 100, slots: 12e3, replications: 512})
			return slices.Concat(
				matchesPlain(endless, basicMetrics()...),
				matchesPlain(full, measure.SuccessProb, measure.AttemptRate),
				matchesPlain(lossy, basicMetrics(measure.MeanDelay, measure.LossFraction)...))
		},
	},
}

// headStartKeepsEveryPacket uses nodes that all but never send. Their backlog is then all that has arrived, whose mean
// is the load times the slots, whether or not miniatures stood in for some of those slots.
func headStartKeepsEveryPacket() check.Check {
	const load, warmup, slots = 0.5, 4e5, 1e3
	silent := fastsim.Network{Nodes: 64, Load: load, Q0: 1e-12}
	r := run(silent, empty, lengths{warmup: warmup, slots: slots, replications: 128})
	r.Config = model.WithHeadStart(r.Config, model.HeadStart{Halvings: 2, StageSlots: warmup / 8})
	return check.Sampled(r, "last backlog, after a head start", check.Exact, func(sample check.Sample) check.Reading {
		var backlog infer.Running
		for _, counts := range sample.Counts {
			backlog.Add(float64(counts.Backlog))
		}
		return check.Reading{Estimate: backlog.Estimate(), Predicted: load * (warmup + slots)}
	})
}

func matchesSaturation(r check.Run) []check.Check {
	exact := exactSaturation(r.Network)
	return []check.Check{
		matchesValue(r, measure.Throughput, func() exactValue { return exactValue{value: exact.Throughput} }),
		matchesValue(r, measure.AttemptRate, func() exactValue { return exactValue{value: exact.AttemptRate} }),
	}
}

// delayOfTwoNodes returns Sidi and Segall's exact mean delay, in slots, for two nodes that send with a
// fixed probability.
func delayOfTwoNodes(pair fastsim.Network) float64 {
	send := pair.Q0
	rate := pair.Load / 2
	return 1 + ((1-send)*(1-send)+rate*send/2)/(send*(1-send)-rate)
}

// conservesPackets checks that every packet was delivered, was lost or is still queued, and that every
// packet that was delivered is in the histogram of delays.
func conservesPackets(r check.Run) check.Check {
	return hasNone(r, "packets unaccounted for", func(sample check.Sample) float64 {
		var unaccounted float64
		for _, counts := range sample.Counts {
			came := counts.InitialBacklog + counts.Arrivals
			found := counts.Successes + counts.Losses + counts.Backlog
			var timed int64
			for _, bin := range counts.Delays {
				timed += bin.Packets
			}
			unaccounted += math.Abs(float64(came-found)) + math.Abs(float64(counts.Successes-timed))
		}
		return unaccounted
	})
}

// obeysLittlesLaw checks that the delays of the packets add up to the backlogs of the slots.
func obeysLittlesLaw(r check.Run) check.Check {
	return hasRatio(r, "timed delay ÷ backlog per success", 1, func(counts fastsim.Counts) (float64, float64) {
		return counts.DelaySum, counts.PacketSlots
	})
}
