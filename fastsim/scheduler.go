package fastsim

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// scheduler simulates a network with a window, a wait or several channels. Each head
// packet draws the slot of its next attempt at once, and is booked for it on a wheel.
type scheduler struct {
	core
	stations
	backoffs backoffs
	due      *wheel.Wheel
	channels *channels // nil if there is one
	block    *block    // nil unless the run suits blocks

	// With sendsAtOnce, a packet that finds its node idle is certain to be sent on one of several
	// channels. It is only counted among the slot's fresh ones, and takes a station if it collides.
	sendsAtOnce bool
	fresh       int64

	cutoff      int32 // the last phase, or maxPhase if that comes first
	mostCounted int32 // the collisions that a head needs to remember
	exhausted   int32 // the collisions at which a packet is lost, or −1

	// Each of these is nil unless the run needs it.
	since    []int64 // by station: the slot in which its head arrived, if packets are timed
	begun    []int64 // by station: the slot in which its backoff begins, for a Walker
	inPhase  []int64 // busy stations by phase, for the observer
	controls *waitControls
	followed bool // one of the last three is at work, or the observer is
}

func newScheduler(config Config) *scheduler {
	s := newBareScheduler(config)
	s.watch, s.lasting = newObserver(config), s.lasting || config.Observe.tellsNodesApart()
	s.sendsAtOnce = s.sendsAtOnce && s.watch == nil
	if config.timesPackets() {
		s.delays = newDelayTracker(config)
	}
	if suitsBlocks(config) {
		s.block = &block{arrivals: make([]drawnArrival, 0, 2*maxSteppedLoad*blockSlots)}
	}
	// In a block, it costs less to keep the slots than to ask whether to.
	if s.delays != nil || s.block != nil {
		s.since = make([]int64, len(s.all))
	}
	return s
}

// newBareScheduler returns one that keeps no record of any node or packet.
func newBareScheduler(config Config) *scheduler {
	s := &scheduler{
		core: newCore(config), stations: newStations(config.Nodes),
		backoffs: newBackoffs(config.Network), due: wheel.New(config.Nodes),
		cutoff: int32(min(config.Cutoff, maxPhase+1)), exhausted: -1,
	}
	if s.mostCounted = s.cutoff; config.MaxAttempts > 0 {
		s.mostCounted, s.exhausted = int32(config.MaxAttempts), int32(config.MaxAttempts)
	}
	if config.Channels > 1 {
		s.channels, s.sendsAtOnce = newChannels(config.Network), s.backoffs.table[0].window == 1
	}
	return s
}

func (s *scheduler) rekey(seed uint64, replication int) {
	s.arrivalGaps.Rekey(seed, replication, variate.ForArrivals)
	s.backoffs.rekey(seed, replication)
	if s.channels != nil {
		s.channels.choices.Rekey(seed, replication, variate.ForChannels)
	}
}

func (s *scheduler) begin(replication int) {
	s.rekey(s.config.Seed, replication)
	packets, collisions := s.restart(replication)
	s.stretch, s.followed = stretch{}, false
	s.vacateAll()
	s.due.Reset()
	if packets == 0 {
		return
	}
	clear(s.since)
	for range s.config.Nodes {
		id := s.take()
		s.all[id] = station{packets, int32(collisions)}
		s.book(id, int32(collisions), 0)
	}
}

func (s *scheduler) beginMeasuring() {
	s.forgetWarmup()
	s.followed = s.watch != nil || s.controls != nil
	if s.config.Observe.Phases {
		clear(s.inPhase)
		for _, node := range s.inUse() {
			s.moveAmongPhases(node, 1)
		}
	}
	if s.controls != nil {
		s.controls.begin(s.clock, s.inUse())
	}
}

func (s *scheduler) simulate(slots int64) Tally {
	if s.clock == 0 {
		slots = min(slots, trialSlots)
	}
	busy := 4*s.stretch.attempts > s.stretch.slots // the last stretch was
	s.openStretch(slots)
	repeat := func(part func()) {
		for !s.stretch.over() {
			part()
		}
	}
	switch {
	case busy && s.block != nil && s.followed:
		repeat(s.followBlock)
	case busy && s.block != nil:
		s.due.Unmarked(func() { repeat(s.sweepBlock) })
	case busy && !s.followed && slots >= wheel.Span:
		s.due.Unmarked(s.sweep)
	default:
		repeat(s.step)
	}
	return s.closeStretch()
}

func (s *scheduler) closeWindow(window Tally) []Control {
	if s.controls == nil {
		return nil
	}
	s.controls.closeWindow(window, s.inUse())
	return s.controls.list
}

func (s *scheduler) tracedQueue() int64 { return int64(s.all[1].packets) }
