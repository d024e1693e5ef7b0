package analytic

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Abramson returns G·e^(−2G), the throughput of pure Aloha when its attempts are a Poisson process of rate G. Both are
// in packets per airtime, the time that one packet takes to send. It is NaN for a negative G.
//
// The source is N. Abramson, "The ALOHA System: Another Alternative for Computer Communications", AFIPS Fall Joint
// Computer Conference, 1970.
func Abramson(attempts float64) float64 {
	if attempts < 0 {
		return math.NaN()
	}
	return attempts * math.Exp(-2*attempts)
}

// SensingNetwork is a WindowNetwork whose nodes sense the channel. Time passes in steps of unequal length: an idle
// slot, a success or a collision.
type SensingNetwork struct {
	WindowNetwork
	// SuccessTime and CollisionTime are the lengths of those steps in idle slots, from 1 to 10⁶. A SuccessTime of zero
	// means 1, and a CollisionTime of zero means the same as SuccessTime.
	SuccessTime, CollisionTime float64
}

// SensingAnalysis is what Bianchi's model predicts for a SensingNetwork.
type SensingAnalysis struct {
	// WindowAnalysis has its AttemptRate and Throughput per idle slot's length of time, and not per step.
	WindowAnalysis
	// Corrected is the throughput with the correction for frozen counters that ns-3's wifi-bianchi example makes. It is
	// NaN for a window of 1.
	Corrected float64
}

// BianchiSensing evaluates equation (13) of the paper that [Bianchi] cites: the throughput is the probability that a
// step is a success, divided by the mean length of a step.
//
// That model lets a backoff counter run on through a busy step, whereas IEEE 802.11 freezes the counter. The correction
// lets a winner that draws 0, which has probability B = 1/W, send again at once. A success then holds 1/(1−B) packets
// and one more idle slot.
func BianchiSensing(network SensingNetwork) (SensingAnalysis, error) {
	perStep, err := Bianchi(network.WindowNetwork)
	if err != nil {
		return SensingAnalysis{}, err
	}
	if err := network.validateTimes(); err != nil {
		return SensingAnalysis{}, err
	}
	successTime := cmp.Or(network.SuccessTime, 1)
	collisionTime := cmp.Or(network.CollisionTime, successTime)

	// These are the probabilities of the three kinds of step.
	idle := (1 - perStep.SendProb) * perStep.SuccessProb
	success := perStep.Throughput
	collision := 1 - idle - success

	wastedTime := idle + collision*collisionTime
	meanStepTime := wastedTime + success*successTime
	packetsPerSuccess := 1 / (1 - 1/float64(network.Window))
	correctedStepTime := wastedTime + success*(successTime*packetsPerSuccess+1)

	analysis := SensingAnalysis{WindowAnalysis: perStep, Corrected: success * packetsPerSuccess / correctedStepTime}
	analysis.AttemptRate = perStep.AttemptRate / meanStepTime
	analysis.Throughput = success / meanStepTime
	analysis.InRange = inSensingRange(perStep, network.Window, min(successTime, collisionTime))
	return analysis, nil
}

// validateTimes checks SuccessTime and CollisionTime, by giving them to a network that is otherwise valid.
func (n SensingNetwork) validateTimes() error {
	network := model.Network{
		Nodes:         1,
		MaxAttempts:   1,
		Access:        model.Sensing.String(),
		SuccessTime:   n.SuccessTime,
		CollisionTime: n.CollisionTime,
	}
	return model.Point{Network: network}.Validate()
}

// inSensingRange decides whether BianchiSensing should be within 5% of the protocol. The model counts each busy step as
// one slot of backoff, which the protocol does not. The limits keep those slots a small part of the time.
func inSensingRange(perStep WindowAnalysis, window int, shortestBusyStep float64) bool {
	const (
		minWindow      = 16
		minBusyStep    = 20 // idle slots
		minSuccessProb = 0.3
	)
	missedSlotsAreFew := window >= minWindow && shortestBusyStep >= minBusyStep && perStep.SuccessProb >= minSuccessProb
	return perStep.InRange && missedSlotsAreFew
}
