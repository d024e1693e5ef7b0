package predict

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Saturated returns the packets per slot that a network carries when its buffers never empty, and
// whether that exceeds its load, so that a deep backlog drains. The results are NaN and nil where
// there is no exact formula.
func Saturated(network fastsim.Network) (throughput float64, recovers *bool) {
	throughput = saturatedThroughput(network)
	if math.IsNaN(throughput) {
		return throughput, nil
	}
	return throughput, new(throughput > network.Load)
}

func saturatedThroughput(network fastsim.Network) float64 {
	m := model.OfNetwork(network)
	switch {
	case m.Classes != nil, m.IsCell(), m.HasProtocol(), m.Repeats > 0:
		return math.NaN()
	case m.Deadlocks():
		return 0
	case m.HasNoSlotToSpare():
		return float64(m.Nodes)
	case m.Access != model.Slotted:
		return saturatedWithoutSlots(m)
	}
	if m.IsPaperModel() {
		if exact, err := analytic.Saturate(Model(network)); err == nil {
			return exact.Throughput
		}
	}

	nodes := float64(m.Nodes)
	switch {
	case !m.CanFail() && !m.TossesCoins() && m.Buffer == 0:
		// No attempt fails, so each packet takes one stay in phase 0, and never the wait that follows a failure.
		m.Backoff.Wait = 0
		return nodes / m.AttemptSlots(0)
	case m.Backoff.Cutoff == 0 && !m.CanLose() && m.Backoff.Wait == 0:
		// What becomes of an attempt changes nothing, so the nodes send independently.
		sendChance := 1 / m.AttemptSlots(0)
		return m.Receiver.LoneSuccessProb() * nodes * sendChance * chanceOfClear(m, sendChance/m.Channels())
	}
	return math.NaN()
}

// saturatedWithoutSlots covers nodes that always toss the same coin, on one channel where any
// meeting is a collision. For any other network it returns NaN.
func saturatedWithoutSlots(m model.Model) float64 {
	tossesOneCoin := !m.HasMemory() && m.Backoff.Cutoff == 0 && !m.CanLose() && m.Silence == 0
	if !tossesOneCoin || m.Receiver.Channels > 1 || m.Receiver.SurvivesOverlap() {
		return math.NaN()
	}
	nodes := float64(m.Nodes)
	sendChance := m.Backoff.First

	if m.Access == model.Unslotted {
		// Each other node must be waiting as an attempt begins, and go on waiting until the attempt ends.
		meanWait := 1/sendChance - 1
		cycle := m.Airtime + meanWait
		staysSilent := meanWait / cycle * math.Exp(-m.Airtime/meanWait)
		return m.Receiver.LoneSuccessProb() * nodes / cycle * math.Pow(staysSilent, nodes-1)
	}

	// With sensing, each step is an idle slot, a success or a failure.
	idle := math.Pow(1-sendChance, nodes)
	success := m.Receiver.LoneSuccessProb() * nodes * sendChance * chanceOfClear(m, sendChance)
	slotsPerStep := idle + success*m.Airtime + (1-idle-success)*m.CollisionTime
	return success / slotsPerStep
}

// chanceOfClear returns the chance that no other node stops a sender, if each of the others sends
// on the same channel with some chance, independently.
func chanceOfClear(m model.Model, meetChance float64) float64 {
	others := float64(m.Nodes - 1)
	stopChance := meetChance
	switch {
	case m.Receiver.Capture:
		// Under Rayleigh fading, a sender survives each interferer independently.
		stopChance /= 1 + math.Pow(10, -m.Receiver.Threshold/10)
	case m.Receiver.Decode > 1:
		return distuv.Binomial{N: others, P: meetChance}.CDF(float64(m.Receiver.Decode - 1))
	}
	if others == 0 {
		return 1
	}
	return math.Exp(others * math.Log1p(-stopChance))
}
