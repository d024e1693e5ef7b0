package chart

import "github.com/alohabench/alohabench/internal/pipeline/finding"

// Caveat is a reason not to take a measurement at face value. Each caveat changes the point's marker in its own
// way. The empty Caveat means that there is none.
type Caveat string

// The caveats. Each value is the text of the caveat's entry in a legend, and of its cell in a CSV table.
const (
	Doubtful   Caveat = "drifting or unreliable"
	Metastable Caveat = "metastable: never recovers from a backlog"
	Stuck      Caveat = "unsettled, and never recovers"
	Growing    Caveat = "growing or collapsed"
	Lossy      Caveat = "loses 1% of its packets or more"
	Undecided  Caveat = "not known to recover"
	Survivors  Caveat = "only the replications that had not collapsed"
	Undrained  Caveat = "did not drain"
)

// caveats lists every caveat, in the order of a legend.
var caveats = []Caveat{Doubtful, Undecided, Lossy, Metastable, Survivors, Stuck, Growing, Undrained}

// CaveatOf returns the caveat of a measurement from a run in the given state. The argument doubtful says that the
// metric itself drifts or is unreliable. A fault of the whole run is graver, and takes precedence.
func CaveatOf(state finding.State, doubtful bool) Caveat {
	switch {
	case state == finding.Growing, state == finding.Split:
		return Growing
	case state == finding.Metastable:
		return Metastable
	case doubtful:
		return Doubtful
	}
	return ""
}

// Fails reports whether the caveat says that the network's backlog does not clear. Such a point is crossed out.
func (c Caveat) Fails() bool {
	return c == Growing || c == Undrained || c == Stuck
}

// isHollow reports whether the point's marker is drawn as an outline, which says that its value is in doubt.
// A marker that is crossed out is never hollow.
func (p Point) isHollow() bool {
	switch p.Caveat {
	case Doubtful, Survivors:
		return true
	case Metastable, Lossy, Undecided:
		return p.AlsoDoubtful
	}
	return false
}
