package backoff

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Unslotted draws the waits of one backoff where time is continuous. A coin with probability s becomes an
// exponential wait of mean (1−s)/s, and a window is not rounded.
type Unslotted struct {
	backoff model.Backoff
	scales  []float64 // by phase: a window, or a mean; it grows as packets go deeper
	value   float64   // the send probability or the window of the last of those
	draws
	barrings variate.Stream
}

// NewUnslotted returns one that has yet to be keyed.
func NewUnslotted(b model.Backoff) Unslotted {
	return Unslotted{backoff: b, draws: draws{ticks: variate.Gaps{Scale: variate.TicksPerUnit}}}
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

// Draw returns the slots that a packet waits after some failures.
func (u *Unslotted) Draw(failures uint32) (wait float64) {
	b, phase := &u.backoff, min(int(failures), u.backoff.Cutoff)
	for phase >= len(u.scales) {
		u.extend()
	}
	switch scale := u.scales[phase]; {
	case scale == 0:
	case b.Window > 0:
		wait = float64(scale * u.words.Uniform())
	default:
		wait = float64(scale / variate.TicksPerUnit * (float64(u.ticks.Next()) + 0.5))
	}
	for failures == 0 && b.Barring < 1 && u.barrings.Uniform() > b.Barring {
		wait += float64(float64(b.BarringTime) * (0.7 + float64(0.6*u.barrings.Uniform())))
	}
	return wait
}

// SendsAtOnce reports whether the wait before a first attempt is always 0.
func (u *Unslotted) SendsAtOnce() bool {
	if len(u.scales) == 0 {
		u.extend()
	}
	return u.scales[0] == 0 && u.backoff.Barring >= 1
}

func (u *Unslotted) extend() {
	switch b, phase := &u.backoff, len(u.scales); {
	case b.Rule != nil:
		u.value = b.Rule[phase]
	case b.Window > 0 && phase == 0:
		u.value = float64(b.Window)
	case b.Window > 0:
		u.value /= b.Factor
	case phase == 0:
		u.value = b.First
	default:
		u.value = b.Send(phase, u.value)
	}
	if u.backoff.Window > 0 {
		u.scales = append(u.scales, u.value)
	} else {
		u.scales = append(u.scales, (1-u.value)/u.value)
	}
}
