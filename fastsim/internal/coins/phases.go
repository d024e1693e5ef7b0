package coins

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/memlimit/process"
	"github.com/alohabench/alohabench/internal/base/model"
)

// phase describes the nodes whose head packet is in one phase.
//
// Each of them covers width cells of a line whose cells are hit at random, and
// it sends when any of its cells is hit. Widths are integers, so their running
// total cannot drift however far apart the probabilities are.
type phase struct {
	end     int     // the nodes in this phase or a deeper one
	width   int64   // zero when a node is certain to send
	partial int64   // the cell that is only partly covered, or −1
	edge    float64 // the chance that a hit in that cell counts
	send    float64 // the probability of sending in a slot

	slotsPerTick float64 // scales a wait in the calendar; zero when a node is certain to send
}

const (
	// unreachable is a send probability that 10⁸ nodes would not meet in 10¹⁵
	// slots, with odds of 10²⁵ to one. The table need not go deeper.
	unreachable = 0x1p-160
)

// cellsPerUnit chooses how many cells stand for a hazard of 1: as many as keep
// both a gap and the whole line within their limits.
func cellsPerUnit(network model.Model) float64 {
	likeliest := network.Backoff.First
	if rule := network.Backoff.Rule; rule != nil {
		likeliest = slices.Max(rule[variate.OneIf(likeliest == 1):])
	} else if likeliest == 1 {
		likeliest = network.Backoff.Factor
	}
	return min(0x1p44, 0x1p58/(float64(network.Nodes)*variate.Hazard(likeliest)))
}

// phaseTable makes the phases that a packet can pass through, and one more. A packet that
// enters that last one has met the retry limit or, with none, has outrun the table.
//
// With q near 1 there are millions, so they are made as packets come near them.
type phaseTable struct {
	length int     // when all are made
	scale  float64 // the number of cells for a hazard of 1
	send   float64 // of the next phase to be made
}

// headroom is more phases than a packet can pass in one stretch, as each takes two attempts.
const headroom = record.StretchWork/2 + 2*blockSlots

// newPhaseTable returns the first phases too.
func newPhaseTable(spec record.Spec) (phaseTable, []phase) {
	network := spec.Model
	if network.IsPaperModel() && network.Backoff.Cutoff == 1 {
		// With only one probability to draw, a cell can be a whole node.
		scale := 1 / variate.Hazard(network.Backoff.Factor)
		return phaseTable{length: 3, scale: scale}, []phase{{send: 1}, {width: 1, partial: -1, send: network.Backoff.Factor, slotsPerTick: scale / variate.TicksPerUnit}, {}}
	}
	last := network.Backoff.Cutoff
	if network.MaxAttempts > 0 {
		// Phases past the cutoff repeat its probability and count the collisions.
		last = network.MaxAttempts - 1
	}
	// A packet starts in phase 1 at most, and collides at most once a slot.
	last = min(last, record.MaxPhase, int(spec.Horizon)+1)
	for i, send := 1, network.Backoff.First; i < last; i++ {
		if send = network.Backoff.Send(i, send); send < unreachable {
			last = i
		}
	}
	t := phaseTable{length: last + 2, scale: cellsPerUnit(network), send: network.Backoff.First}
	first := t.fill(make([]phase, 0, min(t.length, 2*headroom)), network)
	return t, first
}

// fill makes as many more phases as there is capacity for.
func (t *phaseTable) fill(made []phase, network model.Model) []phase {
	for i := len(made); i < cap(made); i++ {
		if i == t.length-1 {
			return append(made, phase{slotsPerTick: math.Inf(1)})
		}
		made, t.send = append(made, newPhase(t.send, t.scale)), network.Backoff.Send(i+1, t.send)
	}
	return made
}

// extendPhases reports whether there was memory for more.
func (e *Engine) extendPhases() bool {
	grown, fits := process.Grow(e.phases, min(e.table.length, 4*len(e.phases)))
	if fits {
		e.phases = e.table.fill(grown, e.spec.Model)
	} else {
		e.Fail("a packet would pass phase %d, the deepest that fits in memory; lower q or set a cutoff", int64(len(e.phases)-headroom))
	}
	return fits
}

func newPhase(send, scale float64) phase {
	if send == 1 {
		return phase{send: 1}
	}
	cells := float64(variate.Hazard(send) * scale)
	width := max(1, math.Ceil(cells))
	part := cells - (width - 1)
	// This is (1−exp(−part/scale)) ÷ (1−exp(−1/scale)) to the precision of float64.
	edge := part * (1 + (1-part)/(2*scale))
	return phase{width: int64(width), partial: int64(width) - 1, edge: edge, send: send, slotsPerTick: 1 / variate.Hazard(send) / variate.TicksPerUnit}
}
