package predict

import (
	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// NotBianchis is why a network with a window has no prediction.
const NotBianchis = "Bianchi's model needs a window, q = 1/2, one class, one channel with no errors or capture, " +
	"no wait and no retry limit."

// Bianchi returns what Bianchi's model says of a valid slotted network when that is saturated.
// It returns nil if the model does not cover the network.
func Bianchi(network fastsim.Network) *analytic.WindowAnalysis {
	if !hasBianchisBackoff(network, model.Slotted) || hasWaitOrRetryLimit(network) {
		return nil
	}
	analysis, err := analytic.Bianchi(windowNetwork(network))
	if err != nil {
		return nil
	}
	return &analysis
}

// Sensing is [Bianchi] for a network that senses the channel. The model has no wait and no retry
// limit, but is still the usual guide for such a network, so there the result is marked as out of range.
func Sensing(network fastsim.Network) *analytic.SensingAnalysis {
	if !hasBianchisBackoff(network, model.Sensing) {
		return nil
	}
	m := model.OfNetwork(network)
	analysis, err := analytic.BianchiSensing(analytic.SensingNetwork{
		WindowNetwork: windowNetwork(network),
		SuccessTime:   m.Airtime,
		CollisionTime: m.CollisionTime,
	})
	if err != nil {
		return nil
	}
	if hasWaitOrRetryLimit(network) {
		analysis.InRange = false
	}
	return &analysis
}

// hasBianchisBackoff reports whether a network has some access and the plain receiver, and doubles
// its window after a failure if that grows at all. Package analytic refuses a network that has no window.
func hasBianchisBackoff(network fastsim.Network, access model.Access) bool {
	m := model.OfNetwork(network)
	doublesOrFixed := network.Q == 0.5 || network.Cutoff == 0
	return m.Access == access && m.Receiver.IsPlain() && doublesOrFixed && m.Repeats == 0
}

func hasWaitOrRetryLimit(network fastsim.Network) bool {
	return network.Wait > 0 || network.MaxAttempts > 0 || network.Repeats > 0
}

func windowNetwork(network fastsim.Network) analytic.WindowNetwork {
	return analytic.WindowNetwork{Nodes: network.Nodes, Window: network.ContentionWindow, Cutoff: network.Cutoff}
}
