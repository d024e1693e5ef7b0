package claims

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var burstClaims = []Claim{{
	ID: "simulator-bursts", Title: "Bursts drain in the exact time",
	Statement: "With cutoff 1, n packets that arrive at once drain in 1 + Σ 1/(k·q·(1−q)^(k−1)) slots on average, summed over k from 1 to n. A lone packet leaves in the slot that its shape gives. With arrival shapes, grants, detection and barring, the simulator matches the plain one.",
	Finding:   "The first slot is a collision. After it, each of the k packets that are left is sent with probability q, so the wait for the next success is geometric.",
	Checks: func() []check.Check {
		crowded := fastsim.Config{
			Network: fastsim.Network{Nodes: 40, Q: 0.5, Cutoff: 2, ContentionWindow: 2, Channels: 5, Wait: 1, MaxAttempts: 4},
			Burst:   fastsim.Burst{Over: 12, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 2, Ramp: true, Barring: 0.7, BarringTime: 4},
		}
		return slices.Concat(
			[]check.Check{drainsExactly(3, 0.5, 2e5), drainsExactly(20, 0.1, 6e4), drainsExactly(1000, 0.002, 16e3), arrivesExactly()},
			burstMatchesPlain(check.Run{Config: crowded, Replications: 2e4}))
	},
}}

func drainsExactly(nodes int, q float64, replications int) check.Check {
	slots := 1.0
	for k := 1.0; k <= float64(nodes); k++ {
		slots += 1 / (k * q * math.Pow(1-q, k-1))
	}
	return drainsIn(slots, check.Run{Config: fastsim.Config{Network: network(nodes, 0, q, 1), Burst: fastsim.Burst{Over: 1}}, Replications: replications})
}

// arrivesExactly sees a shift of the arrivals, which hardly changes a crowd's counts.
func arrivesExactly() check.Check {
	burst, slots := fastsim.Burst{Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}}, 0.0
	for slot := range burst.Over {
		slots += 1 - mathext.RegIncBeta(burst.Shape.A, burst.Shape.B, float64(slot)/float64(burst.Over))
	}
	return drainsIn(slots, check.Run{Config: fastsim.Config{Network: network(1, 0, 0.5, 1), Burst: burst}, Replications: 2e5})
}

func drainsIn(slots float64, r check.Run) check.Check {
	return check.Sampled(r, "drain_time", check.Exact, func(s check.Sample) check.Reading {
		return check.Reading{Estimate: s.Burst.Slots.Estimate(), Predicted: slots}
	})
}

func burstMatchesPlain(fast check.Run) (checks []check.Check) {
	compare := func(quantity string, of func(check.BurstMeans) infer.Running) {
		checks = append(checks, againstPlain(fast, quantity, func(s check.Sample) infer.Estimate { return of(s.Burst).Estimate() }))
	}
	compare("packets delivered", func(m check.BurstMeans) infer.Running { return m.Delivered })
	compare("attempts", func(m check.BurstMeans) infer.Running { return m.Attempts })
	compare("sum of delays", func(m check.BurstMeans) infer.Running { return m.Delay })
	return checks
}
