package outage

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Where packets can be lost, every jam ends some day. A replication is given up once its jam has lasted, since
// most such jams outlive any run. Some end by chance not long afterwards, though, and those are no collapses.
// So before any collapses are reported, the first few are run again with patience.

// A jam wavers if its backlog dips by waveringDip of the way to the level of recovery. A jam that ends within a few
// hundred times the slots for which it was watched shows over half of the dip that ends it, and that dip is more
// than a fifth of the way unless the network is at the very edge of recovering.
const waveringDip = 0.1

// wavers follows the jam of a window for as long again, and reports whether it dipped towards a level meanwhile.
func (w *wayBack) wavers(ctx context.Context, window fastsim.Counts, level int64) (bool, error) {
	if w.isOutOfBudget() {
		return false, nil
	}
	packetSlots := window.PacketSlots
	for index, class := range w.network.Classes {
		if class.IsSaturated() {
			packetSlots -= window.Classes[index].PacketSlots
		}
	}
	backlog := packetSlots / float64(window.Slots)
	dip := max(level, int64(backlog-waveringDip*(backlog-float64(level))))
	_, dipped, err := w.walkOn(ctx, dip, window.Slots)
	return dipped, err
}

// confirmCollapses returns the fates to report, given those of the reported streams without patience. If any of the
// first collapses ends when it is followed further, all the replications are made again with patience. They are
// then dearer, so there are fewer of them, unless their number is fixed.
func (e Experiment) confirmCollapses(
	ctx context.Context,
	options RunOptions,
	hasty Fates,
	isFixed bool,
) (Fates, error) {
	if hasty.Collapsed == 0 || !model.OfNetwork(e.Network).CanLose() {
		return hasty, nil
	}
	e.isPatient = true
	var streams []int
	for index, end := range hasty.endings {
		if end == collapsed && len(streams) < fewestReplications {
			streams = append(streams, reportedStream+index)
		}
	}
	again, err := e.sampleStreams(ctx, options, len(streams), func(index int) int { return streams[index] })
	if err != nil || again.Recovered == 0 {
		return hasty, err
	}

	count := hasty.Count()
	if !isFixed {
		// These take in the collapses that were followed further, and cost about as much.
		count = max(fewestReplications, streams[len(streams)-1]-reportedStream+1)
	}
	return e.Sample(ctx, options, reportedStream, count)
}
