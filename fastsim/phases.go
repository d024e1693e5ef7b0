package fastsim

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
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
	// maxPhase bounds the table. Only a q within 10⁻⁵ of 1 can reach it, and a
	// run that does ends with an error.
	maxPhase = 1 << 22
	// unreachable is a send probability that 10⁸ nodes would not meet in 10¹⁵
	// slots, with odds of 10²⁵ to one. The table need not go deeper.
	unreachable = 0x1p-160
)

// cellsPerUnit chooses how many cells stand for a hazard of 1: as many as keep
// both a gap and the whole line within their limits.
func cellsPerUnit(network Network) float64 {
	likeliest := network.firstSend()
	if likeliest == 1 {
		likeliest = network.Q
	}
	return min(0x1p44, 0x1p58/(float64(network.Nodes)*variate.Hazard(likeliest)))
}

// phaseTable lists the phases that a packet can pass through, and one more. A
// packet that enters that last one has met the retry limit or, with none, has
// outrun the table. scale is the number of cells for a hazard of 1.
func phaseTable(config Config) (table []phase, scale float64) {
	network := config.Network
	if network.IsPaperModel() && network.Cutoff == 1 {
		// With only one probability to draw, a cell can be a whole node.
		scale = 1 / variate.Hazard(network.Q)
		return []phase{{send: 1}, {width: 1, partial: -1, send: network.Q, slotsPerTick: scale / ticksPerUnit}, {}}, scale
	}
	scale = cellsPerUnit(network)
	last := network.Cutoff
	if network.MaxAttempts > 0 {
		// Phases past the cutoff repeat its probability and count the collisions.
		last = network.MaxAttempts - 1
	}
	// A packet starts in phase 1 at most, and collides at most once a slot.
	last = min(last, maxPhase, int(config.Warmup+config.Slots)+1)
	send := network.firstSend()
	for i := 0; i <= last; i++ {
		table = append(table, newPhase(send, scale))
		if send < unreachable && i > 0 {
			break
		}
		if i < network.Cutoff {
			send *= network.Q
		}
	}
	return append(table, phase{slotsPerTick: math.Inf(1)}), scale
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
	return phase{width: int64(width), partial: int64(width) - 1, edge: edge, send: send, slotsPerTick: 1 / variate.Hazard(send) / ticksPerUnit}
}
