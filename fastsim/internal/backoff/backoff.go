package backoff

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// phase is the distribution of the wait in one phase. Exactly one of its fields is set.
type phase struct {
	window       int64   // the wait is uniform over this many slots
	hugeWindow   float64 // the same, for a window that is wider than any run is long
	slotsPerTick float64 // the wait is geometric: a gap in ticks, times this
}

// quickPhases is the number of phases whose windows a Rule can draw from with no call.
const quickPhases = 64

// Rule draws the waits of one backoff, in whole slots. A wait of 0 means that the packet is sent in its first slot.
type Rule struct {
	backoff model.Backoff
	cutoff  uint32
	phases  []phase // grows as packets go deeper
	// quickWindows holds, by a packet's failures, its window if a draw from that takes just 32 bits, and otherwise 0.
	// Its last entry is 0, and stands for all later ones.
	quickWindows [quickPhases + 1]uint32
	factorPower  float64 // the backoff's factor, to the power of len(phases)

	first    draws // for first attempts
	later    draws // for retries
	barrings variate.Stream
}

// draws supplies the random numbers for waits: words for windows, and ticks for geometric waits.
type draws struct {
	words variate.Words
	ticks variate.Gaps
}

// New returns a rule that has yet to be keyed.
func New(backoff model.Backoff) Rule {
	r := Rule{backoff: backoff, cutoff: uint32(min(backoff.Cutoff, record.MaxPhase+1)), factorPower: 1}
	r.first.ticks.Scale = variate.TicksPerUnit
	r.later.ticks.Scale = variate.TicksPerUnit
	r.extendTo(min(r.cutoff, quickPhases))
	for failures := range quickPhases {
		window := r.phases[min(failures, backoff.Cutoff)].window
		mayBeBarred := failures == 0 && backoff.Barring != 1
		if window > 1 && window <= math.MaxUint32 && !mayBeBarred {
			r.quickWindows[failures] = uint32(window)
		}
	}
	return r
}

// Rekey starts the draws of a replication. Keying costs a hash, so only the sequences in use are keyed.
func (r *Rule) Rekey(seed uint64, replication int) {
	if r.backoff.Window > 0 {
		r.first.words.Rekey(seed, replication, variate.ForFirstWaits)
		r.later.words.Rekey(seed, replication, variate.ForWaits)
	} else {
		r.first.ticks.Rekey(seed, replication, variate.ForFirstWaits)
		r.later.ticks.Rekey(seed, replication, variate.ForWaits)
	}
	if r.backoff.Barring < 1 {
		r.barrings.Rekey(seed, replication, variate.ForRareDraws)
	}
}

// extendTo makes the distributions of the phases up to last.
func (r *Rule) extendTo(last uint32) {
	for len(r.phases) <= int(last) {
		if r.backoff.Window > 0 {
			r.phases = append(r.phases, r.nextWindowPhase())
		} else {
			r.phases = append(r.phases, r.nextCoinPhase())
		}
		r.factorPower *= r.backoff.Factor
	}
}

// nextWindowPhase returns the first phase that has not been made yet, for a backoff with windows.
func (r *Rule) nextWindowPhase() phase {
	// The last term makes a tie such as 3/0.4 round up, however the division came out.
	window := math.Floor(r.backoff.Window/r.factorPower + 0.5 + 1e-9)
	if r.backoff.Rule != nil {
		window = r.backoff.Rule[len(r.phases)]
	}
	if window > wheel.Never {
		return phase{hugeWindow: window}
	}
	return phase{window: int64(window)}
}

// nextCoinPhase returns the first phase that has not been made yet, for a backoff with send probabilities.
func (r *Rule) nextCoinPhase() phase {
	send := float64(r.backoff.First * r.factorPower)
	if r.backoff.Rule != nil {
		send = r.backoff.Rule[len(r.phases)]
	}
	if send == 1 {
		return phase{window: 1}
	}
	return phase{slotsPerTick: 1 / variate.Hazard(send) / variate.TicksPerUnit}
}

// FirstWait draws the wait of a packet that has just reached the head of its queue. Access barring does not depend on
// the channel, so the time for which the packet is barred is drawn here too.
func (r *Rule) FirstWait(head wheel.Packet) int64 {
	if wait, drawn := r.TryFirstWait(); drawn {
		return wait
	}
	return r.firstWaitSlowly(head)
}

// TryFirstWait is the usual case of FirstWait with a window, and is small enough to be inlined. If it fails, it has
// taken nothing, and the caller must call FirstWait.
func (r *Rule) TryFirstWait() (wait int64, drawn bool) { return r.first.tryWindow(r.quickWindows[0]) }

