package coins

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/memlimit/process"
	"github.com/alohabench/alohabench/internal/base/model"
)

// phase describes the nodes whose head is in one phase.
//
// Each such node covers width cells of the line whose cells are hit at random, and it sends if any of its cells is hit.
// Widths are integers, so their running total cannot drift, however far apart the probabilities are. To keep the
// probability exact all the same, a hit in a node's last cell counts only with some probability.
type phase struct {
	end         int     // the number of nodes in this phase or a deeper one
	width       int64   // 0 if a node is certain to send
	partialCell int64   // the index of the cell that is only partly covered, or −1
	partialProb float64 // the probability that a hit in that cell counts
	send        float64 // the probability of sending in a slot

	slotsPerTick float64 // turns a gap into a wait in the calendar; 0 if a node is certain to send
}

func newPhase(send, cellsPerHazard float64) phase {
	if send == 1 {
		return phase{send: 1}
	}
	cells := float64(variate.Hazard(send) * cellsPerHazard)
	width := max(1, math.Ceil(cells))
	covered := cells - (width - 1) // the share of the last cell
	return phase{
		width:       int64(width),
		partialCell: int64(width) - 1,
		// This is (1−exp(−covered/cellsPerHazard)) ÷ (1−exp(−1/cellsPerHazard)), to the precision of float64.
		partialProb:  covered * (1 + (1-covered)/(2*cellsPerHazard)),
		send:         send,
		slotsPerTick: 1 / variate.Hazard(send) / variate.TicksPerUnit,
	}
}

const (
	// unreachableSend is a send probability at which 10⁸ nodes would not send once in 10¹⁵ slots, with odds of 10²⁵ to
	// one. The table need not go deeper.
	unreachableSend = 0x1p-160
	// phaseHeadroom is more phases than a packet can pass through in one stretch, as each takes two attempts.
	phaseHeadroom = record.StretchWork/2 + 2*blockSlots

	// maxCellsPerHazard keeps every gap between hits below variate.MaxGap.
	maxCellsPerHazard = 0x1p44
	// maxCells keeps the cells of all the nodes, and sums of a few such totals, within an int64.
	maxCells = 0x1p58
)

// phaseTable makes the phases that a packet can pass through, and one more. A packet that enters that last phase has
// met the retry limit or, if there is none, has outrun the table.
//
// With q near 1 there are millions of phases, so they are made only as packets come near them.
type phaseTable struct {
	length         int     // the number of phases when all are made
	cellsPerHazard float64 // the cells of a node for which −ln(1−send) is 1
	nextSend       float64 // the send probability of the next phase to be made
}

// newPhaseTable returns the table of a run, and its first phases.
func newPhaseTable(spec record.Spec) (phaseTable, []phase) {
	network := spec.Model
	if network.IsPaperModel() && network.Backoff.Cutoff == 1 {
		return newSinglePhaseTable(network.Backoff.Factor)
	}
	table := phaseTable{
		length:         lastReachablePhase(spec) + 2,
		cellsPerHazard: chooseCellsPerHazard(network),
		nextSend:       network.Backoff.First,
	}
	first := table.fill(make([]phase, 0, min(table.length, 2*phaseHeadroom)), network)
	return table, first
}

// newSinglePhaseTable serves the paper's model with cutoff 1. Only phase 1 tosses coins there, so a cell can be a whole
// node.
func newSinglePhaseTable(q float64) (phaseTable, []phase) {
	cellsPerHazard := 1 / variate.Hazard(q)
	phases := []phase{
		{send: 1},
		{width: 1, partialCell: -1, send: q, slotsPerTick: cellsPerHazard / variate.TicksPerUnit},
		{},
	}
	return phaseTable{length: len(phases), cellsPerHazard: cellsPerHazard}, phases
}

// lastReachablePhase returns the deepest phase that the table needs.
func lastReachablePhase(spec record.Spec) int {
	last := spec.Backoff.Cutoff
	if spec.MaxAttempts > 0 {
		// Phases past the cutoff repeat its probability, and serve to count the collisions.
		last = spec.MaxAttempts - 1
	}
	// A packet starts in phase 1 at most, and collides at most once a slot.
	last = min(last, record.MaxPhase, int(spec.Horizon)+1)
	send := spec.Backoff.First
	for phase := 1; phase < last; phase++ {
		send = spec.Backoff.Send(phase, send)
		if send < unreachableSend {
			return phase
		}
	}
	return last
}

// chooseCellsPerHazard makes the cells as fine as the limits allow, even if every node is in the phase with the highest
// send probability. A phase 0 that is certain to send has no cells.
func chooseCellsPerHazard(network model.Model) float64 {
	highest := network.Backoff.First
	if rule := network.Backoff.Rule; rule != nil {
		highest = slices.Max(rule[variate.OneIf(highest == 1):])
	} else if highest == 1 {
		highest = network.Backoff.Factor
	}
	return min(maxCellsPerHazard, maxCells/(float64(network.Nodes)*variate.Hazard(highest)))
}

// fill appends as many more phases as the slice has capacity for.
func (t *phaseTable) fill(phases []phase, network model.Model) []phase {
	for i := len(phases); i < cap(phases); i++ {
		if i == t.length-1 {
			return append(phases, phase{slotsPerTick: math.Inf(1)})
		}
		phases = append(phases, newPhase(t.nextSend, t.cellsPerHazard))
		t.nextSend = network.Backoff.Send(i+1, t.nextSend)
	}
	return phases
}

// extendPhases makes up to four times as many phases. If there is no memory for them, it fails the run and returns
// false.
func (e *Engine) extendPhases() bool {
	grown, fits := process.Grow(e.phases, min(e.table.length, 4*len(e.phases)))
	if !fits {
		e.Fail("a packet would pass phase %d, the deepest that fits in memory; lower q or set a cutoff",
			int64(len(e.phases)-phaseHeadroom))
		return false
	}
	e.phases = e.table.fill(grown, e.spec.Model)
	return true
}
