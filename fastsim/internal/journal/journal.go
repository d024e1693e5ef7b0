// Package journal sums what the controls need over the slots of a run, at a fixed cost for each
// event and none for a slot. Clocks run between events, and each event adds their readings to the
// sums of its kind. A node's time in a class is then the reading as it left, less that as it came.
//
// Every sum is taken with four weights at once, which is one vector.
package journal

// Weights is how many there are.
const Weights = 4

// Vector has a value for each weight.
type Vector [Weights]float64

// Event is a node's move from one class to another.
type Event struct {
	From       int64  // the first slot in which it has effect
	Transition uint32 // an index
	Behind     uint32 // packets, by which its readings are weighed a second time
}

// The readings of a clock.
const (
	// Held is the weights as they were before the slot of the last event.
	Held = iota
	// Slots sums the weights over the slots.
	Slots
	// Quiet sums them times Silence, over the slots in which no node is certain to send.
	Quiet
	// QuietButOne does so over those in which just one is.
	QuietButOne
	readings
)

// Clock is the state of a network, and its readings. The kernel knows this layout.
type Clock struct {
	Reading [readings]Vector
	Weight  Vector
	Time    float64 // the slots that it has run for
	Silence float64 // the chance that no node sends, leaving out those that are certain to
	Certain float64 // the nodes that are
}

// Transition is what one kind of event does to the state, and the sums of its readings. The
// kernel knows this layout.
type Transition struct {
	Sum, SumByBehind   [readings]Vector
	Gain, GainByBehind Vector  // of the weights
	Silence            float64 // a factor
	Certain            float64 // a gain
	_                  [6]float64
}

// replayGo defines the result that the kernel must match bit for bit.
func replayGo(c *Clock, transitions []Transition, events []Event) {
	for _, e := range events {
		t, behind, slots := &transitions[e.Transition], float64(e.Behind), float64(e.From)-c.Time
		if slots > 0 {
			c.Time, c.Reading[Held] = float64(e.From), c.Weight
			for w, weight := range c.Weight {
				step := float64(slots * weight)
				if c.Reading[Slots][w] += step; c.Certain < 2 {
					c.Reading[Quiet+int(c.Certain)][w] += float64(step * c.Silence)
				}
			}
		}
		for r := range c.Reading {
			for w, reading := range &c.Reading[r] {
				t.Sum[r][w] += reading
				t.SumByBehind[r][w] += float64(behind * reading)
			}
		}
		for w := range c.Weight {
			c.Weight[w] += t.Gain[w] + float64(behind*t.GainByBehind[w])
		}
		c.Silence, c.Certain = c.Silence*t.Silence, c.Certain+t.Certain
	}
}
