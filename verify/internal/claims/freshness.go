package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// freshnessClaims check the age of information, buffers that drop their oldest packet, and repeats.
var freshnessClaims = []Claim{
	{
		ID:    "simulator-age",
		Title: "The age of information is exact",
		Statement: "Saturated nodes that send with probability s have a geometric age, with the mean " +
			"1/(s·(1−s)^(n−1)). A lone node whose deliveries are X slots apart has the mean age E[X·(X+1)]/(2·E[X]). " +
			"One node with the rate r and a buffer of 1 that drops the oldest packet has the mean age 1/r + 1/s − 1.",
		Finding: "A node that gets a packet in every slot and drops the oldest has the same delay for every packet, " +
			"so that even a rare fault in which packet is dropped shows.",

		Checks: func() []check.Check {
			return slices.Concat(saturatedAgeIsExact(), thresholdAgeIsExact(), droppingTheOldestIsExact(),
				one(unslottedAgeIsExact()))
		},
	},
	{
		ID:    "simulator-repeats",
		Title: "Repeats without feedback are exact",
		Statement: "Saturated nodes that send with probability s, and send each packet R times, carry " +
			"n·s/R·(1 − (1−p)^R), where p = (1−s)^(n−1). A lone packet's delay runs to the first repeat that is heard.",

		Checks: func() []check.Check { return append(repeatsAreExact(), firstSuccessEndsTheDelay()) },
	},
}

// saturatedAgeIsExact rests on each node being heard in each slot with one probability, whatever happened before.
func saturatedAgeIsExact() []check.Check {
	net := fastsim.Network{Nodes: 2, Q0: 0.5, Age: true}
	heard := chanceOfOneSender(net) / float64(net.Nodes)
	r := run(net, saturated, lengths{warmup: 100, slots: 6e3, replications: 512})

	const young = 6 // In slots.
	timeYoung := func(counts fastsim.Counts) (whileYoung, all float64) {
		for _, bin := range counts.Ages {
			all += bin.Weight
			if bin.High <= young {
				whileYoung += bin.Weight
			}
		}
		return whileYoung, all
	}
	return []check.Check{
		check.Metric(r, measure.MeanAge, check.Exact, 1/heard),
		hasRatio(r, "share of the time with an age up to 6", 1-math.Pow(1-heard, young), timeYoung),
	}
}

// thresholdAgeIsExact decodes every sender. A node's wait begins at the age of 1, so its deliveries are the threshold
// and a geometric number of slots apart. The gaps vary little, so that a short run shows a small fault in the age.
func thresholdAgeIsExact() []check.Check {
	const nodes, threshold, chance = 100, 400, 0.01
	const (
		meanGap     = threshold + (1-chance)/chance
		gapVariance = (1 - chance) / (chance * chance)
		meanAge     = (gapVariance + meanGap*meanGap + meanGap) / (2 * meanGap)
	)
	apart := fastsim.Network{Nodes: nodes, Decode: everySender}
	apart.Protocol = builtIn("threshold", constants{"threshold": threshold, "chance": chance})
	r := run(apart, saturated, lengths{warmup: 6e3, slots: 9e3, replications: 256})
	return one(check.Metric(r, measure.MeanAge, check.Exact, meanAge))
}

func droppingTheOldestIsExact() []check.Check {
	const rate, send = 0.7, 0.6
	fresh := fastsim.Network{Nodes: 1, Load: rate, Q0: send, Buffer: 1, DropOldest: true, Age: true}
	freshRun := run(fresh, empty, lengths{warmup: 50, slots: 3200, replications: 512})

	// With a packet in every slot, a full buffer always holds those of the latest slots.
	flooded := fastsim.Network{Nodes: 1, Load: 1, Q0: 0.25, Buffer: 3, DropOldest: true}
	floodedRun := run(flooded, empty, lengths{warmup: 200, slots: 2e3, replications: 256})
	return []check.Check{
		check.Metric(freshRun, measure.MeanAge, check.Exact, 1/rate+1/send-1),
		check.Metric(floodedRun, measure.MeanDelay, check.Exact, float64(flooded.Buffer)),
	}
}

// unslottedAgeIsExact uses a saturated node that is alone. Its age falls to one airtime at each delivery, and then
// grows for a uniform wait and another airtime.
func unslottedAgeIsExact() check.Check {
	const window, airtime = 8.0, 2.5
	const meanGap = window/2 + airtime
	const meanAge = airtime + (window*window/12+meanGap*meanGap)/(2*meanGap)
	lone := fastsim.Network{Nodes: 1, Access: unslotted, Airtime: airtime, ContentionWindow: window, Age: true}
	r := run(lone, saturated, lengths{warmup: 200, slots: 8e3, replications: 256})
	return check.Metric(r, measure.MeanAge, check.Exact, meanAge)
}

// repeatsAreExact rests on the nodes sending independently in every slot, so that a packet's repeats fail
// independently too.
func repeatsAreExact() []check.Check {
	const nodes, send, repeats = 2, 0.5, 3
	const heard = 1 - send
	delivered := 1 - math.Pow(1-heard, repeats)
	net := fastsim.Network{Nodes: nodes, Q0: send, Repeats: repeats}
	r := run(net, saturated, lengths{warmup: 50, slots: 7e3, replications: 512})
	return []check.Check{
		check.Metric(r, measure.Throughput, check.Exact, nodes*send/repeats*delivered),
		check.Metric(r, measure.SuccessProb, check.Exact, heard),
	}
}

// firstSuccessEndsTheDelay uses a timer so slow that a packet never waits for the one before. Its repeats are in
// consecutive slots.
func firstSuccessEndsTheDelay() check.Check {
	const errorRate, repeats = 0.2, 3
	const meanDelay = (1 + 2*errorRate + 3*errorRate*errorRate) / (1 + errorRate + errorRate*errorRate)
	lone := fastsim.Network{Nodes: 1, Load: 0.25, Traffic: "periodic", ErrorRate: errorRate, Repeats: repeats}
	r := run(lone, empty, lengths{warmup: 20, slots: 2e3, replications: 512})
	return check.Metric(r, measure.MeanDelay, check.Exact, meanDelay)
}
