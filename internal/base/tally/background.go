package tally

// Background is how the steady classes of a network fared before its burst, and after it. Each of its two stretches has
// only a Tally for the whole network, and one for each class.
type Background struct {
	Before Counts // the second half of the warm-up

	// Once the burst has drained, the background is followed until its backlog is no larger than it was before.
	Followed int64 // the slots for which it was followed
	// After is nil if the backlog came back, or the burst did not drain. Otherwise it is the last part of those slots.
	After *Counts
	// CutShort means that the run's slots ended before the backlog came back, and before the usual limit of work.
	CutShort bool

	Events int64 // the arrivals and the attempts of the background, from the first slot to the last
}
