package journal

// Weights is the number of weights with which every sum is taken.
const Weights = 4

// Vector has one value for each weight.
type Vector [Weights]float64

// Event is a node's move from one category to another. The assembly kernel relies on this layout.
type Event struct {
	From       int64  // the first slot in which the move has effect
	Transition uint32 // the index of the event's kind
	Behind     uint32 // the packets behind the node's head-of-line packet
}

// These index the readings of a Clock.
const (
	// Held is the weights as they were before the slot of the last event.
	Held = iota
	// Slots is the sum of the weights over the slots.
	Slots
	// Quiet is the sum of the weights times Silence, over the slots in which no node is certain to send.
	Quiet
	// QuietButOne is the same sum, over the slots in which exactly one node is certain to send.
	QuietButOne
	readings
)

// Clock holds a summary of a network's state, and the running sums. The assembly kernel relies on this layout.
type Clock struct {
	Reading [readings]Vector
	Weight  Vector  // the weights of the present state
	Time    float64 // the slots that the clock has run for
	Silence float64 // the probability that no node sends, leaving out the nodes that are certain to
	Certain float64 // the number of nodes that are certain to send
}

// Transition says what one kind of event does to a Clock's state, and totals the readings at those events. The
// assembly kernel relies on this layout.
type Transition struct {
	Sum          [readings]Vector
	SumByBehind  [readings]Vector // each reading times its event's Behind
	Gain         Vector           // is added to the weights
	GainByBehind Vector           // is added to the weights for each packet of the event's Behind
	Silence      float64          // multiplies the clock's Silence
	Certain      float64          // is added to the clock's Certain
	_            [6]float64       // pads the struct to whole cache lines
}

// replayGo is the portable Replay. The assembly kernel must match its result bit for bit, so each product is converted
// to float64, which stops the compiler from fusing it with a sum.
func replayGo(clock *Clock, transitions []Transition, events []Event) {
	for _, event := range events {
		transition := &transitions[event.Transition]
		behind := float64(event.Behind)

		// Run the clock to the event.
		if slots := float64(event.From) - clock.Time; slots > 0 {
			clock.Time = float64(event.From)
			clock.Reading[Held] = clock.Weight
			for w, weight := range clock.Weight {
				step := float64(slots * weight)
				clock.Reading[Slots][w] += step
				if clock.Certain < 2 {
					clock.Reading[Quiet+int(clock.Certain)][w] += float64(step * clock.Silence)
				}
			}
		}

		// Add its readings to the transition.
		for r := range clock.Reading {
			for w, reading := range &clock.Reading[r] {
				transition.Sum[r][w] += reading
				transition.SumByBehind[r][w] += float64(behind * reading)
			}
		}

		// Change the state.
		for w := range clock.Weight {
			clock.Weight[w] += transition.Gain[w] + float64(behind*transition.GainByBehind[w])
		}
		clock.Silence *= transition.Silence
		clock.Certain += transition.Certain
	}
}
