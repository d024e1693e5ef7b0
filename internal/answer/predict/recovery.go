package predict

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/modelof"
)

// Saturated returns the throughput of a network whose buffers never empty, and
// whether that exceeds its load, so that it recovers from a deep backlog. They
// are NaN and nil where there is no exact formula.
func Saturated(n fastsim.Network) (throughput float64, recovers *bool) {
	m := modelof.Network(n)
	exact, err := analytic.Saturate(Model(n))
	switch {
	case n.IsPaperModel() && err == nil:
		throughput = exact.Throughput
	case m.Deadlocks():
		throughput = 0
	case !m.CanFail() && !m.TossesCoins() && n.Buffer == 0:
		m.Backoff.Wait = 0 // it never collides
		throughput = 1 / m.Stay(0)
	case n.Cutoff == 0 && !m.CanLose() && n.Wait == 0:
		// What becomes of an attempt changes nothing, so the nodes send independently.
		send := 1 / m.Stay(0)
		throughput = m.Receiver.Heard() * float64(n.Nodes) * send * math.Exp(float64(n.Nodes-1)*math.Log1p(-send/m.Channels()))
	default:
		return math.NaN(), nil
	}
	return throughput, new(throughput > n.Load)
}

// NotBianchis is why a network with a window has no prediction.
const NotBianchis = "Bianchi's model needs a window, q = 1/2, one channel with no errors, no wait and no retry limit."

// Bianchi returns that model's view of a valid network when it is saturated, or nil if it has none.
func Bianchi(n fastsim.Network) *analytic.WindowAnalysis {
	if n.Q != 0.5 && n.Cutoff > 0 || !modelof.Network(n).Receiver.IsPlain() || n.Wait > 0 || n.MaxAttempts > 0 {
		return nil
	}
	analysis, err := analytic.Bianchi(analytic.WindowNetwork{Nodes: n.Nodes, Window: n.ContentionWindow, Cutoff: n.Cutoff})
	if err != nil {
		return nil
	}
	return &analysis
}
