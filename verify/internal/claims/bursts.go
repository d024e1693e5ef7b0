package claims

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// burstClaims check traffic in which each node gets one packet.
var burstClaims = []Claim{{
	ID:    "simulator-bursts",
	Title: "Bursts drain in the exact time",
	Statement: "With cutoff 1, n packets that arrive at once drain in 1 + Σ 1/(k·q·(1−q)^(k−1)) slots on average, " +
		"summed over k from 1 to n, and take n + Σ 1/(1−q)^(k−1) attempts. A lone packet leaves in the slot that " +
		"its shape gives, and meets a steady node as often as that node sends in its steady state. " +
		"With arrival shapes, grants, detection and barring, the simulator matches the plain one.",
	Finding: "The first slot is a collision. After it, each of the k packets that are left is sent with " +
		"probability q, so the wait for the next success is geometric.",

	Checks: func() []check.Check {
		large := burstRun(network(1000, 0, 0.002, 1), allAtOnce, 13_400)
		exact := []check.Check{
			drainsExactly(burstRun(network(3, 0, 0.5, 1), allAtOnce, 15e4)),
			drainsExactly(burstRun(network(20, 0, 0.1, 1), allAtOnce, 6e4)),
			drainsExactly(large),
			attemptsExactly(large),
			arrivesExactly(),
			meetsBackgroundExactly(),
		}
		return append(exact, crowdMatchesPlain()...)
	},
}}

// allAtOnce is the burst in which every packet arrives in the first slot.
var allAtOnce = fastsim.Burst{Over: 1}

func burstRun(net fastsim.Network, burst fastsim.Burst, replications int) check.Run {
	return check.Run{Config: fastsim.Config{Network: net, Burst: burst}, Replications: replications}
}

// deliveredPackets estimates the mean number of packets that a burst delivers.
func deliveredPackets(sample check.Sample) infer.Estimate {
	return sample.BurstMeans.Delivered.Estimate()
}

// drainsIn checks the mean number of slots until a burst's last packet has left.
func drainsIn(r check.Run, slots float64) check.Check {
	return check.Sampled(r, "drain_time", check.Exact, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: sample.BurstMeans.Slots.Estimate(), Predicted: slots}
	})
}

func drainsExactly(r check.Run) check.Check {
	slots := 1.0
	for left := 1.0; left <= float64(r.Nodes); left++ {
		slots += 1 / (left * r.Q * math.Pow(1-r.Q, left-1))
	}
	return drainsIn(r, slots)
}

// attemptsExactly checks the attempts of a burst that arrives at once, which show a fault in q far better than its
// time does. After the first collision, an attempt succeeds if the other packets that are left are silent.
func attemptsExactly(r check.Run) check.Check {
	attempts := float64(r.Nodes)
	for others := range r.Nodes {
		attempts += 1 / math.Pow(1-r.Q, float64(others))
	}
	return check.Sampled(r, "attempts", check.Exact, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: sample.BurstMeans.Attempts.Estimate(), Predicted: attempts}
	})
}

// arrivesExactly uses a lone packet, which shows a shift of the arrivals that would hardly change the
// counts of a crowd. The packet's mean time is the sum, over the slots, of the chance that it has not yet come.
func arrivesExactly() check.Check {
	burst := fastsim.Burst{Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}}
	var slots float64
	for slot := range burst.Over {
		slots += 1 - mathext.RegIncBeta(burst.Shape.A, burst.Shape.B, float64(slot)/float64(burst.Over))
	}
	return drainsIn(burstRun(network(1, 0, 0.5, 1), burst, 17e4), slots)
}

// meetsBackgroundExactly sends one packet once, beside a steady node that holds one packet and tosses a coin to send it.
// That node starts empty, so the burst's packet has the right chance only if the node has reached its steady state.
func meetsBackgroundExactly() check.Check {
	const arrival, send, warmup = 0.1, 0.2, 30
	r := burstRun(fastsim.Network{Nodes: 1, MaxAttempts: 1}.WithClasses(
		fastsim.Class{Name: "alarm"},
		fastsim.Class{Name: "meter", Network: fastsim.Network{Load: arrival, Q0: send, Buffer: 1}},
	), allAtOnce, 12e4)
	r.Warmup = warmup
	hasPacket := arrival / (1 - (1-send)*(1-arrival))
	return check.Sampled(r, "packets delivered", check.Exact, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: sample.BurstMeans.Delivered.Estimate(), Predicted: 1 - hasPacket*send}
	})
}

// crowdMatchesPlain uses every feature of a burst at once.
func crowdMatchesPlain() []check.Check {
	crowd := fastsim.Network{Nodes: 40, Q: 0.5, Cutoff: 2, ContentionWindow: 2, Channels: 5, Wait: 1, MaxAttempts: 4}
	burst := fastsim.Burst{
		Over: 12, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 2, Ramp: true, Barring: 0.7, BarringTime: 4,
	}
	r := burstRun(crowd, burst, 2e4)
	attempts := func(sample check.Sample) infer.Estimate { return sample.BurstMeans.Attempts.Estimate() }
	delays := func(sample check.Sample) infer.Estimate { return sample.BurstMeans.DelaySum.Estimate() }
	return []check.Check{
		agreesWithPlain(r, "packets delivered", deliveredPackets),
		agreesWithPlain(r, "attempts", attempts),
		agreesWithPlain(r, "sum of delays", delays),
	}
}
