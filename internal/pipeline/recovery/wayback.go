package recovery

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

const (
	// Two backlogs, or two clear shares, are alike if they are within a factor of sameStateRatio.
	sameStateRatio = 1.1
	// A few nodes may be stranded in deep phases for far longer than the rest. They may hold up to
	// strandedShare of the first backlog in a network that is back.
	strandedShare = 0.05
	// leastAttempts in a window give its clear share to about 5%.
	leastAttempts = 400

	// A jam that ends by chance lasts an exponential time, whose standard deviation equals its mean.
	// A backlog that drains takes much the same time in each replication. Eight jams that end by
	// chance seldom have a relative deviation under chanceDeviation.
	chanceDeviation = 0.3

	// A backlog is level if it moves by chance alone, in a test at levelAlpha, or would need
	// levelRuns times the length of the run to get anywhere.
	levelAlpha = 0.02
	levelRuns  = 100
)

// meanBacklog returns the mean number of packets in the network during a tally.
func meanBacklog(counted fastsim.Tally) float64 { return counted.PacketSlots / float64(counted.Slots) }

// workingState is the state that a network keeps to when it starts empty.
type workingState struct {
	typical fastsim.Tally // the quieter half of the windows, joined
	backlog float64       // the median over the windows
	// exists is false if the network is jammed even in those quieter windows.
	exists bool
}

// workingStateOf reads the working state from the last half of some runs from empty. It goes by
// the quieter windows, so that a jam in some of the runs does not distort it.
func workingStateOf(nodes model.Model, fromEmpty []fastsim.Counts) workingState {
	var windows []fastsim.Tally
	for _, replication := range fromEmpty {
		windows = append(windows, replication.Windows[windowsPerRun/2:]...)
	}
	slices.SortStableFunc(windows, func(a, b fastsim.Tally) int { return cmp.Compare(a.PacketSlots, b.PacketSlots) })
	median := len(windows) / 2
	quieter := measure.Join(windows[:median])
	return workingState{
		typical: quieter,
		backlog: meanBacklog(windows[median]),
		exists:  !regime.Of(nodes, quieter).Fails(),
	}
}

// isReachedIn reports whether a window of a run from some first backlog ended in the working state.
// It did if its backlog is like the working one. It also did if only a few stranded packets are
// left over, and the channels are as clear as they are when the network works.
func (w workingState) isReachedIn(window fastsim.Tally, firstBacklog int64) bool {
	if !w.exists {
		return false
	}
	excess := float64(window.Backlog) - sameStateRatio*w.backlog
	if excess <= 0 {
		return true
	}
	channelsAreClear := window.Attempts >= leastAttempts &&
		sameStateRatio*measure.ClearShare(window) >= measure.ClearShare(w.typical)
	return channelsAreClear && excess <= strandedShare*float64(firstBacklog)
}

// wayBack is what some replications did from a backlog, each until it first reached the working
// state, or until its run ended.
type wayBack struct {
	total          fastsim.Tally // of all the replications, on the way
	slots          []float64     // that each replication was on the way for
	windowBacklogs []float64     // the mean backlog of each window on the way
	firstBacklog   float64       // the packets that all the replications began with

	returned int // the replications that reached the working state
	stayed   int // the replications that were in that state at some time in their last quarter
}

// wayBackOf follows some replications from their backlog to the working state.
func (w workingState) wayBackOf(fromBacklog []fastsim.Counts) wayBack {
	var way wayBack
	for _, replication := range fromBacklog {
		isBack := func(window fastsim.Tally) bool { return w.isReachedIn(window, replication.InitialBacklog) }
		onTheWay := replication.Windows
		if arrival := slices.IndexFunc(onTheWay, isBack); arrival >= 0 {
			onTheWay = onTheWay[:arrival+1]
			way.returned++
		}
		lastQuarter := replication.Windows[len(replication.Windows)*3/4:]
		if slices.ContainsFunc(lastQuarter, isBack) {
			way.stayed++
		}

		own := measure.Join(onTheWay)
		way.total = way.total.Then(own)
		way.slots = append(way.slots, float64(own.Slots))
		way.firstBacklog += float64(replication.InitialBacklog)
		for _, window := range onTheWay {
			way.windowBacklogs = append(way.windowBacklogs, meanBacklog(window))
		}
	}
	return way
}

// replications returns how many replications were followed.
func (w wayBack) replications() float64 { return float64(len(w.slots)) }

// meanSlots estimates the mean time to the working state. It takes the time that is left to a
// replication which is not back yet to be like that of a fresh one, as for an exponential time.
func (w wayBack) meanSlots() float64 { return float64(w.total.Slots) / float64(w.returned) }

// lostShare returns the share lost of the first backlog, and of the packets that arrived on the way.
func (w wayBack) lostShare() float64 {
	return float64(w.total.Losses) / (w.firstBacklog + float64(w.total.Arrivals))
}

// jamBacklog returns the packets that a jam holds by itself. The first backlog may have been far
// larger, which would raise the mean, so the median is taken if that is lower.
func (w wayBack) jamBacklog() float64 {
	sorted := slices.Sorted(slices.Values(w.windowBacklogs))
	return min(meanBacklog(w.total), sorted[len(sorted)/2])
}

// endedByChance reports whether the replications were in a jam that only luck ended: retries kept
// the jam going, and its length differed widely from one replication to the next.
func (w wayBack) endedByChance(network model.Model) bool {
	mean, deviation := stat.MeanStdDev(w.slots, nil)
	sustainedItself := regime.ChannelsOf(network, w.total).Contention >= regime.SelfSustaining
	return sustainedItself && deviation > chanceDeviation*mean
}

// hasStoppedRising reports whether the backlog of some runs is no longer climbing towards another
// level, which lies some packets above it.
func hasStoppedRising(counts []fastsim.Counts, packetsToGo float64) bool {
	return isStandstill(backlogChange(quarter(counts, 3), quarter(counts, 4)), packetsToGo)
}

// hasStoppedFalling reports whether the backlog of some runs is no longer sinking towards another
// level, which lies some packets below it.
func hasStoppedFalling(counts []fastsim.Counts, packetsToGo float64) bool {
	return isStandstill(backlogChange(quarter(counts, 4), quarter(counts, 3)), packetsToGo)
}

// backlogChange estimates by how much the mean backlog in one part of each replication exceeds that in another.
func backlogChange(from, to []fastsim.Counts) infer.Estimate {
	changes := make([]float64, len(from))
	for i := range changes {
		changes[i] = meanBacklog(to[i].Tally) - meanBacklog(from[i].Tally)
	}
	return infer.Mean(changes)
}

// isStandstill reports whether the progress that a backlog makes in a quarter of a run is no more
// than chance, or far too little for the packets that it has to go.
func isStandstill(progressPerQuarter infer.Estimate, packetsToGo float64) bool {
	withinChance := progressPerQuarter.Mean <= progressPerQuarter.HalfWidth(levelAlpha)
	progressPerRun := 4 * progressPerQuarter.Mean
	return withinChance || levelRuns*progressPerRun < packetsToGo
}
