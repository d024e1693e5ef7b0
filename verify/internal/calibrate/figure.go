package main

import (
	"fmt"
	"math"
)

const (
	// zLimit is the standard errors at which a figure fails. It allows for the 150 or so figures of one subject.
	zLimit = 4
	// nominalCoverage is how often an interval claims to contain the truth.
	nominalCoverage = 0.95
)

// figure is a measured value, such as the share of intervals that covered the truth.
type figure struct {
	name  string
	value float64
	z     float64 // the value's distance from the ideal, in standard errors
}

// shareFigure compares the share of some independent trials in which an event happened with its ideal chance.
func shareFigure(name string, events, trials int, ideal float64) figure {
	share := float64(events) / float64(trials)
	standardError := math.Sqrt(ideal * (1 - ideal) / float64(trials))
	return figure{name: name, value: share, z: (share - ideal) / standardError}
}

// mayBeHigher returns the figure for a one-sided test, which no value above the ideal fails.
func (f figure) mayBeHigher() figure {
	f.z = min(0, f.z)
	return f
}

// mayBeLower returns the figure for a one-sided test, which no value below the ideal fails.
func (f figure) mayBeLower() figure {
	f.z = max(0, f.z)
	return f
}

func (f figure) isPlausible() bool { return math.Abs(f.z) < zLimit }

func (f figure) String() string {
	mark := "ok  "
	if !f.isPlausible() {
		mark = "FAIL"
	}
	return fmt.Sprintf("%s %8.4f (z = %+.1f)  %s", mark, f.value, f.z, f.name)
}
