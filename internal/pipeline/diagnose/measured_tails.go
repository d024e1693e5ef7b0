package diagnose

import (
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// tailWarnings are the codes of the warnings about a backoff with no last phase.
var tailWarnings = []finding.Code{
	finding.HeavyTail, finding.FiniteMean, finding.DoubtfulMean, finding.InfiniteMean,
	finding.DoubtfulByCapture, finding.InfiniteByCapture, finding.Silenced,
}

// momentForInterval is the moment of the service time that must be finite for the interval of a mean delay to hold.
const momentForInterval = 4

// applyTails replaces what judgeTails concluded from a rough chance of failure with what follows from the tails that
// the test of recovery measured.
func applyTails(summary *finding.Summary) {
	if len(summary.Tails) == 0 {
		return
	}
	withdrawWarnings(summary, tailWarnings...)
	var all finding.Signs
	for i, class := range summary.EachClass() {
		signs := class.Signs
		if tail, hasTail := class.Tail(); hasTail {
			signs = signsWithTail(class, tail)
			markTail(summary, class, tail, signs)
		}
		if i < len(summary.Classes) {
			summary.Classes[i].Signs = signs
		}
		all = all.Or(signs)
	}
	summary.Signs.Grows = all.Grows
	summary.Signs.Unbounded = all.Unbounded
	summary.Signs.MayBeUnbounded = all.MayBeUnbounded

	if all.Unbounded {
		withdrawWarnings(summary, finding.TooShortToFill)
	}
	withdrawWarnings(summary, finding.NotSteady)
	if summary.Metrics.Drifting() == nil {
		withdrawWarnings(summary, finding.OverHorizon)
	} else {
		warnFirst(summary, finding.NotSteady)
	}
}

// signsWithTail returns the signs of a class, given its measured tail.
//
// The backlog of a few silenced nodes, or of nodes that capture the channel in turn, varies too widely between
// replications for the test of drift to see it grow. It does grow if nodes are silenced for good, or if the network
// does not recover and the run had already fallen behind its load.
//
// A backlog with no finite mean also grows in a network that carries its load, though ever more slowly. So while
// recovery is undecided, growth in the run does not show that the load is not carried.
func signsWithTail(class finding.Summary, tail finding.Tail) finding.Signs {
	signs := class.Signs
	signs.MayBeUnbounded = tail.MeanDelay == finding.MayBeInfinite
	signs.Unbounded = tail.MeanDelay == finding.Infinite
	fellBehind := class.Metrics[measure.Throughput].Mean < (1-finding.NotableLoss)*class.Config.Load
	if class.Config.Buffer == 0 && class.KnownNotToRecover() && (tail.Silences || (fellBehind && signs.Unbounded)) {
		signs.Grows = true
	}
	if signs.Unbounded && class.Recovers == nil {
		signs.Grows = false
	}
	return signs
}

// markTail marks the backlog and delay of one class of a summary, and of the whole, and adds the warning of its tail.
func markTail(summary *finding.Summary, class finding.Summary, tail finding.Tail, signs finding.Signs) {
	own := []measure.Metric{measure.MeanDelay.OfClass(class.Name)}
	whole := []measure.Metric{measure.MeanDelay}
	if class.Config.Buffer == 0 {
		own = append(own, measure.MeanBacklog.OfClass(class.Name))
		whole = append(whole, measure.MeanBacklog)
	}
	onlyTheRoughTailMarked := class.Signs.Unbounded && !signs.Drifts && !signs.Grows && !signs.Split
	switch {
	case signs.Unbounded:
		summary.Metrics.MarkDrifting(slices.Concat(own, whole)...)
	case onlyTheRoughTailMarked:
		for _, metric := range own {
			if interval, measured := summary.Metrics[metric]; measured {
				interval.Drifts = false
				summary.Metrics[metric] = interval
			}
		}
	}

	isHeavy := tail.MeanDelay != finding.Finite || tail.Index.Low <= momentForInterval
	isOverloaded := signs.Grows && tail.MeanDelay == finding.Finite
	if isOverloaded || (!isHeavy && !class.Metrics[measure.MeanDelay].Unreliable) {
		return // The tail has no part in what the delay does.
	}
	summary.Metrics.MarkUnreliable(own...)
	if tail.MeanDelay != finding.Finite {
		summary.Metrics.MarkUnreliable(whole...)
	}
	warning := finding.Warning{Code: warningOfTail(class, tail), Found: tail.Failure.Mean}
	if class.Name != "" {
		warning.Classes = []string{class.Name}
	}
	summary.Warnings = append(summary.Warnings, warning)
}

func warningOfTail(class finding.Summary, tail finding.Tail) finding.Code {
	const momentForMeanDelay = 2
	byCapture := tail.Captures && tail.Index.High > momentForMeanDelay
	switch {
	case tail.Silences:
		return finding.Silenced
	case class.Config.Buffer > 0:
		return finding.HeavyTail
	case tail.MeanDelay == finding.Finite:
		return finding.FiniteMean
	case tail.MeanDelay == finding.Infinite && byCapture:
		return finding.InfiniteByCapture
	case tail.MeanDelay == finding.Infinite:
		return finding.InfiniteMean
	case byCapture:
		return finding.DoubtfulByCapture
	}
	return finding.DoubtfulMean
}
