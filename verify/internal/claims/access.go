package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

const unslotted, sensing = "unslotted", "sensing"

var accessClaims = []Claim{{
	ID: "simulator-unslotted", Title: "Pure Aloha is exact",
	Statement: "Saturated nodes that wait for w airtimes on average carry n/(1+w)·(w/(1+w)·e^(−1/w))^(n−1). One node with no retries is an M/D/1 queue. Timers with no jitter succeed with probability (1 − 2/P)^(n−1). With windows, a duty cycle and capture, the simulator matches the plain one.",
	Finding:   "The queue's delay is mostly its airtime, so a small fault in that shows.",
	Checks: func() []check.Check {
		const nodes, wait, load, period = 3, 4.0, 0.2, 40_000
		timers := fastsim.Network{Nodes: 10_000, Load: 10_000.0 / period, Traffic: "periodic", MaxAttempts: 1, Access: unslotted}
		busy := fastsim.Network{Nodes: 5, Load: 0.6, Access: unslotted, DutyCycle: 0.4, WindowRule: "0,6", Wait: 2, MaxAttempts: 3, Buffer: 2, Channels: 2, Capture: true, CaptureDB: 3}
		return slices.Concat([]check.Check{
			check.Metric(run(fastsim.Network{Nodes: nodes, Q0: 1 / (1 + wait), Access: unslotted}, saturated, 100, 15e4, 128), measure.Throughput, check.Exact,
				nodes/(1+wait)*math.Pow(wait/(1+wait)*math.Exp(-1/wait), nodes-1)),
			check.Metric(run(fastsim.Network{Nodes: 1, Load: load, MaxAttempts: 1, Access: unslotted}, empty, 100, 5e4, 128), measure.MeanDelay, check.Exact, 1+load/(2*(1-load))),
			check.Metric(run(timers, empty, period, period, 256), measure.SuccessProb, check.Exact, math.Pow(1-2.0/period, 10_000-1)),
		}, matchesPlain(run(busy, empty, 200, 4e4, 128), measure.SuccessProb, measure.MeanDelay))
	},
}, {
	ID: "simulator-sensing", Title: "Carrier sensing is exact",
	Statement: "Saturated nodes with a fixed send probability carry lone/(idle + lone·T_success + (1 − idle − lone)·T_collision). With a constant window W, a node sends once for every (W−1)/2 idle slots. With Wi-Fi's backoff, the simulator matches the plain one.",
	Finding:   "The second holds only if a counter stands still through a busy step.",
	Checks: func() []check.Check {
		const nodes, s, success, collision = 4, 0.2, 3.5, 2.25
		idle, lone := math.Pow(1-s, nodes), nodes*s*math.Pow(1-s, nodes-1)
		pair := run(fastsim.Network{Nodes: 2, ContentionWindow: 8, Access: sensing}, saturated, 100, 2e5, 128)
		wifi := fastsim.Network{Nodes: 5, Load: 0.17, Q: 0.5, Cutoff: 2, ContentionWindow: 4, Wait: 1, MaxAttempts: 3, Buffer: 2, Access: sensing, SuccessTime: success, CollisionTime: collision}
		return slices.Concat([]check.Check{
			check.Metric(run(fastsim.Network{Nodes: nodes, Q0: s, Access: sensing, SuccessTime: success, CollisionTime: collision}, saturated, 100, 15e4, 128), measure.Throughput, check.Exact,
				lone/(idle+lone*success+(1-idle-lone)*collision)),
			check.Sampled(pair, "idle slots for each of a node's attempts", check.Exact, func(sample check.Sample) check.Reading {
				// A step of two nodes is idle, a success, or a collision of both.
				var rows [][]float64
				for _, c := range sample.Counts {
					rows = append(rows, []float64{float64(c.Slots) - (c.Attempts+float64(c.Successes))/2, c.Attempts / 2})
				}
				return check.Reading{Estimate: infer.Ratio(rows), Predicted: (8 - 1) / 2.0}
			}),
		}, matchesPlain(run(wifi, empty, 500, 12e4, 128), measure.SuccessProb, measure.MeanDelay))
	},
}}

