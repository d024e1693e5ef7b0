package fit

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
)

// A regression has one row for each window of each replication, and one column for each control
// variate. These thresholds leave out a column on which the fit would rest on a few windows.
const (
	// A count that sees under fewestEventsPerWindow is too skewed to fit.
	fewestEventsPerWindow = 5
	// A weighted control needs fewestAttemptsPerWindow from its group of phases.
	fewestAttemptsPerWindow = 20
	// A sum over queues must be nonzero in leastShareOfSums of the windows, and a change of state
	// in leastShareOfChanges.
	leastShareOfSums    = 0.9
	leastShareOfChanges = 1.0 / 16
	// An event that is certain differs from its expectation only by rounding, which is under these amounts.
	roundingPerEvent  = 1e-9
	roundingPerWindow = 1e-2
)

// controlColumns holds the usable control variates of a run, by when their mean is zero.
type controlColumns struct {
	unweighted   [][]float64 // mean zero from any start
	weighted     [][]float64 // likewise; they gain most, but are many
	stateChanges [][]float64 // mean zero only in a steady state
}

// usableColumns returns the columns for the windows from a given one on.
func usableColumns(counts []fastsim.Counts, firstWindow int) controlColumns {
	var columns controlColumns
	for index, control := range counts[0].Controls {
		column := readColumn(counts, index, firstWindow)
		if !column.isUsable(control, counts, firstWindow) {
			continue
		}
		switch control.Kind {
		case fastsim.StateChange:
			columns.stateChanges = append(columns.stateChanges, column.values)
		case fastsim.Weighted:
			columns.weighted = append(columns.weighted, column.values)
		default:
			columns.unweighted = append(columns.unweighted, column.values)
		}
	}
	return columns
}

// column is one control variate over all the rows.
type column struct {
	values      []float64 // what was observed in each window, less its expectation
	events      float64   // the sum of what was observed
	nonzeroRows float64
}

func readColumn(counts []fastsim.Counts, index, firstWindow int) column {
	var c column
	for _, replication := range counts {
		control := replication.Controls[index]
		for window := firstWindow; window < len(control.Observed); window++ {
			value := control.Observed[window]
			c.events += value
			if value != 0 {
				c.nonzeroRows++
			}
			if control.Kind != fastsim.StateChange {
				value -= control.Expected[window]
			}
			c.values = append(c.values, value)
		}
	}
	return c
}

// isUsable reports whether a control variate varies by chance in enough windows to have a slope fitted.
func (c column) isUsable(control fastsim.Control, counts []fastsim.Counts, firstWindow int) bool {
	rows := float64(len(c.values))
	rounding := roundingPerEvent*c.events + roundingPerWindow*rows
	var sparse bool
	switch control.Kind {
	case fastsim.EventCount:
		sparse = c.events < fewestEventsPerWindow*rows
	case fastsim.QueueSum:
		sparse = c.events < fewestEventsPerWindow*rows || c.nonzeroRows < leastShareOfSums*rows
	case fastsim.StateChange:
		sparse = c.nonzeroRows < leastShareOfChanges*rows
	case fastsim.Weighted:
		sparse = attemptsOfGroup(counts, control.Group, firstWindow) < fewestAttemptsPerWindow*rows
		rounding = roundingPerWindow * rows // Its sum is no number of events.
	}
	onlyRounding := floats.Norm(c.values, 1) < rounding
	return !sparse && !onlyRounding
}

// attemptsOfGroup counts the attempts from a group of phases, from a window on.
func attemptsOfGroup(counts []fastsim.Counts, phaseGroup, firstWindow int) float64 {
	var attempts float64
	for _, replication := range counts {
		for _, control := range replication.Controls {
			isOutcome := strings.HasPrefix(control.Name, "successes") || strings.HasPrefix(control.Name, "collisions")
			if isOutcome && control.Group == phaseGroup && control.Kind == fastsim.EventCount {
				attempts += floats.Sum(control.Observed[firstWindow:])
			}
		}
	}
	return attempts
}

// HasControls reports whether every replication has the same control variates, with a value in every window.
func HasControls(counts []fastsim.Counts) bool {
	for _, replication := range counts {
		windows := len(replication.Windows)
		matches := func(own, first fastsim.Control) bool {
			same := own.Name == first.Name && own.Group == first.Group && own.Kind == first.Kind
			hasExpected := own.Kind == fastsim.StateChange || len(own.Expected) == windows
			return same && hasExpected && len(own.Observed) == windows
		}
		if len(replication.Controls) == 0 || !slices.EqualFunc(replication.Controls, counts[0].Controls, matches) {
			return false
		}
	}
	return true
}
