package continuous

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// class is a range of nodes that are alike, with their traffic, their backoff and their counters.
type class struct {
	*record.Log
	spec      record.Spec
	firstNode uint32       // the index of the class's first node
	tag       wheel.Packet // is on all of the class's packets
	maxBehind uint32       // the most packets that can wait behind a head
	saturated bool
	source    source

	sensingBackoff   backoff.Rule
	unslottedBackoff backoff.Unslotted
	needsNoFirstWait bool   // in pure Aloha, a new head is sent as soon as its node's silence is over
	sendsAtOnce      bool   // there is no silence either, so a packet that finds its node idle never waits
	mayDeliverAlone  bool   // such a packet also succeeds if it is alone, with no draw; see unslotted.deliverAlone
	maxFailures      uint32 // a head's count of failures stops here, as more would change nothing
	dropFailures     uint32 // a head is dropped when its failures reach this

	successTicks      int64 // the length of an attempt that succeeds, and of every attempt in pure Aloha
	failureTicks      int64 // the length of an attempt that fails, with sensing
	silenceTicks      int64 // the silence after a packet has left, in pure Aloha
	retrySilenceTicks int64 // the silence before a retry's wait, in pure Aloha

	busy int64 // the nodes that have a packet
	// These sum the time of the busy nodes and of the added packets. The tick of the stretch at which one begins to
	// count is subtracted, and the tick at which it ceases to is added.
	busyTicks, addedTicks float64

	// These have a stamp for each of the class's nodes. Each is nil unless the run needs it.
	lastDepartures    []int64 // when a packet last left the node, for the access delays
	staysCountedUntil []int64 // how far the node's time has been added to the tallies by phase
}

// newClass returns the class with the given index, whose nodes start at firstNode.
func newClass(spec record.Spec, index int, firstNode uint32, log *record.Log) *class {
	c := &class{
		Log:               log,
		spec:              spec,
		firstNode:         firstNode,
		tag:               wheel.ClassTag(index),
		maxBehind:         spec.MaxBehind(),
		saturated:         spec.IsSaturated(),
		maxFailures:       uint32(min(spec.Backoff.Cutoff, record.MaxPhase+1)),
		dropFailures:      wheel.MaxTaggedFailures,
		successTicks:      ticksOf(spec.Airtime),
		failureTicks:      ticksOf(spec.CollisionTime),
		silenceTicks:      ticksOf(spec.Silence),
		retrySilenceTicks: ticksOf(max(spec.Silence, spec.Backoff.Wait)),
	}
	switch {
	case spec.MaxAttempts > 0:
		c.maxFailures = uint32(spec.MaxAttempts)
		c.dropFailures = uint32(spec.MaxAttempts)
	case spec.Traffic.Arrivals == model.OnePacketEach:
		c.maxFailures = c.dropFailures // A burst reports the attempts that its packets took.
	}
	if spec.Access == model.Sensing {
		c.sensingBackoff = backoff.New(spec.Backoff)
	} else {
		c.unslottedBackoff = backoff.NewUnslotted(spec.Backoff)
		c.needsNoFirstWait = c.unslottedBackoff.SendsAtOnce()
		c.sendsAtOnce = c.needsNoFirstWait && c.silenceTicks == 0
	}
	c.source.gaps.Scale = variate.TicksPerUnit
	if spec.Traffic.Arrivals == model.Random && spec.Traffic.Load > 0 {
		c.source.slotsPerUnit = 1 / spec.Traffic.Load / variate.TicksPerUnit
	}
	return c
}

// rekey switches the class's waits and Poisson arrivals to one of a seed's random streams.
func (c *class) rekey(seed uint64, stream int) {
	if c.spec.Access == model.Sensing {
		c.sensingBackoff.Rekey(seed, stream)
	} else {
		c.unslottedBackoff.Rekey(seed, stream)
	}
	c.source.gaps.Rekey(seed, stream, variate.ForArrivals)
	c.source.picks.Rekey(seed, stream, variate.ForSenders)
	c.source.taken = batchSize
}

// packet returns a packet that is tagged with the class, and owned by the node with the given index.
func (c *class) packet(index, failures uint32) wheel.Packet {
	return wheel.NewPacket(index, failures) | c.tag
}

// failuresOf returns the failures of a tagged packet.
func failuresOf(head wheel.Packet) uint32 { return (head &^ wheel.TagBits).Failures() }

// keepOptionalRecords gives the class the records that the run asks for, other than the delays.
func (c *class) keepOptionalRecords() {
	c.Observer = record.NewObserver(c.spec)
	if c.spec.Observe.Phases {
		c.staysCountedUntil = make([]int64, c.spec.Nodes)
	}
	c.AccessDelays = record.NewAccessDelays(c.spec)
	if c.AccessDelays != nil {
		c.lastDepartures = make([]int64, c.spec.Nodes)
	}
}

// timePackets makes the class record the delay of each packet.
func (c *class) timePackets() {
	c.Delays = record.NewDelays(c.spec)
	if c.spec.Traffic.Arrivals == model.OnePacketEach {
		return // No packet of a burst waits behind another.
	}
	c.source.arrivalTimes = traffic.NewArrivalTimes(c.spec)
	if c.spec.Buffer > 0 {
		return // A finite buffer stores each arrival time, and draws none.
	}
	if c.source.clocks != nil {
		c.source.arrivalTimes.DrawNext = c.source.drawPeriodicArrival
	} else {
		c.source.arrivalTimes.DrawNext = c.source.drawPoissonArrival
	}
}

// drawPeriodicArrival draws the stamp at which the first of the packets behind a node's head arrived from its timer.
func (s *source) drawPeriodicArrival(node, behind uint32, _, now int64) int64 {
	nowSlot := now / model.StampsPerSlot
	nowFraction := float64(now%model.StampsPerSlot) / model.StampsPerSlot
	slot, after := s.clocks.FirstBehind(node, behind, nowSlot, nowFraction, &s.arrivalTimes.Random)
	return min(now, slot*model.StampsPerSlot+int64(math.Floor(after*model.StampsPerSlot)))
}

// drawPoissonArrival draws the stamp at which the first of the packets behind a head arrived. Given their number,
// Poisson arrivals are uniform over the time since the head's own arrival.
func (s *source) drawPoissonArrival(_, behind uint32, headArrival, now int64) int64 {
	from := max(0, headArrival)
	share := s.arrivalTimes.Random.MinOfUniforms(int64(behind))
	return from + int64(float64(float64(now-from)*share)+0.5)
}
