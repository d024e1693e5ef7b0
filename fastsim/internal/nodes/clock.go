package nodes

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// clock converts a tick of the engine's epoch to the other measures of time. It holds for one stretch.
//
// A stamp is a time since the start of the replication, in the model's units of delay. It is a slot if there are slots,
// and otherwise so much coarser than a tick that it needs no epochs.
type clock struct {
	stretchStart int64 // the tick at which the stretch began
	epochStamp   int64 // the stamp at which the epoch began
	stampBits    uint  // a stamp has 2^stampBits ticks
	tickBits     uint  // a slot has 2^tickBits ticks
}

func newClock(spec record.Spec) clock {
	stampsInSlot := uint(spec.DelayUnits())
	return clock{tickBits: spec.TickBits(), stampBits: spec.TickBits() - uint(bits.TrailingZeros(stampsInSlot))}
}

// setClock makes the clock serve a stretch, given the first slots of that stretch and of its epoch.
func (c *clock) setClock(stretchStart, epochStart int64) {
	c.stretchStart = (stretchStart - epochStart) << c.tickBits
	c.epochStamp = epochStart << (c.tickBits - c.stampBits)
}

// Stamp returns the stamp of a tick. The remainder spares the compiler's test for a shift that is too long.
func (c *clock) Stamp(tick int64) int64 { return c.epochStamp + tick>>(c.stampBits%64) }

// partOfStamp returns the fraction of a stamp that Stamp rounds away. It is 0 if there are slots.
func (c *clock) partOfStamp(tick int64) float64 {
	ticksInStamp := int64(1) << (c.stampBits % 64)
	return float64(tick&(ticksInStamp-1)) / float64(ticksInStamp)
}

// intoStretch returns the ticks from the start of the stretch to a tick.
func (c *clock) intoStretch(tick int64) float64 { return float64(tick - c.stretchStart) }

// optionalStamp is a stamp, or none. Its zero is none, so that a new array has none for any node.
type optionalStamp int64

const noStamp optionalStamp = 0

func someStamp(stamp int64) optionalStamp { return optionalStamp(stamp + 1) }

func (s optionalStamp) stamp() int64 { return int64(s) - 1 }
