package backoff

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Unslotted draws the waits of one backoff in continuous time. A send probability s becomes an exponential wait with
// the mean of the geometric one, (1−s)/s slots, and a window is not rounded.
type Unslotted struct {
	backoff   model.Backoff
	scales    []float64 // by phase: the window or the mean wait, in slots; grows as packets go deeper
	lastValue float64   // the window or the send probability of the last phase in scales
	draws
	barrings variate.Stream
}

// NewUnslotted returns a backoff that has yet to be keyed.
func NewUnslotted(backoff model.Backoff) Unslotted {
	return Unslotted{backoff: backoff, draws: draws{ticks: variate.Gaps{Scale: variate.TicksPerUnit}}}
}

// Rekey starts the draws of a replication.
func (u *Unslotted) Rekey(seed uint64, replication int) {
	if u.backoff.Window > 0 {
		u.words.Rekey(seed, replication, variate.ForWaits)
	} else {
		u.ticks.Rekey(seed, replication, variate.ForWaits)
	}
	if u.backoff.Barring < 1 {
		u.barrings.Rekey(seed, replication, variate.ForRareDraws)
	}
}

// Draw returns the slots that a packet waits before its next attempt. A first wait includes any access barring.
func (u *Unslotted) Draw(head wheel.Packet) (wait float64) {
	failures := head.Failures()
	backoff := &u.backoff
	phase := min(int(failures), backoff.Cutoff)
	for phase >= len(u.scales) {
		u.addPhase()
	}
	if scale := u.scales[phase]; scale != 0 {
		if backoff.Window > 0 {
			wait = float64(scale * u.words.Uniform())
		} else {
			wait = float64(scale / variate.TicksPerUnit * (float64(u.ticks.Next()) + 0.5))
		}
	}
	for failures == 0 && backoff.Barring < 1 && u.barrings.Uniform() > backoff.Barring {
		wait += barredFor(backoff, u.barrings.Uniform())
	}
	return wait
}

// SendsAtOnce reports whether the wait before a first attempt is always 0.
func (u *Unslotted) SendsAtOnce() bool {
	if len(u.scales) == 0 {
		u.addPhase()
	}
	return u.scales[0] == 0 && u.backoff.Barring >= 1
}

// addPhase appends the scale of the next phase.
func (u *Unslotted) addPhase() {
	backoff := &u.backoff
	phase := len(u.scales)
	switch {
	case backoff.Rule != nil:
		u.lastValue = backoff.Rule[phase]
	case backoff.Window > 0 && phase == 0:
		u.lastValue = backoff.Window
	case backoff.Window > 0:
		u.lastValue /= backoff.Factor
	case phase == 0:
		u.lastValue = backoff.First
	default:
		u.lastValue = backoff.Send(phase, u.lastValue)
	}
	if backoff.Window > 0 {
		u.scales = append(u.scales, u.lastValue)
	} else {
		u.scales = append(u.scales, (1-u.lastValue)/u.lastValue)
	}
}
