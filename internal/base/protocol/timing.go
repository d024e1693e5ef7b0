package protocol

import (
	"math/rand/v2"

	"github.com/alohabench/alohabench/internal/base/cache"
	"github.com/alohabench/alohabench/internal/base/portable"
)

// Probe runs the formulas of a program through an outage and the calm after it, with no network and with draws that
// never change. That shows the protocol's time scales, from which the lengths of runs are chosen. The zero Probe is of
// no protocol.
type Probe struct {
	Program     *Program
	Nodes       int     // that have a packet during the outage
	OutageSlots float64 // the length of the outage; zero leaves out that of a steered protocol
	// These are for a protocol of the kind [EachNode].
	MaxAttempts int  // of a packet; zero means no limit
	NoFeedback  bool // a node takes the last attempt of each packet to have succeeded
	WholeWaits  bool // waits are rounded down
}

// Timing is what a [Probe] found. Its times are in steps, which are slots if each attempt takes one slot. A phase is a
// number of failures in a row. A [Steered] protocol treats all packets alike, and so has only phase 0.
type Timing struct {
	steps []float64 // see [Timing.Steps]

	// IsEndless means that the waits grow exponentially with the failures, and have no limit.
	IsEndless bool
	// Factor is the ratio of the steps of one phase to those of the next, where that ratio is lowest. If the waits are
	// endless, it is the ratio in the deep phases.
	Factor float64
	// KeptShare is the share of a very long wait that is left after one success. It is 0 unless the waits are endless.
	KeptShare float64
	// EndsFixed means that nodes which have failed often wait for a time that is not random.
	EndsFixed bool

	// Remembers means that what happened to earlier packets can change when later ones are sent.
	Remembers bool
	// StaysSlow means that an outage slows the nodes down, and that no calm makes them as quick as they were.
	StaysSlow bool
	// ReturnSteps is the time in which the variables get as far back from the outage as they will, if no attempt fails.
	// ReturnPackets is the successes that each node needs for that.
	ReturnSteps, ReturnPackets float64

	// Calm has the variables that a long calm changes. It is empty if an outage is known to undo the difference.
	Calm State
	// Slowest is the slowest state that outages were seen to leave, and no calm to undo. It is empty if there is none.
	// SlowestSteps is the least that a packet's first attempt then takes, on average.
	Slowest      State
	SlowestSteps float64
	// KeepsSlowing means that the longest outage of the probe still added to that, so that there may be no limit.
	KeepsSlowing bool

	// The other fields are zero unless the protocol is steered.

	OutageSteps  float64 // the mean time from one attempt of a node to its next, late in the outage
	ClimbSteps   float64 // the further time that the senders need to thin out, if the outage ended before they had
	LongestFrame float64 // in slots
	Copies       float64 // of one attempt, on average
}

const (
	// Two waits are alike if the longer is within a factor of likeRatio.
	likeRatio = 1.1
	// A wait has come down if it has fallen by more than the share leastFall, which rounding could not explain.
	leastFall = 1e-6
)

var timings cache.Of[Probe, *Timing]

// Timing returns what the probe finds, or nil for the zero Probe. The result is shared, and must not be changed. A
// formula that goes out of range ends the probe early, and is left for a run to report.
func (p Probe) Timing() *Timing {
	if p.Program == nil {
		return nil
	}
	return timings.Get(p, func() *Timing {
		if p.Program.Kind == Steered {
			return p.timeRounds()
		}
		return p.timeWaits()
	})
}

// LastPhase returns the phase from which the steps stay the same. If they are endless, it is the last that was probed.
func (p *Timing) LastPhase() int { return len(p.steps) - 1 }

// Steps returns the mean steps from the start of the wait in a phase, up to and including the step of its attempt.
// For a steered protocol, that is while the receiver hears few senders.
func (p *Timing) Steps(phase int) float64 {
	last := p.LastPhase()
	if phase > last && p.IsEndless {
		return p.steps[last] * portable.Pow(1/p.Factor, float64(phase-last))
	}
	return p.steps[min(phase, last)]
}

// GrowsGeometrically reports whether each failure lengthens the wait by about the [Timing.Factor], up to any limit,
// and a success ends that.
func (p *Timing) GrowsGeometrically() bool {
	// The step into the last phase may have been cut short by the limit.
	phase := max(1, p.LastPhase()-1)
	return !p.Remembers && p.Factor < 1 && p.Steps(phase-1)/p.Steps(phase) < likeRatio*p.Factor
}

// uniformOf turns a word into a variate strictly between 0 and 1.
func uniformOf(word uint64) float64 { return (float64(word>>12) + 0.5) / (1 << 52) }

// fixedStream returns a source of variates that is the same in every probe.
func fixedStream() func(batch []float64) {
	source := rand.NewPCG(0, 0)
	return func(batch []float64) {
		for i := range batch {
			batch[i] = uniformOf(source.Uint64())
		}
	}
}

// moment is a point in the calm after an outage.
type moment struct {
	steps   float64 // that an attempt then takes
	elapsed float64 // the steps since the outage
	updates float64 // of the variables, since the outage
}

// descent follows the time that an attempt takes, as that comes down after an outage.
type descent struct {
	goal          float64 // the steps of an attempt at which the protocol is back
	first, latest moment
	lowest        moment
	lastFall      moment // the latest that was lower by likeRatio than the fall before
}

func newDescent(steps, usualSteps float64) descent {
	first := moment{steps: steps}
	return descent{goal: likeRatio * usualSteps, first: first, latest: first, lowest: first, lastFall: first}
}

// add notes one more update, which came after some elapsed steps and left an attempt taking some steps.
func (d *descent) add(elapsed, steps float64) {
	d.latest = moment{steps: steps, elapsed: d.latest.elapsed + elapsed, updates: d.latest.updates + 1}
	if steps < d.lowest.steps {
		d.lowest = d.latest
	}
	if likeRatio*steps < d.lastFall.steps {
		d.lastFall = d.latest
	}
}

func (d *descent) isBack() bool { return d.lowest.steps <= d.goal }

// staysSlow reports whether the descent ends short of its goal.
func (d *descent) staysSlow(end moment) bool { return !d.isBack() && end.steps > d.goal }

func (d *descent) hasFallen() bool { return d.lowest.steps < (1-leastFall)*d.first.steps }

// end returns the moment at which the descent is over. One that was still under way is extended in a straight line.
func (d *descent) end(wasCutShort bool) moment {
	stillFalls := d.hasFallen() && d.lowest.updates > d.latest.updates/2
	if d.isBack() || !wasCutShort || !stillFalls {
		return d.lastFall
	}
	times := (d.first.steps - d.goal) / (d.first.steps - d.lowest.steps)
	return moment{steps: d.goal, elapsed: times * d.latest.elapsed, updates: times * d.latest.updates}
}