//go:noinline
func (r *Rule) firstWaitSlowly(head wheel.Packet) int64 {
	wait := r.first.wait(&r.phases[head.Failures()], 0)
	backoff := &r.backoff
	for backoff.Barring < 1 && r.barrings.Uniform() > backoff.Barring {
		wait += int64(math.Round(barredFor(backoff, r.barrings.Uniform())))
	}
	return wait
}

// barredFor turns a uniform variate into the slots for which one refusal bars a packet. As in LTE, that is from 0.7 to
// 1.3 times the barring time.
func barredFor(backoff *model.Backoff, uniform float64) float64 {
	return float64(backoff.BarringTime * (0.7 + float64(0.6*uniform)))
}

// RetryWait draws the wait of a packet in the phase that its failures have taken it to.
func (r *Rule) RetryWait(head wheel.Packet) int64 {
	if wait, drawn := r.TryRetryWait(head.Failures()); drawn {
		return wait
	}
	return r.RemainingWait(head, 0)
}

// TryRetryWait is to RetryWait what TryFirstWait is to FirstWait.
func (r *Rule) TryRetryWait(failures uint32) (wait int64, drawn bool) {
	return r.later.tryWindow(r.quickWindows[min(failures, quickPhases)])
}

// RetryWaits sets waits[i] as RetryWait would for packets[i], but more quickly.
func (r *Rule) RetryWaits(packets []wheel.Packet, waits []int64) {
	waits = waits[:len(packets)]
	for i := 0; i < len(packets); i++ {
		if r.backoff.Window > 0 {
			i = r.drawFromWindows(packets, waits, i)
		} else {
			i = r.drawFromCoins(packets, waits, i)
		}
		if i < len(packets) {
			waits[i] = r.RemainingWait(packets[i], 0)
		}
	}
}

// drawFromWindows stands for RetryWait on the packets from index i on, in a loop that makes no call. It returns the
// index of the first packet that it cannot draw for.
func (r *Rule) drawFromWindows(packets []wheel.Packet, waits []int64, i int) int {
	var drawn bool
	for ; i < len(packets) && packets[i].Failures() < quickPhases; i++ {
		waits[i], drawn = r.later.tryWindow(r.quickWindows[packets[i].Failures()])
		if !drawn {
			break
		}
	}
	return i
}

// drawFromCoins is drawFromWindows for geometric waits. It stops where the batch of gaps is used up, or at a phase
// that has not been made or needs no draw.
func (r *Rule) drawFromCoins(packets []wheel.Packet, waits []int64, i int) int {
	phases := r.phases
	ticks := &r.later.ticks
	for ; i < len(packets) && ticks.Index != variate.LastIndex; i++ {
		depth := uint(min(packets[i].Failures(), r.cutoff))
		if depth >= uint(len(phases)) || phases[depth].window == 1 {
			break
		}
		ticks.Index++
		waits[i] = wholeSlots((float64(int64(ticks.Batch[ticks.Index])) + 0.5) * phases[depth].slotsPerTick)
	}
	return i
}

// RemainingWait draws what is left of a packet's wait, given that elapsed slots of it have passed without an attempt.
//
//go:noinline
func (r *Rule) RemainingWait(head wheel.Packet, elapsed int64) int64 {
	depth := min(head.Failures(), r.cutoff)
	if int(depth) >= len(r.phases) {
		r.extendTo(depth)
	}
	return r.later.wait(&r.phases[depth], elapsed)
}

// tryWindow is the usual draw from one of the quickWindows, and makes no call. If it fails, it has taken nothing.
func (d *draws) tryWindow(window uint32) (wait int64, drawn bool) {
	if window == 0 {
		return 0, false
	}
	return d.words.TryBelow(window)
}

// wait draws what is left of a wait in any phase, after elapsed slots. Only an ordinary window remembers those slots.
func (d *draws) wait(in *phase, elapsed int64) int64 {
	switch {
	case in.window == 1:
		return 0
	case in.window > 1:
		return d.words.Below(in.window - elapsed)
	case in.hugeWindow > 0:
		return wholeSlots((float64(d.words.Next()) + 0.5) * 0x1p-64 * in.hugeWindow)
	}
	return wholeSlots((float64(d.ticks.Next()) + 0.5) * in.slotsPerTick)
}

// wholeSlots rounds a wait down, and caps it at a length that no run reaches.
func wholeSlots(wait float64) int64 {
	if wait < wheel.Never {
		return int64(wait)
	}
	return wheel.Never
}
