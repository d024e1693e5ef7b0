package predict

import (
	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// NotAbramsons is why an unslotted network has no prediction.
const NotAbramsons = "Abramson's formula needs the rate of attempts, " +
	"which is known only for one class with no retries, within its duty cycle; and it has no capture."

const (
	// slightEffect is the most that one departure from Poisson attempts may be, for the formula to be within 5%.
	slightEffect = 0.02
	// mostBusyShare is how busy a node may be if it queues its packets, and so sends them all in the end.
	mostBusyShare = 0.9
)

// PureAloha is what Abramson's formula gives.
type PureAloha struct {
	Attempts    float64 `json:"attempts"` // G: the attempts on one channel in one airtime
	SuccessProb float64 `json:"success_prob"`
	Throughput  float64 `json:"throughput"` // in packets per slot
	// InRange means that the attempts are near enough to Poisson for an error under 5%:
	// the nodes are many, and seldom busy.
	InRange bool `json:"in_range"`
}

// Abramson returns what Abramson's formula says of a valid network, or nil if the formula does not cover it.
func Abramson(network fastsim.Network) *PureAloha {
	m := model.OfNetwork(network)
	isPureAloha := m.Access == model.Unslotted && m.Classes == nil && !m.HasProtocol() && !m.Receiver.SurvivesOverlap()
	attemptsAreTheLoad := m.MaxAttempts == 1 && network.Load > 0 && !m.IsSaturated() && !m.OutrunsDutyCycle()
	if !isPureAloha || !attemptsAreTheLoad || (m.IsCell() && !isPureAlohaCell(m)) {
		return nil
	}
	nodes := float64(network.Nodes)
	attempts := network.Load * m.Airtime / m.Channels()
	success := m.Receiver.LoneSuccessProb() * analytic.Abramson(attempts) / attempts

	// A node does not collide with itself, which takes 1/n of the exponent 2G away.
	manyNodes := 2*attempts/nodes < slightEffect
	busyShare := network.Load / nodes * m.AttemptSlots(0)
	sendsItsLoad := busyShare < slightEffect || (busyShare < mostBusyShare && network.Buffer == 0)
	return &PureAloha{
		Attempts:    attempts,
		SuccessProb: success,
		Throughput:  network.Load * success,
		InRange:     manyNodes && sendsItsLoad,
	}
}

// NotOfACell is why a LoRaWAN cell has no prediction, unless it is pure Aloha.
const NotOfACell = "No formula here is about this cell. Abramson's needs one spreading factor, no positions, " +
	"no acknowledgements, and demodulators to spare."

// isPureAlohaCell reports whether the collisions of one class of a cell are all that it loses packets by. It must have
// no positions and no downlink, and its demodulators must add only slightly to the loss.
func isPureAlohaCell(m model.Model) bool {
	cell := m.Receiver.Cell
	if cell.IsPlaced || m.IsConfirmed() {
		return false
	}
	// This is Erlang's loss formula, by its recurrence over the demodulators.
	erlangs := m.Traffic.Load * m.Airtime
	blocked := 1.0
	for demodulators := 1; demodulators <= cell.Demodulators && blocked > 0; demodulators++ {
		blocked = erlangs * blocked / (float64(demodulators) + erlangs*blocked)
	}
	attempts := erlangs / m.Channels()
	collided := 1 - analytic.Abramson(attempts)/attempts
	return blocked < slightEffect*collided
}
