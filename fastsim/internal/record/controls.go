package record

import (
	"iter"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// MaxGroups bounds the groups of phases, each of which has its own control variates. A regression needs far fewer
	// controls than windows, so with more phases than this, neighbouring phases are pooled.
	MaxGroups = 9
	// MaxControlledPhases is the most phases of a run with control variates, as all are visited after each stretch.
	MaxControlledPhases = 256
)

// Amount is a number of nodes, and the packets that they hold. Both may be weighted.
type Amount struct{ Nodes, Packets float64 }

// AddNode counts one more node, which holds the given packets.
func (a *Amount) AddNode(packets float64) {
	a.Nodes++
	a.Packets += packets
}

// Plus returns a + factor·b.
func (a Amount) Plus(b Amount, factor float64) Amount {
	return Amount{Nodes: a.Nodes + float64(factor*b.Nodes), Packets: a.Packets + float64(factor*b.Packets)}
}

// Times returns factor·a. Adding the product to zero means that the result is never a negative zero.
func (a Amount) Times(factor float64) Amount { return Amount{}.Plus(a, factor) }

// ControlTable collects a replication's control variates, one window at a time. Every window must record the same
// controls, in the same order.
type ControlTable struct {
	LastPhase int
	Groups    int // the number of groups of phases

	controls    []tally.Control
	next        int       // the index of the control that the window records next
	stateBefore []float64 // the measures of the state when the window began
}

// NewControlTable returns a table for packets that pass through the phases from 0 to lastPhase.
func NewControlTable(lastPhase int) ControlTable {
	return ControlTable{LastPhase: lastPhase, Groups: min(lastPhase+1, MaxGroups)}
}

// GroupOf returns the group of a phase. Phase 0 is a group of its own, and the others are shared out evenly.
func (t *ControlTable) GroupOf(phase int) int {
	if t.LastPhase < MaxGroups {
		return min(phase, t.LastPhase)
	}
	return (min(phase, t.LastPhase)*(t.Groups-1) + t.LastPhase - 1) / t.LastPhase
}

// Record adds the window's observed and expected values to the next control.
func (t *ControlTable) Record(name string, group int, kind tally.ControlKind, observed, expected float64) {
	if t.next == len(t.controls) {
		t.controls = append(t.controls, tally.Control{Name: name, Group: group, Kind: kind})
	}
	control := &t.controls[t.next]
	control.Observed = append(control.Observed, observed)
	if kind != tally.StateChange {
		control.Expected = append(control.Expected, roundExpectation(expected))
	}
	t.next++
}

// RecordWeighted adds the window's value to a weighted control. The surplus is the observed less the expected value.
func (t *ControlTable) RecordWeighted(name string, group int, surplus float64) {
	t.Record(name, group, tally.Weighted, roundToEightDigits(surplus), 0)
}

// RecordProduct adds the window's change in a product of two weights, as a control.
func (t *ControlTable) RecordProduct(name string, change float64) {
	t.Record(name, 0, tally.StateChange, roundToEightDigits(change), 0)
}

// roundToEightDigits shortens a value for storage. Eight digits are needed because in a large network the weights
// hardly vary, so that only the last five or so tell a weighted control from its plain count.
func roundToEightDigits(value float64) float64 {
	scale := 1.0
	for math.Abs(value)*scale < 1e7 && scale < 1e9 {
		scale *= 10
	}
	return math.Round(value*scale) / scale
}

// roundExpectation shortens an expected count for storage, by dropping digits that lie far below the count's noise.
func roundExpectation(expected float64) float64 {
	scale := 1e3
	if math.Abs(expected) < 1 {
		scale = 1e9
	}
	return max(0, math.Round(expected*scale)/scale)
}

// BusyNodes yields, for each busy node, its phase and the packets behind its head-of-line packet.
type BusyNodes = func(yield func(phase int, behind uint32) bool)

// Singly yields each busy node as a group of its own.
func Singly(nodes BusyNodes) iter.Seq[Group] {
	return func(yield func(Group) bool) {
		nodes(func(phase int, behind uint32) bool {
			return yield(Group{Phase: int32(phase), Nodes: 1, Behind: behind})
		})
	}
}

// stateMeasures names what is measured of each group's state. In a steady state, the change in each has mean zero.
var stateMeasures = []string{"nodes", "nodes with one packet", "packets", "squared queues"}

// measureState returns the stateMeasures of each group of phases in turn.
func (t *ControlTable) measureState(nodes iter.Seq[Group]) []float64 {
	state := make([]float64, len(stateMeasures)*t.Groups)
	for alike := range nodes {
		measures := state[len(stateMeasures)*t.GroupOf(int(alike.Phase)):]
		count := float64(alike.Nodes)
		packets := float64(alike.Behind) + 1
		measures[0] += count
		measures[1] += float64(count * float64(variate.OneIf(alike.Behind == 0)))
		measures[2] += float64(count * packets)
		measures[3] += float64(count * packets * packets)
	}
	return state
}

// Begin starts the first window, in the state of the given nodes.
func (t *ControlTable) Begin(nodes iter.Seq[Group]) {
	t.controls = nil
	t.stateBefore = t.measureState(nodes)
}

// EndWindow records how the state has changed over the window, and returns the controls of all windows so far.
func (t *ControlTable) EndWindow(nodes iter.Seq[Group]) []tally.Control {
	state := t.measureState(nodes)
	for i, value := range state {
		name := stateMeasures[i%len(stateMeasures)]
		group := i / len(stateMeasures)
		t.Record(name, group, tally.StateChange, value-t.stateBefore[i], 0)
	}
	t.stateBefore = state
	t.next = 0
	return t.controls
}
