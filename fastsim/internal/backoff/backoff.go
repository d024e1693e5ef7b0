// Package backoff draws how long a head packet waits before its next attempt.
package backoff

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// phase is the distribution of one wait: uniform over a window, or geometric.
type phase struct {
	window       int64   // 0 if the wait is geometric, or the window is wider than any run
	hugeWindow   float64 // the window in that last case
	slotsPerTick float64 // scales a geometric wait
}

// Rule draws the waits of one backoff.
type Rule struct {
	backoff model.Backoff
	cutoff  uint32
	table   []phase // it grows as packets go deeper
	// usual holds, by a packet's failures, a window that takes half a word to draw from, or else 0.
	usual [64]uint32
	power float64 // the factor, to the length of the table

	first, later draws
	barrings     variate.Stream
}

// draws is the random numbers of some waits.
type draws struct {
	words variate.Words
	ticks variate.Gaps
}

// New returns a rule that has yet to be keyed.
func New(b model.Backoff) Rule {
	r := Rule{backoff: b, cutoff: uint32(min(b.Cutoff, record.MaxPhase+1)), power: 1}
	r.first.ticks.Scale, r.later.ticks.Scale = variate.TicksPerUnit, variate.TicksPerUnit
	r.reach(min(r.cutoff, uint32(len(r.usual))))
	for failures := range r.usual {
		if window := r.table[min(failures, b.Cutoff)].window; window > 1 && window <= math.MaxUint32 && (failures > 0 || b.Barring == 1) {
			r.usual[failures] = uint32(window)
		}
	}
	return r
}

// Rekey starts the draws of a replication.
func (r *Rule) Rekey(seed uint64, replication int) {
	// A rule draws either words or ticks.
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

// reach extends the table to a phase.
func (r *Rule) reach(last uint32) {
	for b := r.backoff; len(r.table) <= int(last); r.power *= b.Factor {
		// The last term makes a tie such as 3/0.4 round up, however the division came out.
		window, send := math.Floor(float64(b.Window)/r.power+0.5+1e-9), float64(b.First*r.power)
		if b.Rule != nil {
			window, send = b.Rule[len(r.table)], b.Rule[len(r.table)]
		}
		switch {
		case b.Window == 0 && send == 1:
			r.table = append(r.table, phase{window: 1})
		case b.Window == 0:
			r.table = append(r.table, phase{slotsPerTick: 1 / variate.Hazard(send) / variate.TicksPerUnit})
		case window > wheel.Never:
			r.table = append(r.table, phase{hugeWindow: window})
		default:
			r.table = append(r.table, phase{window: int64(window)})
		}
	}
}

// First returns the wait of a packet that has just come to the head. Barring pays no heed to
// the channel, so it is drawn with that.
func (r *Rule) First() int64 {
	if wait, drawn := r.first.try(r.usual[0]); drawn {
		return wait
	}
	return r.firstInFull()
}

//go:noinline
func (r *Rule) firstInFull() int64 {
	wait := r.first.wait(&r.table[0], 0)
	for b := &r.backoff; b.Barring < 1 && r.barrings.Uniform() > b.Barring; {
		wait += int64(math.Round(float64(b.BarringTime) * (0.7 + float64(0.6*r.barrings.Uniform()))))
	}
	return wait
}

// Retry returns the wait of a packet that has failed, which must be within the deepest phase supported.
func (r *Rule) Retry(failures uint32) int64 {
	if failures < uint32(len(r.usual)) {
		if wait, drawn := r.later.try(r.usual[failures]); drawn {
			return wait
		}
	}
	return r.Rest(failures, 0)
}

// Retries draws a wait for each of some packets that have failed. It reports whether all
// were within the deepest phase supported.
func (r *Rule) Retries(packets []wheel.Packet, waits []int64) (supported bool) {
	waits = waits[:len(packets)]
	for i := 0; i < len(packets); i++ {
		if r.backoff.Window > 0 {
			i = r.fromWindows(packets, waits, i)
		} else {
			i = r.fromCoins(packets, waits, i)
		}
		if i < len(packets) {
			if min(packets[i].Failures(), r.cutoff) > record.MaxPhase {
				return false
			}
			waits[i] = r.Rest(packets[i].Failures(), 0)
		}
	}
	return true
}

// fromWindows and fromCoins stand for Rest, in loops with no call. They begin at one of some
// packets, and return the first that they cannot draw for.
func (r *Rule) fromWindows(packets []wheel.Packet, waits []int64, i int) int {
	var drawn bool
	for ; i < len(packets) && packets[i].Failures() < uint32(len(r.usual)); i++ {
		if waits[i], drawn = r.later.try(r.usual[packets[i].Failures()]); !drawn {
			break
		}
	}
	return i
}

func (r *Rule) fromCoins(packets []wheel.Packet, waits []int64, i int) int {
	for table, ticks := r.table, &r.later.ticks; i < len(packets) && ticks.At != variate.LastGap; i++ {
		depth := uint(min(packets[i].Failures(), r.cutoff))
		if depth >= uint(len(table)) || table[depth].window == 1 {
			break
		}
		ticks.At++
		waits[i] = cutShort((float64(int64(ticks.Ready[ticks.At])) + 0.5) * table[depth].slotsPerTick)
	}
	return i
}

// Rest draws what is left of a wait, given that some of its slots have passed without an attempt.
//
//go:noinline
func (r *Rule) Rest(failures uint32, passed int64) int64 {
	depth := min(failures, r.cutoff)
	if int(depth) >= len(r.table) {
		r.reach(depth)
	}
	return r.later.wait(&r.table[depth], passed)
}

// Cycle returns the mean slots from one attempt to the next in the last phase, which must be finite.
func (r *Rule) Cycle() float64 {
	r.reach(r.cutoff)
	in, silence := r.table[r.cutoff], float64(r.backoff.Wait)
	if in.slotsPerTick == 0 {
		return silence + (float64(in.window)+in.hugeWindow+1)/2
	}
	return silence + min(wheel.Never, 1/(1-variate.Decay(1/(in.slotsPerTick*variate.TicksPerUnit))))
}

// try is the usual draw from a window, which needs no call. If it fails, it has taken nothing.
func (d *draws) try(window uint32) (wait int64, drawn bool) {
	if window == 0 {
		return 0, false
	}
	return d.words.TryBelow(window)
}

func (d *draws) wait(in *phase, passed int64) int64 {
	switch {
	case in.window == 1:
		return 0
	case in.window > 1:
		return d.words.Below(in.window - passed)
	case in.hugeWindow > 0:
		return cutShort((float64(d.words.Next()) + 0.5) * 0x1p-64 * in.hugeWindow)
	}
	return cutShort((float64(d.ticks.Next()) + 0.5) * in.slotsPerTick)
}

func cutShort(wait float64) int64 {
	if wait < wheel.Never {
		return int64(wait)
	}
	return wheel.Never
}
