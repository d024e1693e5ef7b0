package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var windowClaims = []Claim{{
	ID: "simulator-windows", Title: "Windows, channels and waits are exact",
	Statement: "With a window, several channels or a wait, the simulator matches the closed form for a constant window, the whole Markov chain, and the plain simulator.",
	Finding:   "The windows and waits are short, so that an error of one slot is a large one. The widest window takes a path of its own.",
	Checks: func() []check.Check {
		timed := fastsim.Network{Nodes: 2, Load: 0.2, Q: 0.5, Cutoff: 2, ContentionWindow: 2, Wait: 1}
		devices := fastsim.Network{Nodes: 3, Load: 1, Q: 0.4, Cutoff: 1, ContentionWindow: 1, Channels: 2, Wait: 1, Buffer: 2, MaxAttempts: 3}
		geometric := fastsim.Network{Nodes: 3, Load: 1.2, Q: 0.5, Cutoff: 1, Q0: 0.8, Channels: 3, Wait: 2, Buffer: 2}
		larger := fastsim.Network{Nodes: 8, Load: 1.3, Q: 0.6, Cutoff: 3, ContentionWindow: 3, Channels: 2, Wait: 2, Buffer: 4, MaxAttempts: 5}
		return slices.Concat(
			matchesConstantWindow(10, 12, 1, 6e4), matchesConstantWindow(24, 7, 5, 1e4), matchesConstantWindow(3000, 9000, 1, 9e4),
			matchesChainByControls(run(timed, empty, 1e3, 1e5, 128), 18e5, measure.MeanDelay),
			againstChain(devices)(run(devices, empty, 1e3, 12e4, 128), append(channel(), measure.LossFraction, measure.CollisionFraction)...),
			againstChain(devices)(controlled(run(devices, empty, 1e3, 3e4, 32)), measure.SuccessProb, measure.BusyFraction),
			matchesChain(run(geometric, empty, 1e3, 6e4, 128), measure.MeanDelay),
			matchesPlain(run(larger, empty, 1e3, 2e4, 128), measure.SuccessProb, measure.MeanDelay, measure.LossFraction))
	},
}}

// matchesConstantWindow uses saturated nodes, which then send independently.
func matchesConstantWindow(nodes, window, channels int, slots int64) []check.Check {
	r := run(fastsim.Network{Nodes: nodes, ContentionWindow: window, Channels: channels}, saturated, 100+4*int64(window), slots, 128)
	n, send := float64(nodes), 2/float64(window+1)
	silent := 1 - send/float64(channels)
	return []check.Check{
		check.Metric(r, measure.Throughput, check.Exact, n*send*math.Pow(silent, n-1)),
		check.Metric(r, measure.IdleFraction, check.Exact, math.Pow(silent, n)),
	}
}
