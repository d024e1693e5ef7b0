package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// station is the state of one node, in the scheduler.
type station struct {
	packets    uint32 // with the head
	collisions int32  // of the head; in an idle station, the next of the free list
}

// stations holds the nodes. Idle ones are alike, so a packet that finds its node idle
// may wake any, and takes the one that was busy last. That keeps the rest out of the
// processor's cache, and out of physical memory.
type stations struct {
	// all counts from 1, as the wheel does. Station 0 is never busy.
	all  []station
	used int32 // the stations past this one have never been busy
	free int32 // the first of a list of the other idle ones
	busy int64
	// lasting means that each node keeps its own station, as they are few or the run tells them apart.
	lasting bool
}

// cachedStations is how many fit in a processor's cache anyway.
const cachedStations = wheel.Span / 2

func newStations(nodes int) stations {
	return stations{all: make([]station, max(wheel.Span, 1+nodes)), lasting: nodes <= cachedStations}
}

// inUse returns the stations that may be busy, by id.
func (s *stations) inUse() []station { return s.all[:s.used+1] }

// nameOf turns a station's id into one that counts from 0.
func nameOf(id int32) uint32 { return uint32(id - 1) }

// take returns an idle station, and counts it as busy.
func (s *stations) take() int32 {
	s.busy++
	id := s.free
	if id == wheel.None {
		s.used++
		return s.used
	}
	s.free = s.all[id].collisions
	return id
}

// claim counts a given idle station as busy, where stations are lasting.
func (s *stations) claim(id int32) {
	s.busy++
	s.used = max(s.used, id)
}

// rest takes back a station that has sent its last packet.
func (s *stations) rest(id int32) {
	s.busy--
	s.all[id], s.free = station{collisions: s.free}, id
}

func (s *stations) vacateAll() {
	clear(s.inUse())
	s.used, s.free, s.busy = 0, wheel.None, 0
}
