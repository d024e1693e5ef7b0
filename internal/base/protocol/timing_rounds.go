package protocol

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/portable"
)

const (
	// usualRounds of calm give the time that an attempt usually takes.
	usualRounds = 1 << 10
	// No part of a probe has over mostRounds, which take some hundredths of a second.
	mostRounds = 1 << 20
	// silentSteps stands for the time to the next attempt of a node that never sends.
	silentSteps = 1e15
	// Places are crowded with over crowdedSenders each, and all but idle with under idleSenders.
	crowdedSenders = 2
	idleSenders    = 1.0 / 8
)

// roundProbe is a probe of a [Steered] protocol. The outcome of each of its rounds is the expected one.
type roundProbe struct {
	Probe
	machine      *Machine
	copies       float64
	longestFrame float64
	owedIdle     float64 // the fraction of an idle place that rounding has put off to a later round
}

// stretch sums up some rounds.
type stretch struct{ slots, attempts float64 }

// steps returns the mean slots from one attempt of a busy node to its next.
func (s stretch) steps() float64 { return min(silentSteps, max(1, s.slots)/s.attempts) }

func (p Probe) timeRounds() *Timing {
	r := roundProbe{Probe: p, machine: p.Program.NewMachine(fixedStream()), copies: p.Program.Profile().Copies}
	r.machine.Begin()
	usual := r.usualSteps()
	timing := &Timing{
		steps:       []float64{usual},
		Factor:      1,
		Remembers:   slices.ContainsFunc(p.Program.Variables, p.Program.isUpdated),
		OutageSteps: usual,
		Copies:      r.copies,
	}
	if timing.Remembers && p.OutageSlots > 0 {
		r.machine.Begin()
		r.followOutage(timing)
	}
	timing.LongestFrame = r.longestFrame
	return timing
}

// usualSteps runs rounds with no collision, and returns the mean steps of an attempt in them.
func (r *roundProbe) usualSteps() float64 {
	var rounds stretch
	for round := range usualRounds {
		r.calmRound(round, &rounds)
	}
	return rounds.steps()
}

func (p *Program) isUpdated(variable string) bool {
	return p.formulas[keyIn(updateKey, variable)] != nil
}

// followOutage fills in what an outage does to the variables, and how they come back.
func (r *roundProbe) followOutage(timing *Timing) {
	early := r.failFor(r.OutageSlots / 2)
	late := r.failFor(r.OutageSlots / 2)
	timing.OutageSteps = late.steps()
	if gain := late.steps() - early.steps(); r.sendersAt(late) > crowdedSenders && gain > leastFall*late.steps() {
		timing.ClimbSteps = late.slots * (r.sendersAt(late) - 1) * late.steps() / gain
	}

	afterOutage := slices.Clone(r.machine.Shared())
	longestFrame := r.longestFrame
	way, end := r.calmDown(timing.steps[0])
	timing.ReturnSteps = end.elapsed
	timing.StaysSlow = way.staysSlow(end)

	r.machine.Begin()
	past := roundHistory{r}
	timing.findStarts(past)
	if len(timing.Calm) > 0 && past.leadsTo(timing.Calm, afterOutage) {
		timing.Calm = nil
	}
	r.longestFrame = longestFrame
}

// sendersAt returns the mean copies in a place during some rounds, if every node has a packet.
func (r *roundProbe) sendersAt(rounds stretch) float64 {
	return float64(r.Nodes) * r.copies / r.Program.channels / rounds.steps()
}

// beginRound adds a round to a stretch, and returns its places and the chance that a busy node takes part.
func (r *roundProbe) beginRound(rounds *stretch) (places int, send float64) {
	frame := float64(r.machine.Frame())
	send = r.machine.Send()
	r.longestFrame = max(r.longestFrame, frame)
	rounds.slots += frame
	rounds.attempts += send
	return int(r.machine.places), send
}

// calmRound runs a round with no collision. Every other such round has one packet, as some formulas heed only those.
func (r *roundProbe) calmRound(number int, rounds *stretch) {
	places, _ := r.beginRound(rounds)
	heard := number % 2
	r.machine.EndRound(places-heard, heard, 0)
}

// failFor runs rounds for some slots, while every node has a packet and the receiver hears none.
func (r *roundProbe) failFor(slots float64) (rounds stretch) {
	for round := 0; round < mostRounds && rounds.slots < slots && r.machine.fault == nil; round++ {
		places, send := r.beginRound(&rounds)
		inPlace := min(1, send*r.copies/float64(places))
		r.owedIdle += float64(float64(places) * portable.Exp(-float64(r.Nodes)*portable.Hazard(inPlace)))
		idle := min(math.Floor(r.owedIdle), float64(places))
		r.owedIdle -= idle
		r.machine.EndRound(int(idle), 0, places-int(idle))
	}
	return rounds
}

// calmDown runs rounds with no collision, until an attempt takes about its usual steps again or nothing changes.
func (r *roundProbe) calmDown(usualSteps float64) (way descent, end moment) {
	twoRounds := func() (rounds stretch) {
		r.calmRound(0, &rounds)
		r.calmRound(1, &rounds)
		return rounds
	}
	var next stretch
	r.beginRound(&next)
	way = newDescent(next.steps(), usualSteps)
	before := make([]float64, len(r.machine.Shared()))
	for range mostRounds / 2 {
		copy(before, r.machine.Shared())
		rounds := twoRounds()
		way.add(rounds.slots, rounds.steps())
		if way.isBack() || slices.Equal(before, r.machine.Shared()) || r.machine.fault != nil {
			return way, way.end(false)
		}
	}
	return way, way.end(true)
}
