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

// station is a node. A head's owner is its index, among those of all classes.
type station struct {
	packets uint32
	epoch   uint32 // of ready, without slots
	since   int64  // the stamp of its head's arrival
	// ready is the tick at which its silence ends. With sensing, it is the idle slot in which its
	// window's wait ends, or the step from which it tosses coins.
	ready int64
}

// class is some stations, with their parts and their books.
type class struct {
	*record.Log
	spec   record.Spec
	first  uint32       // station
	mark   wheel.Packet // on its packets, wherever they are
	room   uint32       // the packets that can wait behind a head
	timed  bool         // its packets are, unless it is saturated
	source source

	rule                   backoff.Rule      // with sensing
	waits                  backoff.Unslotted // without
	sendsAtOnce            bool              // a packet that finds its node idle never waits, without slots
	mayPass                bool              // and a lone attempt takes no draw, and is no end of a burst or a walk
	mostCounted, exhausted uint32            // failures
	// In ticks: an attempt that succeeds, one that fails, and the silences after each.
	success, failure, rest, retryRest int64

	busy int64
	// As in a [record.Stretch], these have the tick at which each ceased to count, less that at which it began.
	busyTicks, addedTicks float64
}

func newClass(spec record.Spec, index int, first uint32, log *record.Log) *class {
	c := &class{
		Log: log, spec: spec, first: first, mark: wheel.Mark(index), room: math.MaxUint32 - 1, timed: !spec.IsSaturated(),
		success: ticksOf(spec.Airtime), failure: ticksOf(spec.CollisionTime), rest: ticksOf(spec.Silence),
		retryRest:   ticksOf(max(spec.Silence, float64(spec.Backoff.Wait))),
		mostCounted: uint32(min(spec.Backoff.Cutoff, record.MaxPhase+1)), exhausted: wheel.MostMarkedFailures,
	}
	switch {
	case spec.MaxAttempts > 0:
		c.mostCounted, c.exhausted = uint32(spec.MaxAttempts), uint32(spec.MaxAttempts)
	case spec.Traffic.Arrivals == model.OneEach:
		c.mostCounted = c.exhausted
	}
	if spec.Buffer > 0 {
		c.room = uint32(spec.Buffer - 1)
	}
	if spec.Access == model.Sensing {
		c.rule = backoff.New(spec.Backoff)
	} else {
		c.waits = backoff.NewUnslotted(spec.Backoff)
		c.sendsAtOnce = c.waits.SendsAtOnce() && c.rest == 0
	}
	return c
}

func (c *class) rekey(seed uint64, stream int) {
	if c.spec.Access == model.Sensing {
		c.rule.Rekey(seed, stream)
	} else {
		c.waits.Rekey(seed, stream)
	}
	c.source.gaps.Rekey(seed, stream, variate.ForArrivals)
	c.source.picks.Rekey(seed, stream, variate.ForSenders)
	c.source.taken = drawnAhead
}

func (c *class) head(station, failures uint32) wheel.Packet {
	return wheel.NewPacket(station, failures) | c.mark
}

func failuresOf(head wheel.Packet) uint32 { return (head &^ wheel.Marks).Failures() }

// stamp returns the present time as a delay is measured, which is coarser than a tick so that any run's fits a word.
func (e *Engine) stamp() int64 {
	return e.starts.start*model.StampsPerSlot + e.now/(ticksPerSlot/model.StampsPerSlot)
}

// join gives a station a packet, and reports whether that is its head.
func (e *Engine) join(c *class, index uint32) (isHead bool) {
	s, since := &e.stations[index], float64(e.now-e.opened)
	c.Stretch.Arrivals++
	if s.packets > c.room {
		if c.Stretch.Losses++; c.spec.Buffer == 0 {
			e.fail("a queue would exceed %d packets; shorten the run or set a buffer", int64(c.room))
		}
		return false
	}
	c.addedTicks -= since
	if e.spend(1); s.packets > 0 {
		if c.source.ages != nil && !c.source.ages.Stamp(index-c.first, s.packets, e.stamp()) {
			e.fail("over %d packets are waiting, too many to time in the memory there is; lower the buffer", c.Backlog)
		}
		s.packets++
		return false
	}
	s.packets, s.since = 1, e.stamp()
	c.busy, c.busyTicks = c.busy+1, c.busyTicks-since
	return true
}

// settle ends an attempt. It returns the station's head, if it still has one, and whether the packet that was sent has left.
func (e *Engine) settle(c *class, head wheel.Packet, heard bool) (next wheel.Packet, busy, left bool) {
	index, failures := head.Owner(), failuresOf(head)
	c.Stretch.Attempts++
	switch failed := min(failures+1, c.mostCounted); {
	case heard:
		e.deliver(c, index, failures)
	case failed == c.exhausted && c.spec.MaxAttempts > 0:
		c.Stretch.Losses++
	default:
		if failed == c.exhausted || failed > record.MaxPhase && c.spec.Backoff.Cutoff > record.MaxPhase {
			failed = failures
			e.fail(record.TooDeep, int64(failures))
		}
		e.spend(0)
		return c.head(index, failed), true, false
	}
	return c.head(index, 0), e.leave(c, index), true
}

func (e *Engine) deliver(c *class, index, failures uint32) {
	if c.Stretch.Successes++; c.Delays != nil {
		c.Delays.Add(e.stamp()-e.stations[index].since, 1)
	}
	if c.Watch != nil {
		c.Watch.Succeeded(index-c.first, 0)
	}
	if c.Heard != nil {
		c.Heard[index-c.first] = true
	}
	if e.finite {
		c.Finite.DeliveredAttempts += float64(failures + 1)
	}
}

// leave takes a station's head, and reports whether another follows.
func (e *Engine) leave(c *class, index uint32) (busy bool) {
	if !c.timed {
		c.Stretch.Arrivals++
		e.spend(0)
		return true
	}
	s, since := &e.stations[index], float64(e.now-e.opened)
	c.addedTicks += since
	if e.spend(-1); e.added <= e.low {
		e.noteFall()
	}
	if s.packets--; s.packets > 0 {
		if c.source.ages != nil {
			s.since = c.source.ages.NextHead(index-c.first, s.packets, s.since, e.stamp())
		}
		return true
	}
	if c.busy, c.busyTicks = c.busy-1, c.busyTicks+since; e.finite && c.busy+c.Finite.Awaited == 0 {
		e.drained(c)
	}
	return false
}

// keepTime gives a class what it needs to time its packets.
func (e *Engine) keepTime(c *class) {
	c.Delays = record.NewDelays(c.spec)
	if c.spec.Traffic.Arrivals == model.OneEach {
		return
	}
	c.source.ages = traffic.NewAges(c.spec)
	switch {
	case c.spec.Buffer > 0:
	case c.source.clocks != nil:
		c.source.ages.Unstamped = func(node, behind uint32, _, now int64) int64 {
			slot, after := c.source.clocks.FirstBehind(node, behind, now/model.StampsPerSlot, float64(now%model.StampsPerSlot)/model.StampsPerSlot, &c.source.ages.Random)
			return min(now, slot*model.StampsPerSlot+int64(math.Floor(after*model.StampsPerSlot)))
		}
	default:
		// Poisson arrivals are uniform over the time since the head's, given how many they are.
		c.source.ages.Unstamped = func(_, behind uint32, since, now int64) int64 {
			return max(0, since) + int64(float64(float64(now-max(0, since))*c.source.ages.Random.Least(int64(behind)))+0.5)
		}
	}
}