var abramsonClaims = []Claim{{
	ID: "abramson-throughput", Source: "Abramson", Title: "Pure Aloha carries G·e^(−2G)",
	Statement: "If G attempts begin in an airtime, at the times of a Poisson process, G·e^(−2G) of them succeed.",
	Finding:   "A node does not collide with itself, so a few nodes are no Poisson process, and do better than the formula by 2G/n or more. Retries are left out: they are not Poisson, and the formula does not say what G they make.",
	Checks: func() (checks []check.Check) {
		for _, point := range []struct {
			nodes int
			load  float64
		}{{1000, 0.1}, {1000, 0.5}, {1000, 2}, {50, 0.5}, {10, 0.1}, {4, 0.5}, {10, 1}} {
			n := fastsim.Network{Nodes: point.nodes, Load: point.load, MaxAttempts: 1, Access: unslotted}
			checks = append(checks, abramsons(run(n, empty, 200, 4e4, 32)))
		}
		return checks
	},
	At: func(s Site) ([]check.Check, string) {
		if predict.Abramson(s.Network) == nil {
			return nil, "It is about unslotted access with one class, no retries and no capture."
		}
		return one(abramsons(s.run(empty))), ""
	},
}}

func abramsons(r check.Run) check.Check {
	return check.Metric(r, measure.Throughput, check.Equivalent, predict.Abramson(r.Network).Throughput).Unless(func([]check.Sample) string {
		if r.Nodes < manyNodes {
			return "It supposes Poisson attempts, and those of so few nodes are not."
		}
		return ""
	})
}

var sensingClaims = []Claim{
	sensingClaim(Claim{
		ID: "bianchi-sensing", Source: "Bianchi (13)", Title: "With carrier sensing, as published",
		Statement: "Saturated nodes that sense the channel carry P_s·P_tr packets in a mean step of (1−P_tr) + P_tr·P_s·T_s + P_tr·(1−P_s)·T_c slots.",
		Exception: "Not for short packets or small windows",
		Finding:   "The model counts a busy step as a slot of backoff, where IEEE 802.11 freezes the counter. That matters little if packets are long and the window is wide.",
	}, func(a *analytic.SensingAnalysis) float64 { return a.Throughput }),
	sensingClaim(Claim{
		ID: "bianchi-corrected", Source: "ns-3's wifi-bianchi", Title: "With the correction for frozen counters",
		Statement: "The same holds once the payload and T_s are divided by 1 − 1/W, and a slot is added to the latter.",
		Exception: "Not for a window of 2",
		Finding:   "It allows for a winner that draws 0 and sends again at once. With a window of 2, one node also holds the channel while the others sit in deep phases.",
	}, func(a *analytic.SensingAnalysis) float64 { return a.Corrected }),
}

func sensingClaim(claim Claim, throughput func(*analytic.SensingAnalysis) float64) Claim {
	checks := func(r check.Run) []check.Check {
		return one(check.Metric(r, measure.Throughput, check.Equivalent, throughput(predict.Sensing(r.Network))))
	}
	claim.Cause = Approximation
	claim.Checks = func() []check.Check { return each(checks, sensingRuns()...) }
	claim.At = func(s Site) ([]check.Check, string) {
		switch model := predict.Sensing(s.Network); {
		case model == nil || math.IsNaN(throughput(model)):
			return nil, "It is about carrier sensing with one class, a doubling window and a plain receiver."
		case s.Wait > 0 || s.MaxAttempts > 0:
			return nil, "The model has no wait or retry limit."
		}
		return checks(s.run(saturated)), ""
	}
	return claim
}

// sensingRuns has the times of that paper's basic access and of 802.11a at 54 Mb/s, and then shorter packets and windows.
func sensingRuns() (runs []check.Run) {
	for _, point := range []struct {
		nodes, window, cutoff int
		success, collision    float64
	}{
		{5, 32, 3, 179.64, 174.26}, {50, 32, 5, 179.64, 174.26}, {50, 128, 3, 179.64, 174.26},
		{5, 16, 6, 36.22, 31.33}, {50, 16, 6, 36.22, 31.33}, {500, 16, 6, 36.22, 31.33},
		{10, 16, 6, 12.22, 7.33}, {10, 16, 6, 2, 2}, {10, 4, 3, 36.22, 31.33}, {10, 2, 6, 36.22, 31.33},
	} {
		n := fastsim.Network{Nodes: point.nodes, Q: 0.5, Cutoff: point.cutoff, ContentionWindow: point.window, Access: sensing, SuccessTime: point.success, CollisionTime: point.collision}
		runs = append(runs, run(n, saturated, int64(5e3*point.success), int64(1e4*point.success), 32))
	}
	return runs
}
