package store

import (
	"cmp"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// MostInFile is the most replications that are written to one file.
const MostInFile = 1000

// Span is the replications from First up to, and not including, End.
type Span struct{ First, End int }

// Work is what has been done at one point. Its first replications are in the point's own
// file. Any that did not fit there, or that Slurm tasks ran side by side, are in parts.
type Work struct {
	Config fastsim.Config // with the lengths that were used
	// Planned is the replications that a pilot chose, unless they are as many as were asked for.
	Planned  int
	Warnings []finding.Warning // of the pilot
	// Recovery was found when the point had TestedAt replications, unless that is 0.
	Recovery finding.Recovery
	TestedAt int
	// TestedInStep means by the weaker test that format 2 was written with.
	TestedInStep bool
	Origin       Origin // of work that was loaded

	counts []fastsim.Counts
	// engines has the engine version of each. Those of different versions are equally
	// valid, and independent, as each replication has streams of its own.
	engines          []int
	parts            []part // by their first replication
	unsound          []string
	predatesRecovery bool
	fewerWillDo      bool
}

type part struct {
	Span
	engine int
}

// Begun reports whether the point has any replications, and so its lengths.
func (w Work) Begun() bool { return len(w.counts)+len(w.parts) > 0 }

// IsFormatOne reports whether the point's own file is of the first format.
func (w Work) IsFormatOne() bool { return w.predatesRecovery }

// Wanted returns the replications that the point needs, if its study asks for some.
func (w Work) Wanted(replications int) int {
	if w.fewerWillDo {
		return cmp.Or(w.Planned, replications)
	}
	return max(replications, w.Planned)
}

// Plan returns the run that the point's work is of, if its study asks for some replications.
func (w Work) Plan(replications int) pipeline.Plan {
	return pipeline.Plan{Config: w.Config, Replications: w.Wanted(replications), Warnings: w.Warnings}
}

// Gaps returns the replications of a span that have not been run.
func (w Work) Gaps(of Span) (gaps []Span) {
	next := max(of.First, len(w.counts))
	for _, p := range append(slices.Clip(w.parts), part{Span: Span{of.End, of.End}}) {
		if end := min(p.First, of.End); next < end {
			gaps = append(gaps, Span{next, end})
		}
		next = max(next, p.End)
	}
	return gaps
}

// Lacks counts the replications that are still to run.
func (w Work) Lacks(replications int) (count int) {
	for _, gap := range w.Gaps(Span{0, w.Wanted(replications)}) {
		count += gap.End - gap.First
	}
	return count
}

// Covers reports whether nothing need be run for a number of replications. Neither a
// burst nor format 1 has a test of recovery, and each is complete without it. Parts are
// work added since format 1.
func (w Work) Covers(replications int) bool {
	return w.Lacks(replications) == 0 && (w.TestedAt >= replications || w.predatesRecovery && w.parts == nil || w.Config.IsBurst())
}

// Append adds replications that this engine ran to those of the point's own file, and
// reports whether they belong there. Save must follow.
func (w *Work) Append(first int, counts []fastsim.Counts) bool {
	if first != len(w.counts) || first+len(counts) > MostInFile {
		return false
	}
	w.counts, w.engines = append(w.counts, counts...), append(w.engines, slices.Repeat([]int{fastsim.EngineVersion}, len(counts))...)
	return true
}

func (w *Work) addPart(p part) {
	at, _ := slices.BinarySearchFunc(w.parts, p, func(a, b part) int { return cmp.Compare(a.First, b.First) })
	w.parts = slices.Insert(w.parts, at, p)
}

// EngineVersions lists those that ran the first replications.
func (w Work) EngineVersions(replications int) []int {
	versions := slices.Clone(w.engines[:min(replications, len(w.engines))])
	for _, p := range w.parts {
		if p.First < replications && p.End > len(w.counts) {
			versions = append(versions, p.engine)
		}
	}
	slices.Sort(versions)
	return slices.Compact(versions)
}

// Size is the memory that the work holds, in units of about a window's counts.
func (w Work) Size() (units int) {
	for _, c := range w.counts {
		units += 3 + len(c.Windows)*(1+len(c.Controls)/4) + len(c.Delays)
	}
	return units + len(w.parts)
}
