package protocol

import (
	"math"
	"slices"
)

// Profile describes the rounds of a [Steered] program roughly, for forecasts of work and memory and for no verdict.
type Profile struct {
	Copies float64 // the mean copies of a sender in the first round
	// IdleRounds is how many idle rounds take the variables from their first values to ones that such a round leaves as
	// they are. An engine skips the idle rounds after that. It is infinite if the variables go on changing.
	IdleRounds float64
}

const (
	profiledSenders    = 128
	profiledIdleRounds = 1024
)

// Profile runs a [Steered] program for a moment, with no network.
func (p *Program) Profile() Profile {
	machine := p.NewMachine(func(batch []float64) {
		for i := range batch {
			batch[i] = (float64(i) + 0.5) / float64(len(batch))
		}
	})
	machine.Begin()
	machine.Frame()
	profile := Profile{IdleRounds: math.Inf(1)}
	for range profiledSenders {
		profile.Copies += float64(machine.Copies()) / profiledSenders
	}

	before := make([]float64, len(p.Variables))
	for round := range profiledIdleRounds {
		copy(before, machine.Shared())
		machine.EndRound(machine.Frame()*int(p.channels), 0, 0)
		if slices.Equal(before, machine.Shared()) {
			profile.IdleRounds = float64(round)
			break
		}
	}
	return profile
}
