package predict

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
)

// Saturated returns the throughput of a network whose buffers never empty, and
// whether that exceeds its load, so that it recovers from a deep backlog. They
// are NaN and nil where there is no exact formula.
func Saturated(n fastsim.Network) (throughput float64, recovers *bool) {
	exact, err := analytic.Saturate(Model(n))
	switch {
	case n.IsPaperModel() && err == nil:
		throughput = exact.Throughput
	case n.Cutoff == 0 && n.Buffer == 0 && n.MaxAttempts == 0:
		throughput = float64(n.Nodes) * n.Q0 * math.Exp(float64(n.Nodes-1)*math.Log1p(-n.Q0))
	default:
		return math.NaN(), nil
	}
	return throughput, new(throughput > n.Load)
}
