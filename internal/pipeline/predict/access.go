package predict

import (
	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Sensing returns Bianchi's view of a valid network that senses the channel, when it is saturated; or nil
// if he has none. His model has no wait or retry limit, so with those it is out of its range.
func Sensing(n fastsim.Network) *analytic.SensingAnalysis {
	m := model.OfNetwork(n)
	if m.Access != model.Sensing || n.Q != 0.5 && n.Cutoff > 0 || !m.Receiver.IsPlain() {
		return nil
	}
	a, err := analytic.BianchiSensing(analytic.SensingNetwork{
		WindowNetwork: analytic.WindowNetwork{Nodes: n.Nodes, Window: n.ContentionWindow, Cutoff: n.Cutoff}, SuccessTime: m.Airtime, CollisionTime: m.CollisionTime,
	})
	if a.InRange = a.InRange && n.Wait == 0 && n.MaxAttempts == 0; err != nil {
		return nil
	}
	return &a
}

// PureAloha is what Abramson's formula gives.
type PureAloha struct {
	Attempts    float64 `json:"attempts"` // G, on a channel in an airtime
	SuccessProb float64 `json:"success_prob"`
	Throughput  float64 `json:"throughput"`
	// InRange means that the attempts are near enough to Poisson for 5%: the nodes are many, and seldom busy.
	InRange bool `json:"in_range"`
}

// NotAbramsons is why an unslotted network has no prediction.
const NotAbramsons = "Abramson's formula needs the rate of attempts, which is known only for one class with no retries, within its duty cycle; and it has no capture."

// Abramson returns that formula's view of a valid network, or nil if it has none.
func Abramson(n fastsim.Network) *PureAloha {
	m := model.OfNetwork(n)
	if m.Access != model.Unslotted || m.Classes != nil || m.MaxAttempts != 1 || m.Receiver.Separates() || m.IsSaturated() || n.Load == 0 || m.OutrunsDutyCycle() {
		return nil
	}
	attempts := n.Load * m.Airtime / m.Channels()
	success := m.Receiver.Heard() * analytic.Abramson(attempts) / attempts
	busy := n.Load / float64(n.Nodes) * m.Stay(0)
	// A node does not meet itself, which takes 1/n from the exponent.
	return &PureAloha{attempts, success, n.Load * success, 2*attempts/float64(n.Nodes) < 0.02 && (busy < 0.02 || busy < 0.9 && n.Buffer == 0)}
}
