package model

import "fmt"

// Burst gives each node one packet, in place of a load. A replication ends when every
// packet is delivered or lost. The zero Burst means steady traffic.
//
// A sender that is not heard, or gets no grant, is treated as if it had collided.
type Burst struct {
	// A packet arrives in slot ⌊Over·X⌋, where X is drawn from the Shape. Over is from 1,
	// for all at once, to 4·10⁹.
	Over int64
	// Without slots it arrives at (Over + OverFraction)·X, which is not rounded. OverFraction is below 1.
	OverFraction float64
	Shape        Shape

	Grants int  // the most that succeed in a slot, chosen uniformly; zero means no limit
	Ramp   bool // a lone sender is heard on its k-th attempt with probability 1 − e^(−k)

	// Whenever a first attempt is due, it goes ahead with probability Barring, from 0.001;
	// zero means 1. Otherwise it is due again after BarringTime·(0.7 + 0.6·U) slots,
	// rounded, where U is uniform. BarringTime is from 1 to 10⁹.
	Barring     float64
	BarringTime int64
	// With unslotted access nothing is rounded, and BarringTimeFraction, below 1, adds to BarringTime.
	BarringTimeFraction float64

	Join bool // in a LoRaWAN cell, each packet is a join request, which needs an answer
}

func (b Burst) arrivalPeriod() float64 { return float64(b.Over) + b.OverFraction }

func (b Burst) barringSlots() float64 { return float64(b.BarringTime) + b.BarringTimeFraction }

// Shape is a beta distribution, with A and B from 0.1 to 1,000. The zero Shape is uniform.
type Shape struct{ A, B float64 }

// String returns "uniform" or "beta:A,B".
func (s Shape) String() string {
	if s == (Shape{}) {
		return "uniform"
	}
	return fmt.Sprintf("beta:%v,%v", s.A, s.B)
}
