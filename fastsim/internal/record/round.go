package record

// Duration is a time that may have more fine ticks than an int64 can count, as a round with carrier sensing may.
type Duration struct {
	Slots int64
	Ticks int64 // from 0 to below FineTicksPerSlot
}

// Plus returns the duration that is longer by count times a number of fine ticks. The count must be below 2³².
func (d Duration) Plus(count, ticks int64) Duration {
	fraction := d.Ticks + count*(ticks%FineTicksPerSlot)
	return Duration{
		Slots: d.Slots + count*(ticks>>FineTickBits) + fraction>>FineTickBits,
		Ticks: fraction % FineTicksPerSlot,
	}
}

// Minus returns the difference of two durations. Its Slots are negative if the other duration is the longer.
func (d Duration) Minus(other Duration) Duration {
	fraction := d.Ticks - other.Ticks
	return Duration{Slots: d.Slots - other.Slots + fraction>>FineTickBits, Ticks: fraction & (FineTicksPerSlot - 1)}
}

// Outcome is what the receiver made of one round. A place is one channel in one slot.
type Outcome struct {
	// These three are what the protocol's update is told.
	Idle     int // the places with no copy
	Heard    int // the packets that were decoded
	Collided int // the places with a copy of a packet that was not decoded

	// These three are added to the counts of the same names.
	Collisions, Missed, Captured int
}

// Steering is what a saved state has beside its nodes, if the receiver steers the protocol.
type Steering struct {
	Variables []float64
	Round     *Round // nil between two rounds
}

// Round is a round that is under way. Its senders are the first Nodes of the saved state.
type Round struct {
	Slots   int
	Send    float64 // the probability with which each head took part
	Outcome Outcome
	Heard   []uint8 // by sender: 1 if its packet is decoded, and otherwise 0
	Left    Duration
}
