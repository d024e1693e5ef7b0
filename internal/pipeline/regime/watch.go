package regime

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Episode is what is known of a jam that is still going on, for one replication.
// A field that is zero is no evidence.
type Episode struct {
	Slots float64 // for which the jam has gone on
	Work  float64 // the events that were simulated meanwhile

	// ExtraLosses is how many more packets were lost than a working network would have lost, and
	// FirstBacklog is the packets that the jam began with.
	ExtraLosses, FirstBacklog float64
}

// HasLasted reports whether a jam has gone on for so long that the network counts as not
// recovering from it. It has if it outlived many arrivals, or lost as many packets beyond those
// of its first backlog, or has so many senders that it cannot be followed that far.
func (e Episode) HasLasted(network model.Model) bool {
	outlivedMany := e.Slots >= LastingSlots(network)
	lostMany := e.ExtraLosses >= max(lastingPackets, backlogLossFactor*e.FirstBacklog)
	return outlivedMany || lostMany || e.Work >= lastingWork
}

// LastingSlots returns the slots after which a jam has outlived many arrivals.
func LastingSlots(network model.Model) float64 {
	return max(lastingPackets, lastingPacketsPerNode*float64(network.Nodes)) / network.Traffic.Load
}

// Watch follows one replication, window by window, until it is beyond hope. It is for a network
// that is known not to recover from a deep backlog.
type Watch struct {
	network model.Model
	classes []watchedClass
	jam     Episode // the windows since the last in which no class was jammed
}

// watchedClass is what a Watch has seen of one class.
type watchedClass struct {
	index        int
	firstBacklog int64
	lastBacklog  int64
	arrivals     float64
}

// NewWatch begins to watch a network at the end of some counts.
func NewWatch(network model.Model, before tally.Counts) *Watch {
	watch := &Watch{network: network}
	for _, index := range queueingClasses(network) {
		backlog := countsOfClass(before, index).Backlog
		watch.classes = append(watch.classes, watchedClass{index: index, firstBacklog: backlog, lastBacklog: backlog})
	}
	return watch
}

// HasCollapsed takes the next window, and reports whether the replication is beyond hope. Some
// class must have collapsed since the watch began, or be in a jam that has lasted. And no class
// may be draining, since that class would leave more room to the others once it was empty.
func (w *Watch) HasCollapsed(window tally.Counts) bool {
	var collapsed, jammed, draining bool
	for i := range w.classes {
		class := &w.classes[i]
		own := countsOfClass(window, class.index).Tally
		latest := stretchOfClass(w.network, class.index, own, window.Tally)
		latest.Stranded = float64(own.Backlog - class.lastBacklog)
		class.lastBacklog = own.Backlog
		class.arrivals += latest.Arrivals

		sinceStart := latest
		sinceStart.Stranded = float64(own.Backlog - class.firstBacklog)
		sinceStart.Arrivals = class.arrivals

		collapsed = collapsed || sinceStart.Regime() == Collapsed
		jammed = jammed || latest.Regime().Fails()
		draining = draining || latest.isDraining()
	}

	if jammed {
		w.jam.Slots += float64(window.Slots)
		w.jam.Work += window.Attempts
	} else {
		w.jam = Episode{}
	}
	return (collapsed || w.jam.HasLasted(w.network)) && !draining
}

// LooksCollapsed reports whether any class is jammed or collapsed in a window, or would count as
// collapsed on crowded channels if its backlog grew. The window alone cannot tell whether that will pass.
func LooksCollapsed(network model.Model, window tally.Counts) bool {
	for _, class := range queueingClasses(network) {
		stretch := stretchOfClass(network, class, countsOfClass(window, class).Tally, window.Tally)
		stretch.Stranded = 0
		stretch.KnownToGrow = stretch.Channels.Contention >= Heavy
		if stretch.Regime().Fails() {
			return true
		}
	}
	return false
}
