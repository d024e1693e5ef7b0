// Package tally declares what a simulation counts. The engines fill these types in, package
// fastsim makes them public, and the statistics read them.
package tally

// Tally counts what happened in a stretch of slots. Sums that could pass 2⁶³
// are held as float64, which is exact up to 2⁵³ and never wraps.
type Tally struct {
	Slots     int64
	Arrivals  int64 // with those lost; in a saturated network, the replacements
	Successes int64
	Losses    int64
	Backlog   int64 // packets in the network when the stretch ended
	// Collisions counts the (slot, channel) pairs with two senders or more.
	Collisions int64

	Attempts    float64
	BusySlots   float64 // (node, slot) pairs with a packet
	PacketSlots float64 // (packet, slot) pairs
	// DelaySum is the total delay of the delivered packets. Unless packets can
	// be lost or Observe.Delays is set, it is PacketSlots, which by Little's law
	// has the same mean in a steady state.
	DelaySum float64

	// Missed counts the attempts that no other sender stopped, and that failed all the same. Captured counts
	// those that no other stopped though they were not alone, whatever then became of them.
	Missed, Captured int64
	Late             int64 // delivered packets whose delay was over the Deadline
}

// Then returns the tally of t followed by next.
func (t Tally) Then(next Tally) Tally {
	return Tally{
		Slots:       t.Slots + next.Slots,
		Arrivals:    t.Arrivals + next.Arrivals,
		Successes:   t.Successes + next.Successes,
		Losses:      t.Losses + next.Losses,
		Backlog:     next.Backlog,
		Collisions:  t.Collisions + next.Collisions,
		Attempts:    t.Attempts + next.Attempts,
		BusySlots:   t.BusySlots + next.BusySlots,
		PacketSlots: t.PacketSlots + next.PacketSlots,
		DelaySum:    t.DelaySum + next.DelaySum,
		Missed:      t.Missed + next.Missed,
		Captured:    t.Captured + next.Captured,
		Late:        t.Late + next.Late,
	}
}

// Counts is the result of one replication, over its measured slots.
type Counts struct {
	Tally
	// InitialBacklog is the packets in the network when measuring began. It and the Tally's
	// Backlog are recounts of the state, and Run fails unless they balance the other counts.
	InitialBacklog int64
	Windows        []Tally // one for each of Config.Windows

	Delays []DelayBin   // in rising order, without empty bins
	Phases []PhaseTally // by phase, up to the deepest one seen
	// SlotsAbove counts the slots in which G_t, the expected number of attempts
	// given the state before arrivals, exceeded Observe.Threshold.
	SlotsAbove int64
	Streaks    Streaks
	Trace      []int64 // one node's queue length at the end of each window
	// Fairness is Jain's index of the nodes' successes, from 1/n to 1, or 0 if there were none.
	Fairness float64
	// Unheard counts the nodes that had no success, among those with periodic traffic and a way to lose packets.
	Unheard float64

	// Classes has the counts of each, if the network has any. Collisions, Missed and Captured
	// are counted only for the whole.
	Classes []Counts

	// Controls is empty with classes or periodic traffic, without slots, or if a packet can pass through over 256 phases. It may be too if a
	// send and an arrival are certain at an idle node, or a mean wait is over 10¹² slots.
	Controls []Control

	// Of a burst, the Tally's Slots run up to and including the one in which the last packet
	// left, or in which the run stopped. Its Backlog is the packets that had not left by then.

	// DeliveredAttempts is the attempts of a burst's delivered packets.
	DeliveredAttempts float64
	// Unused is the part of the last of those Slots that was left after the last packet, if the access is not slotted.
	Unused float64
	// Jammed means that a burst was given up, as its packets had all but ceased to get through.
	Jammed bool

	timeline []Tally // see [Timeline]
}

// Timeline returns a replication's tally in each period from slot 0, and so with the warm-up.
// The last period may be shorter. It is nil unless the configuration asked for a timeline.
// It is no method, since package fastsim makes Counts public, and with it every method.
func Timeline(c Counts) []Tally { return c.timeline }

// SetTimeline replaces what [Timeline] returns.
func SetTimeline(c *Counts, periods []Tally) { c.timeline = periods }

// Control is a quantity whose expectation the model gives, so that its noise can be
// taken out of the other counts. Which there are may change with EngineVersion.
type Control struct {
	// Name begins with what is counted: arrivals, losses, queueings (arrivals that join a
	// queue), waits, successes, collisions or a gain; or it names a part of the state.
	Name string
	// Group is the phase concerned. With more than nine, those past phase 0 are pooled.
	Group int
	Kind  ControlKind
	// Observed and Expected have a value for each window, or one if there are none.
	// Expected sums, over the slots, the expectation given the state before the slot.
	Observed, Expected []float64
}

// ControlKind says when a control's Observed and Expected have the same mean.
type ControlKind string

// The kinds of control.
const (
	// EventCount is a number of events. Its means agree from any start, over any horizon.
	EventCount ControlKind = "count"
	// QueueSum is the same, with each event weighed, as by its node's queue length or its wait.
	QueueSum ControlKind = "sum"
	// StateChange is the change in part of the state. It has no Expected, and a mean of
	// zero in a steady state only.
	StateChange ControlKind = "change"
	// Weighted is a sum over the slots of what happened less its expectation, each times a measure
	// of the state before the slot. Its Expected is zero, from any start.
	Weighted ControlKind = "weighted"
)

// DelayBin counts the delivered packets whose delay was from Low to High slots.
// Below 256 a bin holds one value; above, it is narrower than 1/128 of Low. If the access is not
// slotted, they count 4,096ths of a slot.
type DelayBin struct {
	Low, High int64
	Packets   int64
}

// PhaseTally counts what head packets did in one phase.
type PhaseTally struct {
	Attempts  float64
	Successes float64
	BusySlots float64
}

// Streaks describes the runs of successes by one node with no other node's
// success between them.
type Streaks struct {
	Count   int64
	Longest int64
}
