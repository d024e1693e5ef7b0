package regime

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// The background of a burst is judged in windows in which the burst has no packets: one before it, and one after.

// Grows reports whether the backlog of any class rose by more than chance in a window.
func Grows(network model.Model, window tally.Counts) bool {
	return slices.ContainsFunc(backgroundIn(network, window), func(class Stretch) bool {
		return IsBeyondChance(class.Stranded, class.Arrivals)
	})
}

// Fails reports whether any class of a background is jammed or collapsed in a window.
func Fails(network model.Model, window tally.Counts) bool {
	return slices.ContainsFunc(
		backgroundIn(network, window),
		func(class Stretch) bool { return class.Regime().Fails() },
	)
}

// StaysDown reports whether a background is beyond hope, given a long window at the end of which its backlog had still
// not come back from a burst. Some class must be failing or piling up. As for a [Watch], no class may be draining.
func StaysDown(network model.Model, window tally.Counts) bool {
	isDraining := slices.ContainsFunc(backgroundIn(network, window), Stretch.isDraining)
	return !isDraining && (LooksCollapsed(network, window) || Grows(network, window))
}

// backgroundIn returns the evidence in a window about each class of a background that can have a backlog.
func backgroundIn(network model.Model, window tally.Counts) []Stretch {
	var stretches []Stretch
	for _, class := range queueingClasses(network) {
		stretches = append(stretches, stretchOfClass(network, class, countsOfClass(window, class).Tally, window.Tally))
	}
	return stretches
}
