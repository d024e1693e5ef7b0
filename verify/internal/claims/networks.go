package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var networkClaims = []Claim{{
	ID: "simulator-rules", Title: "Rules for sending and for windows are exact",
	Statement: "Two saturated nodes with a send rule match their chain of three states, and a lone node with errors sends as often as its window rule says. With longer rules the simulator matches the plain one.",
	Finding:   "The windows are wide enough for a small fault to survive their rounding.",
	Checks: func() []check.Check {
		// The states are named by the phases of the two nodes.
		const a, b, errors = 0.6, 0.2, 0.5
		fresh, mixed := b*(1-a)/(a*a), 1.0
		backedOff := (fresh*a*a + mixed*a*b) / (2 * b * (1 - b))
		attempts := (2*a*fresh + (a+b)*mixed + 2*b*backedOff) / (fresh + mixed + backedOff)
		pair := run(fastsim.Network{Nodes: 2, SendRule: "0.6,0.2"}, saturated, 200, 3e5, 128)
		apart := run(fastsim.Network{Nodes: 400, Decode: 400, WindowRule: "1000+2000*i", Cutoff: 1, ErrorRate: errors}, saturated, 1e4, 2e5, 128)
		return slices.Concat([]check.Check{
			check.Metric(pair, measure.AttemptRate, check.Exact, attempts),
			check.Metric(apart, measure.AttemptRate, check.Exact, 400/((1-errors)*1001/2+errors*3001/2)),
		},
			matchesPlain(run(fastsim.Network{Nodes: 5, Load: 0.25, SendRule: "1/(1+i)^2", Cutoff: 2}, empty, 1e3, 3e4, 128), measure.SuccessProb, measure.IdleFraction),
			matchesPlain(run(fastsim.Network{Nodes: 5, Load: 0.6, WindowRule: "1,8,3", MaxAttempts: 5, Buffer: 1}, empty, 1e3, 34e3, 128), measure.SuccessProb, measure.MeanDelay))
	},
}, {
	ID: "simulator-timers", Title: "Timers, jitter and deadlines are exact",
	Statement: "Periodic nodes with no jitter and no retries succeed with probability (1 − 1/P)^(n−1). With a jitter of a whole period, half of them have had a packet by the end of the first. A packet that meets nobody is on time as often as its window allows. With queues, the simulator matches the plain one.",
	Finding:   "A replication keeps its offsets, so these runs are short and many.",
	Checks: func() []check.Check {
		const nodes, period = 20_000, 20_000
		timers := fastsim.Network{Nodes: nodes, Load: nodes / period, Traffic: "periodic", MaxAttempts: 1}
		fixed, late := run(timers, empty, 0, period, 256), run(timers, empty, 0, period, 512)
		late.Jitter = period
		unhurried := fastsim.Network{Nodes: 400, Load: 0.2, Traffic: "periodic", Decode: 400, ContentionWindow: 2000, MaxAttempts: 1, Deadline: 1000}
		queues := fastsim.Network{Nodes: 3, Load: 0.35, Traffic: "periodic", Jitter: 7, Q: 0.4, Cutoff: 1, Deadline: 4}
		return slices.Concat([]check.Check{
			check.Metric(fixed, measure.SuccessProb, check.Exact, math.Pow(1-1.0/period, nodes-1)),
			check.Metric(fixed, measure.AttemptRate, check.Exact, nodes/period),
			check.Metric(late, measure.AttemptRate, check.Exact, 0.5*nodes/period),
			check.Metric(run(unhurried, empty, 4e3, 3e5, 128), measure.OnTimeFraction, check.Exact, 0.5),
		}, matchesPlain(run(queues, empty, 200, 1500, 4096), measure.SuccessProb, measure.OnTimeFraction))
	},
}, {
	ID: "simulator-radio", Title: "Capture, power and decoding are exact",
	Statement: "Saturated nodes with a fixed send probability s carry n·s·(1 − s·b/(1+b))^(n−1) with capture at the ratio b, and (1−E)·n·s·Pr{fewer than K others send} if K are decoded. Against one that is r times as strong, a sender is captured with probability 1/(1 + b·r). On several channels the simulator matches the plain one.",
	Finding:   "Nearly every slot has a collision, so that a small fault in who survives one shows.",
	Checks: func() []check.Check {
		const s, errors = 0.9, 0.1
		b := math.Pow(10, 0.3)
		unequal := fastsim.Network{Nodes: 1, Traffic: "saturated", Capture: true}.WithClasses(fastsim.Class{Name: "weak"}, fastsim.Class{Network: fastsim.Network{PowerDB: 3}})
		busy := fastsim.Network{Nodes: 8, Load: 1.1, Q: 0.5, Cutoff: 2, Channels: 2, Buffer: 1, MaxAttempts: 3, Capture: true, CaptureDB: 2}
		decoded := fastsim.Network{Nodes: 8, Load: 1.6, Q: 0.5, Cutoff: 2, Channels: 2, Buffer: 1, MaxAttempts: 3, Decode: 2, ErrorRate: errors}
		return slices.Concat([]check.Check{
			check.Metric(run(fastsim.Network{Nodes: 3, Q0: s, Capture: true, CaptureDB: 3}, saturated, 0, 8e4, 128), measure.Throughput, check.Exact, 3*s*(1-s*b/(1+b))*(1-s*b/(1+b))),
			check.Metric(run(fastsim.Network{Nodes: 3, Q0: 0.7, Decode: 2, ErrorRate: errors}, saturated, 0, 8e4, 128), measure.Throughput, check.Exact, (1-errors)*3*0.7*(1-0.7*0.7)),
			check.Metric(run(unequal, empty, 0, 2e5, 128), measure.Throughput.Of("weak"), check.Exact, 1/(1+b)),
		},
			matchesPlain(run(busy, empty, 200, 9500, 128), measure.SuccessProb, measure.MeanDelay, measure.IdleFraction),
			matchesPlain(run(decoded, empty, 200, 8e3, 128), measure.SuccessProb, measure.MeanDelay, measure.IdleFraction))
	},
}, {
	ID: "simulator-classes", Title: "Classes are exact, and two queues too",
	Statement: "Saturated classes with fixed send probabilities carry Σ s_i·Π(1 − s_j). Two queues recover at 5% inside the region of Tsybakov and Mikhailov, and do not at 5% outside. With classes of every kind, the simulator matches the plain one.",
	Finding:   "On one side of the region's corner the first queue drains only after the second has, and on the other side the reverse.",
	Checks: func() []check.Check {
		sends := func(s float64) fastsim.Class { return fastsim.Class{Network: fastsim.Network{Q0: s}} }
		three := run(fastsim.Network{Nodes: 1, Traffic: "saturated"}.WithClasses(sends(0.2), sends(0.3), sends(0.4)), empty, 0, 1e5, 128)
		mixed := fastsim.Network{Channels: 2, Capture: true, Q: 0.5, Cutoff: 2}.WithClasses(
			fastsim.Class{Name: "bulk", Network: fastsim.Network{Nodes: 1, Traffic: "saturated", ContentionWindow: 4}},
			fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 3, Load: 0.3, Traffic: "periodic", Jitter: 10, MaxAttempts: 2}},
			fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 2, Load: 0.3, SendRule: "1,0.3", PowerDB: 4, Buffer: 2}})
		checks := slices.Concat([]check.Check{
			check.Metric(three, measure.Throughput, check.Exact, 0.2*0.7*0.6+0.3*0.8*0.6+0.4*0.8*0.7),
			check.Metric(three, measure.AttemptRate.Of("3"), check.Exact, 0.4),
			check.Metric(run(twoQueues(0.1, 0.3), empty, 2e3, 14e4, 128), measure.Throughput.Of("2"), check.Exact, 0.3),
		}, matchesPlain(run(mixed, empty, 200, 5400, 1024), measure.Throughput.Of("bulk"), measure.SuccessProb.Of("meters"), measure.MeanDelay.Of("alarms")))
		for _, edge := range [][2]float64{{0.06, 0.51}, {0.12, 0.42}, {0.21, 0.21}} {
			checks = append(checks, check.Recovers(twoQueues(0.95*edge[0], 0.95*edge[1]), true), check.Recovers(twoQueues(1.05*edge[0], 1.05*edge[1]), false))
		}
		return checks
	},
}}

// twoQueues are stable below the lines from (0, 0.6) to (0.12, 0.42), and from there to (0.3, 0).
func twoQueues(first, second float64) fastsim.Network {
	return fastsim.Network{Nodes: 1}.WithClasses(
		fastsim.Class{Network: fastsim.Network{Load: first, Q0: 0.3}}, fastsim.Class{Network: fastsim.Network{Load: second, Q0: 0.6}})
}
