package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// cachedNodes is the most nodes whose state fits in a processor's cache anyway.
const cachedNodes = 1 << 15

// Class is the state of some nodes that are alike. Its nodes are indexed from 0.
//
// A node keeps its index for the whole replication, unless the class is pooled. Then a packet that finds its node idle
// wakes the node that was busy last in its place, which is just as good because idle nodes are alike. That keeps the
// other nodes of a large network out of the cache, and out of physical memory.
type Class struct {
	*record.Log // a network without classes shares its own with its one class
	clock
	Busy int64 // the nodes that have a packet
	// These sum the time of the busy nodes and of the packets. The tick of the stretch at which one begins to count is
	// subtracted, and the tick at which it ceases to is added.
	busyTicks, packetTicks float64

	// Packets has the queue length of each node, with its head. In a pooled class it ends with the last node that has
	// ever been busy.
	Packets []uint32
	// Each of these has an entry for each node, and is nil unless the run needs it.
	headArrivals      []int64         // the stamp at which its head arrived or, if packets are not timed, woke it
	lastDepartures    []int64         // the stamp at which a packet last left it
	staysCountedUntil []int64         // the stamp up to which its time has been added to the tallies by phase
	newest            []int64         // the stamp at which its newest delivered packet was made
	displacedStays    []int64         // the stamps that displaced heads have spent in its present phase
	attemptBegan      []optionalStamp // when the attempt that is on the air began
	firstHeard        []optionalStamp // when its head was first heard, with repeats or in a cell
	// ReadyAt belongs to the engine, which keeps there the time that becomes a saved node's ReadyIn.
	ReadyAt []int64

	arrivalTimes *traffic.ArrivalTimes // of the packets behind the heads; nil unless there can be any to time
	pool         []uint32              // a stack of the idle nodes in Packets, if the class is pooled
	idleWaiting  *nodeSet              // the idle nodes that may have something to save; nil if none can

	tag          wheel.Packet // the packet of node 0
	maxBehind    uint32       // the most packets that can wait behind a head
	lastCounted  wheel.Packet // from this head on, failures are not counted, as more would change nothing
	firstDropped wheel.Packet // from this head on, a packet has failed too often to be sent again
	isPooled     bool
	isSaturated  bool
	isBurst      bool
	hasExtras    bool  // the class has a wait formula or repeats, tracks the age, or drops the oldest packet
	onlyCounts   bool  // see keepsOnlyCounts
	onlyDelays   bool  // a delivery that leaves its node idle needs no record but its delay
	isObserved   bool  // the class has an Observer, and the warm-up is over
	endSlot      int64 // the slot after the last packet of a burst left, or wheel.Never

	// MostOnlyPass is set by an engine if few packets will be stored, so that the queues are not worth fetching.
	MostOnlyPass bool
	prefetched   int64 // is never read; storing it keeps the compiler from dropping the loads of prefetch

	network *Network
	Spec    record.Spec
	Feed    traffic.Feed
	// The class has one of these two backoffs, as its access needs.
	Backoff          backoff.Rule
	UnslottedBackoff backoff.Unslotted
	protocol         *backoff.Protocol // nil unless a wait formula takes the backoff's place

	fastArrivals, fastDepartures int64 // let a test see that the fast paths of batch.go ran
}

