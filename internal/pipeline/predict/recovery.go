package predict

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Saturated returns the throughput of a network whose buffers never empty, and
// whether that exceeds its load, so that it recovers from a deep backlog. They
// are NaN and nil where there is no exact formula.
func Saturated(n fastsim.Network) (throughput float64, recovers *bool) {
	m := model.OfNetwork(n)
	exact, err := analytic.Saturate(Model(n))
	switch {
	case m.Classes != nil:
		return math.NaN(), nil
	case m.Access != model.Slotted && !m.Deadlocks():
		if throughput = withoutSlots(m); math.IsNaN(throughput) {
			return throughput, nil
		}
	case n.IsPaperModel() && err == nil:
		throughput = exact.Throughput
	case m.Deadlocks():
		throughput = 0
	case !m.CanFail() && !m.TossesCoins() && n.Buffer == 0:
		m.Backoff.Wait = 0 // it never collides
		throughput = float64(n.Nodes) / m.Stay(0)
	case m.Backoff.Cutoff == 0 && !m.CanLose() && n.Wait == 0:
		// What becomes of an attempt changes nothing, so the nodes send independently.
		send := 1 / m.Stay(0)
		throughput = m.Receiver.Heard() * float64(n.Nodes) * send * clearAmong(m, send/m.Channels())
	default:
		return math.NaN(), nil
	}
	return throughput, new(throughput > n.Load)
}

// withoutSlots returns the saturated throughput of nodes that toss one coin, whatever has befallen them; or else NaN.
func withoutSlots(m model.Model) float64 {
	b, n := m.Backoff, float64(m.Nodes)
	if m.HasMemory() || b.Cutoff != 0 || m.CanLose() || m.Silence > 0 || m.Receiver.Channels > 1 || m.Receiver.Separates() {
		return math.NaN()
	}
	if wait := 1/b.First - 1; m.Access == model.Unslotted {
		// Each other node must be waiting as an attempt begins, and go on waiting to its end.
		return m.Receiver.Heard() * n / (m.Airtime + wait) * math.Pow(wait/(m.Airtime+wait)*math.Exp(-m.Airtime/wait), n-1)
	}
	idle, heard := math.Pow(1-b.First, n), m.Receiver.Heard()*n*b.First*clearAmong(m, b.First)
	return heard / (idle + heard*m.Airtime + (1-idle-heard)*m.CollisionTime)
}

// clearAmong returns the chance that no other node stops a sender, if each is on its channel with some chance.
func clearAmong(m model.Model, meets float64) float64 {
	others := float64(m.Nodes - 1)
	switch r := m.Receiver; {
	case r.Capture:
		meets /= 1 + math.Pow(10, -r.Threshold/10)
	case r.Decode > 1:
		return distuv.Binomial{N: others, P: meets}.CDF(float64(r.Decode - 1))
	}
	if others == 0 {
		return 1
	}
	return math.Exp(others * math.Log1p(-meets))
}

// NotBianchis is why a network with a window has no prediction.
const NotBianchis = "Bianchi's model needs a window, q = 1/2, one class, one channel with no errors or capture, no wait and no retry limit."

// Bianchi returns that model's view of a valid network when it is saturated, or nil if it has none.
func Bianchi(n fastsim.Network) *analytic.WindowAnalysis {
	if m := model.OfNetwork(n); n.Q != 0.5 && n.Cutoff > 0 || !m.Receiver.IsPlain() || m.Access != model.Slotted || n.Wait > 0 || n.MaxAttempts > 0 {
		return nil
	}
	analysis, err := analytic.Bianchi(analytic.WindowNetwork{Nodes: n.Nodes, Window: n.ContentionWindow, Cutoff: n.Cutoff})
	if err != nil {
		return nil
	}
	return &analysis
}
