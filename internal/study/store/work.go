package store

import (
	"cmp"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// MaxInFile is the most replications that are written to one file.
const MaxInFile = 1000

// Span is the replications from the index First up to, and not including, End.
type Span struct{ First, End int }

// Work is what has been done at one point. Its first replications are in the point's own file. Any
// that did not fit there, or that Slurm tasks ran side by side, are in parts.
//
// Several methods take the number of replications that the study asks for, which is not stored, as
// it may be raised at any time.
type Work struct {
	Config fastsim.Config // with the lengths that were used
	// Planned is the replications that the pilot run chose, or zero if it chose as many as were asked for.
	Planned  int
	Warnings []finding.Warning // those of the pilot run
	// Recovery is what a test of recovery found when TestedAt replications were asked for. TestedAt is
	// zero if there has been no test.
	Recovery finding.Recovery
	TestedAt int
	// TestedInStep means that the test was that of format 2. It started the nodes in step, which could
	// make a network seem to recover.
	TestedInStep bool
	Source       Source // set if the work was loaded

	counts []fastsim.Counts // the replications of the point's own file
	// engineVersions has the version that ran each of those. Replications of different versions are
	// equally valid, and independent, as each has random streams of its own.
	engineVersions []int
	parts          []part   // in the order of their first replications
	damagedParts   []string // their paths
	isFormatOne    bool
	fewerWillDo    bool // see Folder
}

// Begun reports whether the point has any replications, which fix its lengths.
func (w Work) Begun() bool { return len(w.counts) > 0 || len(w.parts) > 0 }

// IsFormatOne reports whether the point's own file is of the first format.
func (w Work) IsFormatOne() bool { return w.isFormatOne }

// Wanted returns the replications that the point needs: those asked for, or those that its pilot chose.
func (w Work) Wanted(asked int) int {
	if w.fewerWillDo {
		return cmp.Or(w.Planned, asked)
	}
	return max(asked, w.Planned)
}

// Plan returns the run of which the point's replications are part.
func (w Work) Plan(asked int) pipeline.Plan {
	return pipeline.Plan{Config: w.Config, Replications: w.Wanted(asked), Warnings: w.Warnings}
}

// Gaps returns the replications within a span that have not been run, in order.
func (w Work) Gaps(within Span) []Span {
	var gaps []Span
	next := max(within.First, len(w.counts))
	addGapUpTo := func(end int) {
		if next < end {
			gaps = append(gaps, Span{First: next, End: end})
		}
	}
	for _, p := range w.parts {
		addGapUpTo(min(p.First, within.End))
		next = max(next, p.End)
	}
	addGapUpTo(within.End)
	return gaps
}

// Lacks counts the replications that are still to be run.
func (w Work) Lacks(asked int) int {
	count := 0
	for _, gap := range w.Gaps(Span{End: w.Wanted(asked)}) {
		count += gap.End - gap.First
	}
	return count
}

// Covers reports whether nothing need be run: the point has its replications, and its test of
// recovery if it needs one. Format 1 stored no such test, so a point of that format is complete
// without it, until replications are added.
func (w Work) Covers(asked int) bool {
	isUntouchedFormatOne := w.isFormatOne && w.parts == nil
	needsTest := w.Plan(asked).HasSteadyState() && !isUntouchedFormatOne
	return w.Lacks(asked) == 0 && (!needsTest || w.TestedAt >= asked)
}

// Append adds some replications that this engine ran, from the index first on, to those of the
// point's own file. It reports false, and adds none, if they would leave a gap or overfill the file.
// The caller must then save them as a part, and otherwise must save the work.
func (w *Work) Append(first int, counts []fastsim.Counts) bool {
	if first != len(w.counts) || first+len(counts) > MaxInFile {
		return false
	}
	w.counts = append(w.counts, counts...)
	w.engineVersions = append(w.engineVersions, slices.Repeat([]int{fastsim.EngineVersion}, len(counts))...)
	return true
}

func (w *Work) addPart(p part) {
	at, _ := slices.BinarySearchFunc(w.parts, p, func(a, b part) int { return cmp.Compare(a.First, b.First) })
	w.parts = slices.Insert(w.parts, at, p)
}

// EngineVersions lists, in rising order, the engine versions that ran the first so many replications.
func (w Work) EngineVersions(replications int) []int {
	versions := slices.Clone(w.engineVersions[:min(replications, len(w.engineVersions))])
	for _, p := range w.parts {
		if p.First < replications && p.End > len(w.counts) {
			versions = append(versions, p.engineVersion)
		}
	}
	slices.Sort(versions)
	return slices.Compact(versions)
}

// Bytes estimates the memory that the work holds.
func (w Work) Bytes() int64 {
	const (
		bytesPerTally       = 100
		talliesPerCounts    = 3 // the size of a fastsim.Counts without its lists
		controlsPerOneTally = 4 // the control variates whose values in one window take as much as a tally
	)
	tallies := len(w.parts)
	for _, c := range w.counts {
		tallies += talliesPerCounts + len(c.Windows)*(1+len(c.Controls)/controlsPerOneTally) + len(c.Delays)
		tallies += len(c.AccessDelays.Bins) + len(c.Ages)
	}
	return int64(tallies) * bytesPerTally
}