// newClass returns the empty class that has a given index in a network. It counts in a log.
func newClass(network *Network, index int, log *record.Log) *Class {
	spec := network.Spec.OfClass(index)
	c := &Class{
		Log:         log,
		clock:       newClock(spec),
		Packets:     make([]uint32, spec.Nodes),
		tag:         wheel.NewPacket(index, 0),
		maxBehind:   spec.MaxBehind(),
		isPooled:    spec.Nodes > cachedNodes && !needsIdentity(spec),
		isSaturated: spec.IsSaturated(),
		isBurst:     spec.Traffic.Arrivals == model.OnePacketEach,
		network:     network,
		Spec:        spec,
		Feed:        traffic.NewFeed(spec),
		protocol:    backoff.NewProtocol(spec.Class),
		hasExtras:   spec.HasWaitFormula() || spec.Repeats > 0 || spec.TracksAge() || spec.DropsOldest,
	}
	maxFailures, dropFailures := failureLimits(spec)
	c.lastCounted = c.tag.WithFailures(maxFailures)
	c.firstDropped = c.tag.WithFailures(dropFailures)
	if c.isPooled {
		c.Packets = c.Packets[:0]
		c.pool = make([]uint32, 0, spec.Nodes)
	}
	if spec.Access == model.Unslotted {
		c.UnslottedBackoff = backoff.NewUnslotted(spec.Backoff)
	} else {
		c.Backoff = backoff.New(spec.Backoff)
	}
	if spec.Walks || spec.Access == model.Sensing || spec.Silence > 0 {
		c.ReadyAt = make([]int64, spec.Nodes)
	}
	if spec.Walks && (spec.Access != model.Slotted || c.FollowsProtocol()) {
		c.idleWaiting = newNodeSet(spec.Nodes)
	}
	if spec.Traffic.Arrivals == model.Random && spec.Nodes > cachedNodes && !c.isPooled {
		c.Feed.OnBatch = c.prefetch
	}
	c.keepRecords()
	c.keepStateOfExtras()
	keepsTimes := c.Delays != nil || c.headArrivals != nil || c.idleWaiting != nil
	c.onlyCounts = !keepsTimes && !c.isPooled && !c.isSaturated
	c.onlyDelays = !c.isSaturated && !c.isBurst && c.idleWaiting == nil && c.AccessDelays == nil && c.Heard == nil
	return c
}

// needsIdentity reports whether idle nodes differ from each other, so that each must keep its index. They do if the
// records tell them apart, if their traffic has a memory, if an idle node can be silent or be counting down, or if
// each has an age or variables.
func needsIdentity(spec record.Spec) bool {
	remembers := spec.TracksAge() || spec.HasWaitFormula()
	return remembers || model.TellsNodesApart(spec.Observe) || !spec.HasMemorylessTraffic() ||
		spec.Access != model.Slotted
}

// failureLimits returns the most failures that a head counts, and those at which it is dropped. Without a retry limit,
// a head that reaches the latter has outgrown its counter or the backoff's table of phases, and ends the run.
func failureLimits(spec record.Spec) (maxFailures, dropFailures uint32) {
	switch {
	case spec.MaxAttempts > 0:
		return uint32(spec.MaxAttempts), uint32(spec.MaxAttempts)
	case spec.Backoff.Cutoff > record.MaxPhase:
		return record.MaxPhase + 1, record.MaxPhase + 1
	case spec.Traffic.Arrivals == model.OnePacketEach:
		return wheel.MaxFailures, wheel.MaxFailures // A burst reports the attempts that its packets took.
	case spec.HasWaitFormula(), spec.Receiver.Ramp, spec.IsSteered() && spec.Observe.Phases:
		return wheel.MaxFailures - 1, wheel.MaxFailures // A formula, the receiver or an observer reads the count.
	default:
		return uint32(spec.Backoff.Cutoff), wheel.MaxFailures
	}
}

// keepRecords gives the class the records that the run asks for.
func (c *Class) keepRecords() {
	spec := c.Spec
	allArriveAtStart := c.isSaturated || spec.ArrivesAtOnce() && spec.BurstStart == 0
	if (spec.TimesPackets() || spec.Observe.Phases) && !allArriveAtStart {
		c.headArrivals = make([]int64, spec.Nodes)
	}
	if spec.TimesPackets() {
		c.Delays = record.NewDelays(spec)
		if !c.isBurst {
			c.arrivalTimes = traffic.NewArrivalTimes(spec, c.Feed.FirstBehind)
		}
	}
	c.AccessDelays = record.NewAccessDelays(spec)
	if c.AccessDelays != nil {
		c.lastDepartures = make([]int64, spec.Nodes)
	}
	c.Observer = record.NewObserver(spec)
	if spec.Observe.Phases {
		c.staysCountedUntil = make([]int64, spec.Nodes)
	}
	if spec.CanStarve() {
		c.Heard = make([]bool, spec.Nodes)
	}
}

