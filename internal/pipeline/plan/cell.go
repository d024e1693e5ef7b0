package plan

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// The answer about a LoRaWAN cell is its loss, even where the verdict is plain. Its backlog and delay are mostly the
// waits of a few slow devices for their duty cycle. Those would be dear to pin down, and no run waits for them unasked.

const (
	// packetsForLoss give a loss of a few percent to about a tenth of a percentage point.
	packetsForLoss = 500_000
	// mostWorkForLoss is the events that a run may take for the sake of those packets: about a second on one core.
	mostWorkForLoss = 1.2e7
)

// queueMetrics are those that a run of a cell does not wait for, unless a precision was asked for.
var queueMetrics = []measure.Metric{measure.BusyFraction, measure.MeanBacklog, measure.MeanDelay}

func (g Goal) skipsQueueMetric(metric measure.Metric) bool {
	return g.IsOfCell && slices.Contains(queueMetrics, metric)
}

// slotsForLossOfCell returns the slots in which each class of a lossy cell has packetsForLoss, over the replications of
// a design, as far as the work allows. It is 0 for any other network.
func (p planner) slotsForLossOfCell(f forecast, d design) int64 {
	if !f.network.IsCell() || !f.fails || p.goal.KnownToFail || !p.goal.capsWork {
		return 0
	}
	var slots float64
	for _, class := range f.network.AllClasses() {
		if class.Traffic.Load > 0 {
			slots = max(slots, packetsForLoss/class.Traffic.Load/float64(d.replications))
		}
	}
	affordable := f.cost.SlotsFor(mostWorkForLoss/float64(d.replications), d.warmup, false)
	return min(RoundUpFinely(max(1, min(slots, affordable))), p.goal.slotsAllowed(d.warmup, ""))
}

// shortestPilotOfCell returns the slots below which the first pilot of a cell is not shortened to save work. A slot
// of a large cell holds thousands of packets, so only its time scales count, and not a least number of slots.
func shortestPilotOfCell(network model.Model) float64 {
	const slotsInWindow = 2
	return max(slotsInWindow*pilotWindows, diagnose.ShortestJudged(network))
}
