package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A diagnosis completes the summary of a network without classes, from the counts of its replications.
type diagnosis func(summary *finding.Summary, counts []fastsim.Counts)

// diagnoseByClass diagnoses each class by itself, since the means of the whole network can hide a
// small class. The whole then has whatever is wrong with any class.
func diagnoseByClass(whole *finding.Summary, counts []fastsim.Counts, diagnose diagnosis) {
	fit.Plain(whole, counts)
	var classes []run
	for i, class := range whole.EachClass() {
		own := measure.OfClass(counts, i)
		diagnose(&class, own)
		classes = append(classes, run{Summary: &class, model: class.Model(), counts: own, total: measure.Total(own)})

		whole.Metrics.Put(class.Name, class.Metrics)
		whole.Classes = append(
			whole.Classes,
			finding.Class{Signs: class.Signs, Growth: class.Growth, Phases: class.Phases},
		)
		whole.Signs = whole.Signs.Or(class.Signs)
		whole.Growth += class.Growth
	}

	if slices.ContainsFunc(classes, func(class run) bool { return class.HasWarning(finding.StillSinking) }) {
		markSinking(whole.Metrics) // As one class falls silent, it leaves the channels to the others.
	}

	network := run{Summary: whole, model: whole.Model(), counts: counts, total: measure.Total(counts)}
	for _, metric := range whole.Metrics.OfClass("").Which(measure.AnyMetric) {
		whole.Metrics[metric] = network.markedByClasses(metric.Definition(), classes)
	}
	network.markPhases()
	gatherWarnings(whole, classes)
}

// markedByClasses returns the whole network's interval of a metric, with the marks that follow from
// those of its classes. It drifts if any class does. It is unreliable if some class is, and either
// no class has a sound interval or the unreliable classes add noticeably to its variance.
func (r run) markedByClasses(metric measure.Definition, classes []run) measure.Interval {
	whole := r.Metrics[metric.Metric]
	// A class has no metrics of the shared channels, so its own attempts stand in for them.
	ofClass := metric.Metric
	if metric.OfChannels {
		ofClass = measure.AttemptRate
	}

	var anyUnreliable, anySound bool
	var unreliableVariance float64
	for _, class := range classes {
		part, measured := class.Metrics[ofClass]
		if measured && math.IsNaN(part.Mean) && class.total.Successes > 0 && !metric.OfCell {
			return measure.Undefined() // The packets that this class could not measure are in the whole too.
		}
		whole.Drifts = whole.Drifts || part.Drifts
		anyUnreliable = anyUnreliable || part.Unreliable
		anySound = anySound || (!part.Unreliable && part.StdErr > 0)
		if part.Unreliable && (metric.Ratio != nil || metric.Deviation != nil) && !metric.OfChannels {
			stdErr := part.StdErr * r.weightOf(class, metric)
			unreliableVariance += stdErr * stdErr
		}
	}
	noticeable := unreliableVariance > slightVarianceShare*whole.StdErr*whole.StdErr
	whole.Unreliable = (whole.Unreliable || anyUnreliable) && (!anySound || noticeable)
	return whole
}

// weightOf returns the weight that a class's ratio has in the whole network's, which is the
// class's share of the denominator. Variances are weighted as means are, so a standard deviation has
// that weight times its ratio to the whole network's.
func (r run) weightOf(class run, metric measure.Definition) float64 {
	if metric.Deviation != nil {
		ratio := class.Metrics[metric.Metric].Mean / r.Metrics[metric.Metric].Mean
		return ratio * r.weightOf(class, measure.AccessDelay.Definition())
	}
	const denominator = 1
	return metric.Row(class.total, class.model)[denominator] / metric.Row(r.total, r.model)[denominator]
}

// gatherWarnings gives a network the warnings of its classes. What several classes have in common
// is said once, and what all have in common names no class.
func gatherWarnings(whole *finding.Summary, classes []run) {
	for _, class := range classes {
		for _, warning := range class.Warnings {
			index := slices.IndexFunc(
				whole.Warnings,
				func(other finding.Warning) bool { return saysTheSame(warning, other) },
			)
			if index < 0 {
				index = len(whole.Warnings)
				whole.Warnings = append(whole.Warnings, warning)
			}
			whole.Warnings[index].Classes = append(whole.Warnings[index].Classes, class.Name)
		}
	}
	for i, warning := range whole.Warnings {
		if len(warning.Classes) == len(classes) || warning.Code.IsOfRun() {
			whole.Warnings[i].Classes = nil
		}
	}
}

// saysTheSame reports whether two warnings differ in nothing but their classes.
func saysTheSame(a, b finding.Warning) bool {
	return a.Code == b.Code && a.Found == b.Found && slices.Equal(a.Metrics, b.Metrics) && slices.Equal(a.Few, b.Few)
}