// keepStateOfExtras gives the nodes the state that the age, repeats and dropping the oldest packet need.
func (c *Class) keepStateOfExtras() {
	spec := c.Spec
	c.Ages = record.NewAges(spec)
	tracksAge := spec.TracksAge() && !spec.Walks
	if tracksAge {
		c.newest = make([]int64, spec.Nodes)
	}
	if spec.Repeats > 0 || spec.IsCell() {
		c.firstHeard = make([]optionalStamp, spec.Nodes)
	}
	attemptsTakeOneSlot := spec.Access == model.Slotted && !spec.IsSteered()
	if !attemptsTakeOneSlot && (spec.DropsOldest || tracksAge && c.isSaturated) {
		c.attemptBegan = make([]optionalStamp, spec.Nodes)
	}
	if spec.DropsOldest && spec.Observe.Phases {
		c.displacedStays = make([]int64, spec.Nodes)
	}
}

// IsBasic reports whether an attempt does nothing but leave its packet delivered, dropped or one failure further on,
// with no record but the counts, the delays and Heard. Only then may a fast path stand for EndAttempt. The answer can
// change between stretches.
func (c *Class) IsBasic() bool { return !c.isObserved && !c.hasExtras }

// OnlyCountsFailures reports whether EndAttempt does nothing with a failed attempt but add it to the stretch's
// Attempts. It then makes no difference which heads have failed. The answer can change between stretches.
func (c *Class) OnlyCountsFailures() bool { return c.IsBasic() && c.lastCounted == c.tag }

// IsPooled reports whether a packet that finds its node idle must wake the one that TakeFromPool gives.
func (c *Class) IsPooled() bool { return c.isPooled }

// IsSaturated reports whether a new packet replaces each one that leaves.
func (c *Class) IsSaturated() bool { return c.isSaturated }

// IsBurst reports whether each node gets just one packet.
func (c *Class) IsBurst() bool { return c.isBurst }

// Head returns a node's head, as it is before its first attempt.
func (c *Class) Head(node uint32) wheel.Packet { return c.tag | wheel.Packet(node) }

// rekey switches the class's waits and arrivals to one of a seed's random streams, from a slot of the epoch on.
func (c *Class) rekey(seed uint64, stream int, slot int64) {
	if c.Spec.Access == model.Unslotted {
		c.UnslottedBackoff.Rekey(seed, stream)
	} else {
		c.Backoff.Rekey(seed, stream)
	}
	if c.FollowsProtocol() {
		c.protocol.Rekey(seed, stream)
	}
	c.Feed.Begin(seed, stream, slot+c.firstSlot())
}

// firstSlot returns the slot at which the class's traffic begins.
func (c *Class) firstSlot() int64 {
	if c.isBurst {
		return c.Spec.BurstStart
	}
	return 0
}

// clearNodes makes every node as it is before a replication.
func (c *Class) clearNodes() {
	clear(c.Packets)
	clear(c.ReadyAt)
	clear(c.staysCountedUntil)
	clear(c.displacedStays)
	clear(c.attemptBegan)
	clear(c.firstHeard)
	if c.lastDepartures != nil {
		clear(c.lastDepartures[:len(c.Packets)])
	}
}

// restart sets the class's clock and counts to 0. Its nodes must be idle.
func (c *Class) restart() {
	c.Restart(0)
	c.Busy = 0
	c.isObserved = false
	if c.FollowsProtocol() {
		c.protocol.Begin()
	}
	c.endSlot = wheel.Never
	if c.isBurst {
		c.Burst.YetToArrive = int64(c.Spec.Nodes)
	}
	if c.isPooled {
		c.Packets = c.Packets[:0]
		c.pool = c.pool[:0]
	}
}

// preload gives an idle node packets that are there at time 0. Nodes must be preloaded in the order of their indexes.
func (c *Class) preload(node, packets uint32) {
	if c.isPooled {
		c.Packets = c.Packets[:node+1]
	}
	c.Packets[node] = packets
	if c.headArrivals != nil {
		c.headArrivals[node] = 0
	}
	c.Busy++
	if c.countsInBacklog() {
		c.Backlog += int64(packets)
	}
}

// countsInBacklog reports whether the class's packets count in the backlog.
func (c *Class) countsInBacklog() bool { return !c.isSaturated || !c.Spec.Walks }

// fail ends the replication, because it has met a limit at the tick now. The format takes that limit. The state must
// stay consistent, since an engine may go on to the end of its stretch.
func (c *Class) fail(now int64, format string, limit int64) {
	c.network.FailIn(c.network.epochStart+now>>c.tickBits, format, limit)
}
