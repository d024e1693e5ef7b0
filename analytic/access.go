package analytic

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Abramson returns G·e^(−2G), the packets that pure Aloha carries in an airtime if its attempts are a
// Poisson process of G in an airtime (N. Abramson, "The ALOHA System: Another Alternative for Computer
// Communications", AFIPS Fall Joint Computer Conference, 1970). It is NaN for a negative G.
func Abramson(attempts float64) float64 {
	if attempts < 0 {
		return math.NaN()
	}
	return attempts * math.Exp(-2*attempts)
}

// SensingNetwork is a WindowNetwork whose nodes sense the channel.
type SensingNetwork struct {
	WindowNetwork
	// The lengths of a step with a success, and of one with a collision, in idle slots: from 1 to 10⁶.
	SuccessTime, CollisionTime float64
}

// SensingAnalysis is what Bianchi's model predicts of one. Rates are for each idle slot's length of time.
type SensingAnalysis struct {
	WindowAnalysis // whose AttemptRate and Throughput are now for each slot of time
	// Corrected is the throughput with the correction for frozen counters that ns-3's wifi-bianchi example
	// makes. It is NaN for a window of 1.
	Corrected float64
}

// BianchiSensing evaluates equation (13) of the paper that [Bianchi] cites. That model lets a counter run
// on through a busy step, where IEEE 802.11 freezes it. The correction lets a winner that draws 0, which it
// does with probability B = 1/W, send again at once: a success then holds 1/(1−B) packets, and one idle slot more.
func BianchiSensing(network SensingNetwork) (SensingAnalysis, error) {
	steps, err := Bianchi(network.WindowNetwork)
	times := model.Network{Nodes: 1, MaxAttempts: 1, Access: model.Sensing.String(), SuccessTime: network.SuccessTime, CollisionTime: network.CollisionTime}
	if err = cmp.Or(err, model.Point{Network: times}.Validate()); err != nil {
		return SensingAnalysis{}, err
	}
	success := cmp.Or(network.SuccessTime, 1)
	idle, lone := (1-steps.SendProb)*steps.SuccessProb, steps.Throughput
	others := idle + (1-idle-lone)*cmp.Or(network.CollisionTime, success)
	again := 1 / (1 - 1/float64(network.Window))

	a := SensingAnalysis{WindowAnalysis: steps, Corrected: lone * again / (others + lone*(success*again+1))}
	a.AttemptRate, a.Throughput = steps.AttemptRate/(others+lone*success), lone/(others+lone*success)
	// Each busy step that the model counts as a slot of backoff must be a small part of the time.
	a.InRange = steps.InRange && network.Window >= 16 && min(success, cmp.Or(network.CollisionTime, success)) >= 20 && steps.SuccessProb >= 0.3
	return a, nil
}
