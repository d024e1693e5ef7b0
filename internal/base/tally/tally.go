package tally

// Tally counts what happened in a span of slots. Sums that could pass 2⁶³
// are held as float64, which is exact up to 2⁵³ and never wraps.
type Tally struct {
	Slots     int64
	Arrivals  int64 // includes lost packets; in a saturated network, those that replace the ones that left
	Successes int64
	Losses    int64 // packets that a full buffer cost, that met the retry limit, or of which no repeat was heard
	Backlog   int64 // packets in the network when the span ended
	// Collisions counts the (slot, channel) pairs with two senders or more.
	Collisions int64

	Attempts    float64
	BusySlots   float64 // (node, slot) pairs with a packet
	PacketSlots float64 // (packet, slot) pairs
	// DelaySum is the total delay of the delivered packets, in slots. Packets are timed one by one if they can be lost,
	// if there is a Deadline, if the access is not slotted, or if Observe.Delays is set. Otherwise, and with saturated
	// traffic, DelaySum is PacketSlots, which by Little's law has the same mean in a steady state.
	DelaySum float64
	// AgeSum is the age of information, summed over the nodes and integrated over time, in slots squared. It is zero
	// unless the run measures the age.
	AgeSum float64

	// Missed counts the attempts that no other sender stopped, but that the receiver failed all the same.
	Missed int64
	// Captured counts the attempts that shared their channel, but that capture or decoding saved from the collision.
	// Some of them may then have been missed.
	Captured int64
	// Duplicates is the attempts that were heard, less the Successes. It is zero unless there are repeats. A packet is
	// then a success only once its last repeat has been sent, so a short span may have a negative count.
	Duplicates int64
	// Late counts the delivered packets whose delay was over the Deadline.
	Late int64
	// Refused counts those of the Losses that found a full buffer, and so never came to the head of a queue.
	Refused int64
	// Unexplained counts those of the Losses whose cause is not known. An engine leaves it zero. Only results that were
	// stored before format 4, of a network with both a buffer and a retry limit, have any.
	Unexplained int64

	// Cell is nil unless the network is a LoRaWAN cell. Tallies share it, so it must never be changed.
	Cell *CellTally
}

// HeardAttempts counts the attempts that the receiver heard.
func HeardAttempts(t Tally) int64 {
	if t.Cell != nil {
		return t.Cell.Decoded
	}
	return t.Successes + t.Duplicates
}

// Departures counts the packets that left the head of a queue: those delivered, and those dropped or displaced there.
func Departures(t Tally) int64 { return t.Successes + t.Losses - t.Refused }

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
		AgeSum:      t.AgeSum + next.AgeSum,
		Duplicates:  t.Duplicates + next.Duplicates,
		Missed:      t.Missed + next.Missed,
		Captured:    t.Captured + next.Captured,
		Late:        t.Late + next.Late,
		Refused:     t.Refused + next.Refused,
		Unexplained: t.Unexplained + next.Unexplained,
		Cell:        AddCells(t.Cell, next.Cell),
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
	Phases []PhaseTally // by phase, up to the deepest one seen; with a protocol, by failures up to 63
	// AccessDelays is filled in if Observe.Delays is set, with saturated traffic too, but not in a burst.
	AccessDelays AccessDelays
	// Ages has the distribution of the age of information over the nodes and over time, if the run measures the age. It
	// is in rising order, without empty bins.
	Ages []AgeBin
	// SlotsAbove counts the slots in which G_t, the expected number of attempts
	// given the state before arrivals, exceeded Observe.Threshold.
	SlotsAbove int64
	Streaks    Streaks
	Trace      []int64 // one node's queue length at the end of each window
	// Fairness is Jain's index of the nodes' successes, from 1/n to 1, or 0 if there were none.
	Fairness float64
	// Unheard counts the nodes that had no success. It covers only nodes with periodic traffic that can lose packets.
	Unheard float64

	// Deployment is nil unless the network is a LoRaWAN cell.
	Deployment *Deployment

	// Classes has the counts of each class, if the network has classes. Collisions, Missed and Captured are counted
	// only for the whole network.
	Classes []Counts

	// Controls has the control variates, if Observe.Controls is set. There are none with classes, with periodic
	// traffic, without slots, or if a packet can pass through over 256 phases. There may also be none if an idle node
	// is certain to get a packet and send it, or if a mean wait is over 10¹² slots.
	Controls []Control

	// The remaining fields describe a burst. In a burst, the Tally's Slots run up to and including the slot in which
	// the last packet left, or in which the run stopped. The Tally's Backlog is the packets that had not left by then.

	// DeliveredAttempts is the total of the attempts that the delivered packets took.
	DeliveredAttempts float64
	// Unused is the part of the last slot that remained after the last packet had left. It is 0 with slotted access.
	Unused float64
	// Jammed means that the burst was given up, because its packets had all but ceased to get through.
	Jammed bool
	// Background is nil unless the burst has a background. The other counts of the whole network are then those of the
	// burst's classes alone, and a class of the background has what happened to it while the burst lasted.
	Background *Background

	timeline []Tally // see [Timeline]
}

