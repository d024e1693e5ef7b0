package fastsim

import (
	"fmt"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Burst gives each node one packet, in place of a load. A replication ends when every
// packet is delivered or lost. The zero Burst means steady traffic.
//
// A sender that is not heard, or gets no grant, is treated as if it had collided.
type Burst struct {
	// A packet arrives in slot ⌊Over·X⌋, where X is drawn from the Shape. Over is from 1,
	// for all at once, to 4·10⁹.
	Over  int64
	Shape Shape

	Grants int  // the most that succeed in a slot, chosen uniformly; zero means no limit
	Ramp   bool // a lone sender is heard on its k-th attempt with probability 1 − e^(−k)

	// Whenever a first attempt is due, it goes ahead with probability Barring, from 0.001;
	// zero means 1. Otherwise it is due again after BarringTime·(0.7 + 0.6·U) slots,
	// rounded, where U is uniform. BarringTime is from 1 to 10⁹.
	Barring     float64
	BarringTime int64
}

// Shape is a beta distribution, with A and B from 0.1 to 1,000. The zero Shape is uniform.
type Shape struct{ A, B float64 }

// String returns "uniform" or "beta:A,B".
func (s Shape) String() string {
	if s == (Shape{}) {
		return "uniform"
	}
	return fmt.Sprintf("beta:%v,%v", s.A, s.B)
}

func (s Shape) valid() bool {
	return s == Shape{} || min(s.A, s.B) >= input.MinShape && max(s.A, s.B) <= input.MaxShape
}

// IsBurst reports whether the run is of a burst, and not of steady traffic.
func (c Config) IsBurst() bool { return c.Burst != Burst{} }

func (b *Burst) bars() bool { return b.Barring != 0 && b.Barring != 1 }

func (b *Burst) validate() error {
	switch {
	case b.Over < 1, b.Over > input.MaxOver:
		return input.OutOfRange("over", b.Over)
	case !b.Shape.valid():
		return input.Refuse("shape", b.Shape.String(), "out of range")
	case b.Grants < 0, b.Grants > input.MaxChannels:
		return input.OutOfRange("grants", b.Grants)
	case b.Barring != 0 && !(b.Barring >= input.MinBarring && b.Barring <= 1):
		return input.OutOfRange("barring", b.Barring)
	case b.BarringTime < 0, b.BarringTime > input.MaxBarringTime, b.BarringTime == 0 && b.bars():
		return input.OutOfRange("barring-time", b.BarringTime)
	}
	return nil
}

// validateBurst refuses what has a meaning only under steady traffic.
func (c Config) validateBurst() error {
	switch {
	case c.Load != 0:
		return input.NotInBurst("load", fmt.Sprint(c.Load))
	case c.Buffer != 0:
		return input.NotInBurst("buffer", strconv.Itoa(c.Buffer))
	case c.Start != Start{}:
		return input.NotInBurst("start", c.Start.String())
	case c.Warmup != 0:
		return input.NotInBurst("warmup", strconv.FormatInt(c.Warmup, 10))
	case c.Observe != Observe{Delays: c.Observe.Delays}:
		return &input.Error{Field: "observe", Value: fmt.Sprintf("%+v", c.Observe), Reason: "a burst has no such record", Allowed: "Delays"}
	}
	return c.Burst.validate()
}
