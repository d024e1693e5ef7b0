package fit

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
)

// controlColumn returns a control's value in each window, or nil if it is so seldom
// anything but its usual value that a fit would rest on a few windows.
func controlColumn(counts []fastsim.Counts, index, from int) (column []float64) {
	var events, seen float64
	for _, c := range counts {
		control := c.Controls[index]
		for w, observed := range control.Observed[from:] {
			if observed != 0 {
				seen++
			}
			if events += observed; control.Kind != fastsim.StateChange {
				observed -= control.Expected[from+w]
			}
			column = append(column, observed)
		}
	}
	rows, sparse := float64(len(column)), false
	switch counts[0].Controls[index].Kind {
	case fastsim.EventCount:
		sparse = events < fewestPerWindow*rows
	case fastsim.QueueSum:
		sparse = events < fewestPerWindow*rows || seen < 0.9*rows
	case fastsim.StateChange:
		sparse = seen < rows/16
	case fastsim.Weighted:
		sparse, events = attemptsFrom(counts, counts[0].Controls[index].Group, from) < fewestWeighted*rows, 0
	}
	// What is left of a certain event is rounding.
	if sparse || floats.Norm(column, 1) < 1e-9*events+1e-2*rows {
		return nil
	}
	return column
}

// attemptsFrom counts those of a group of phases, from a window on.
func attemptsFrom(counts []fastsim.Counts, group, from int) (attempts float64) {
	for _, c := range counts {
		for _, k := range c.Controls {
			if k.Group == group && k.Kind == fastsim.EventCount && (strings.HasPrefix(k.Name, "successes") || strings.HasPrefix(k.Name, "collisions")) {
				attempts += floats.Sum(k.Observed[from:])
			}
		}
	}
	return attempts
}

// HasControls reports whether every replication has the same controls, in every window.
func HasControls(counts []fastsim.Counts) bool {
	return !slices.ContainsFunc(counts, func(c fastsim.Counts) bool {
		return len(c.Controls) == 0 || !slices.EqualFunc(c.Controls, counts[0].Controls, func(a, b fastsim.Control) bool {
			whole := len(a.Observed) == len(c.Windows) && (a.Kind == fastsim.StateChange || len(a.Expected) == len(c.Windows))
			return whole && a.Name == b.Name && a.Group == b.Group && a.Kind == b.Kind
		})
	})
}