// Timeline returns a replication's tally in each period, from slot 0 and so with the warm-up. The last period may be
// shorter than the others. The result is nil unless the configuration asked for a timeline. Timeline is not a method,
// because package fastsim makes Counts public, and every method with it.
func Timeline(c Counts) []Tally { return c.timeline }

// SetTimeline replaces what [Timeline] returns.
func SetTimeline(c *Counts, periods []Tally) { c.timeline = periods }

// Control is a control variate: a quantity whose expectation the model gives, so that its noise can be regressed out
// of the other counts. The set of controls may change with fastsim.EngineVersion.
type Control struct {
	// Name begins with what is counted: arrivals, losses, queueings (arrivals that join a queue), waits, successes,
	// collisions or a gain. For a StateChange, it names a part of the state.
	Name string
	// Group is the phase that the control concerns. If there are over nine phases, those after phase 0 are pooled into
	// eight groups.
	Group int
	Kind  ControlKind
	// Observed and Expected have a value for each window, or just one if the run has no windows.
	// Expected sums, over the slots, the expectation given the state before the slot.
	Observed, Expected []float64
}

// ControlKind says when a control's Observed and Expected have the same mean.
type ControlKind string

// These are the kinds of control variate.
const (
	// EventCount is a number of events. Observed and Expected have the same mean from any start, over any horizon.
	EventCount ControlKind = "count"
	// QueueSum is like EventCount, but each event is weighted, such as by its node's queue length or by its wait.
	QueueSum ControlKind = "sum"
	// StateChange is the change in a part of the state. It has no Expected, and has mean zero only in a steady state.
	StateChange ControlKind = "change"
	// Weighted sums, over the slots, what happened less its expectation, times a measure of the state before the slot.
	// Its Expected is zero, and so is its mean from any start.
	Weighted ControlKind = "weighted"
)

// AccessDelays describes the times that packets spent at the head of their queues, until they were delivered or
// dropped. It has each packet that left in the measured slots, with the whole of its time.
type AccessDelays struct {
	Packets int64
	Sum     float64    // in slots
	Squares float64    // the sum of the squared times, in slots squared
	Bins    []DelayBin // in rising order, without empty bins
}

// DelayBin counts the packets whose delay was from Low to High slots.
// Below 256 a bin holds one value, and above that it is narrower than 1/128 of Low. If the access is not slotted, Low
// and High are in 4,096ths of a slot.
type DelayBin struct {
	Low, High int64
	Packets   int64
}

// AgeBin says how long the nodes had an age from Low to High slots. The bins and their units are those of a [DelayBin].
// Weight counts the (node, slot) pairs, or without slots the pairs of a node and a 4,096th of a slot.
type AgeBin struct {
	Low, High int64
	Weight    float64
}

// PhaseTally counts what head-of-line packets did in one phase. A packet is in a phase until its attempt has ended.
type PhaseTally struct {
	Attempts  float64
	Successes float64
	BusySlots float64
}

// AddPhases adds the tallies of some phases to a total, which it lengthens if need be and returns.
func AddPhases(total, phases []PhaseTally) []PhaseTally {
	for i, phase := range phases {
		if i == len(total) {
			total = append(total, PhaseTally{})
		}
		total[i].Attempts += phase.Attempts
		total[i].Successes += phase.Successes
		total[i].BusySlots += phase.BusySlots
	}
	return total
}

// Streaks describes the runs of successes by one node with no other node's
// success between them.
type Streaks struct {
	Count   int64 // the number of runs
	Longest int64 // the successes in the longest run
}
