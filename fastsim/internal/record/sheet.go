package record

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// MostGroups bounds the controls, which must be far fewer than a run's windows. With
	// more phases than this, neighbours are pooled.
	MostGroups = 9
	// MostControlledPhases keeps the phases few enough to visit after each stretch.
	MostControlledPhases = 256
)

// Amount counts nodes, and the packets that they hold.
type Amount struct{ Nodes, Packets float64 }

// Add counts a node that holds some packets, with a weight.
func (a *Amount) Add(weight, packets float64) {
	a.Nodes += weight
	a.Packets += float64(weight * packets)
}

// Plus returns the sum with a multiple of another.
func (a Amount) Plus(b Amount, weight float64) Amount {
	return Amount{a.Nodes + float64(weight*b.Nodes), a.Packets + float64(weight*b.Packets)}
}

// Sheet builds a replication's controls, a window at a time. Each window must record the
// same controls, in the same order.
type Sheet struct {
	LastPhase, Groups int

	list  []tally.Control
	next  int       // in the list
	state []float64 // the parts of the state, when the window began
}

// NewSheet returns one for the phases up to a last.
func NewSheet(lastPhase int) Sheet {
	return Sheet{LastPhase: lastPhase, Groups: min(lastPhase+1, MostGroups)}
}

// GroupOf keeps phase 0 apart, and deals the others evenly.
func (s *Sheet) GroupOf(phase int) int {
	if s.LastPhase < MostGroups {
		return min(phase, s.LastPhase)
	}
	return (min(phase, s.LastPhase)*(s.Groups-1) + s.LastPhase - 1) / s.LastPhase
}

// Record adds the window's value to a control.
func (s *Sheet) Record(name string, group int, kind tally.ControlKind, observed, expected float64) {
	if s.next == len(s.list) {
		s.list = append(s.list, tally.Control{Name: name, Group: group, Kind: kind})
	}
	control := &s.list[s.next]
	if control.Observed = append(control.Observed, observed); kind != tally.StateChange {
		control.Expected = append(control.Expected, shorten(expected))
	}
	s.next++
}

// RecordWeighted adds the window's value to a control whose expectation has been taken off.
func (s *Sheet) RecordWeighted(name string, group int, surplus float64) {
	s.Record(name, group, tally.Weighted, significant(surplus), 0)
}

// RecordProduct adds the window's change in a product of two weights.
func (s *Sheet) RecordProduct(name string, change float64) {
	s.Record(name, 0, tally.StateChange, significant(change), 0)
}

// significant keeps eight digits. In a large network the weights hardly vary, and only the last
// five or so tell a weighted control from its count.
func significant(value float64) float64 {
	scale := 1.0
	for math.Abs(value)*scale < 1e7 && scale < 1e9 {
		scale *= 10
	}
	return math.Round(value*scale) / scale
}

// shorten drops digits that lie far below a count's noise, so that it stores well.
func shorten(expected float64) float64 {
	scale := 1e3
	if math.Abs(expected) < 1 {
		scale = 1e9
	}
	return max(0, math.Round(expected*scale)/scale)
}

// BusyNodes yields the phase of each, and the packets behind its head.
type BusyNodes = func(yield func(phase int, behind uint32) bool)

// stateParts are what a state lists for each group.
var stateParts = []string{"nodes", "nodes with one packet", "packets", "squared queues"}

func (s *Sheet) stateOf(nodes BusyNodes) []float64 {
	state := make([]float64, len(stateParts)*s.Groups)
	for phase, behind := range nodes {
		part, packets := state[len(stateParts)*s.GroupOf(phase):], float64(behind)+1
		part[0]++
		part[1] += float64(1 - min(behind, 1))
		part[2] += packets
		part[3] += float64(packets * packets)
	}
	return state
}

// Begin starts the first window.
func (s *Sheet) Begin(nodes BusyNodes) { s.list, s.state = nil, s.stateOf(nodes) }

// EndWindow records how the state has changed, and returns the controls so far.
func (s *Sheet) EndWindow(nodes BusyNodes) []tally.Control {
	state := s.stateOf(nodes)
	for i, now := range state {
		s.Record(stateParts[i%len(stateParts)], i/len(stateParts), tally.StateChange, now-s.state[i], 0)
	}
	s.state, s.next = state, 0
	return s.list
}
