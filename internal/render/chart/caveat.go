package chart

import "github.com/alohabench/alohabench/internal/pipeline/finding"

// CaveatOf returns the mark of a run in some state, whose metric may be doubtful in itself.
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

// Fails reports whether the backlog does not clear. Such a point is crossed out.
func (c Caveat) Fails() bool { return c == Growing || c == Undrained || c == Stuck }
