package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// byClass diagnoses each class by itself, since the means of the whole can hide a small one. The
// whole then has whatever is wrong with any.
func byClass(s *finding.Summary, counts []fastsim.Counts, diagnose func(*finding.Summary, []fastsim.Counts)) {
	fit.Plain(s, counts)
	each := s.Each()
	for i := range each {
		own := &each[i]
		diagnose(own, measure.OfClass(counts, i))
		s.Metrics.Put(own.Name, own.Metrics)
		s.Classes, s.Signs, s.Growth = append(s.Classes, finding.Class{Signs: own.Signs, Growth: own.Growth}), s.Signs.Or(own.Signs), s.Growth+own.Growth
	}
	for _, metric := range s.Metrics.Of("").Which(measure.Every) {
		s.Metrics[metric] = ofWhole(s.Metrics[metric], metric.Definition(), each, counts)
	}
	for _, own := range each {
		for _, w := range own.Warnings {
			s.Warnings = addWarning(s.Warnings, w, own.Name)
		}
	}
	for i, w := range s.Warnings {
		if len(w.Classes) == len(each) || w.Code.IsOfRun() {
			s.Warnings[i].Classes = nil
		}
	}
}

// addWarning says once what several classes have in common.
func addWarning(to []finding.Warning, w finding.Warning, class string) []finding.Warning {
	at := slices.IndexFunc(to, func(other finding.Warning) bool {
		return other.Code == w.Code && other.Found == w.Found && slices.Equal(other.Metrics, w.Metrics) && slices.Equal(other.Few, w.Few)
	})
	if at < 0 {
		at, to = len(to), append(to, w)
	}
	to[at].Classes = append(to[at].Classes, class)
	return to
}

// ofWhole marks the whole network's interval by those of its classes.
func ofWhole(whole measure.Interval, d measure.Definition, each []finding.Summary, counts []fastsim.Counts) measure.Interval {
	var doubtfulVariance float64
	allDoubtful := true
	for i, own := range each {
		part, has := own.Metrics[d.Metric]
		if d.OfChannels {
			part, has = own.Metrics[measure.AttemptRate]
		}
		total := measure.Total(measure.OfClass(counts, i))
		if has && math.IsNaN(part.Mean) && total.Successes > 0 {
			return measure.Undefined() // that class's packets are in it too
		}
		whole.Drifts, allDoubtful = whole.Drifts || part.Drifts, allDoubtful && (part.Unreliable || !(part.StdErr > 0))
		if part.Unreliable && d.Ratio != nil && !d.OfChannels {
			share := d.Row(total, own.Model())[1] / d.Row(measure.Total(counts), each[0].Model())[1]
			if d.Metric == measure.BusyFraction {
				share = float64(own.Config.Nodes) / nodesOf(each)
			}
			doubtfulVariance += part.StdErr * share * part.StdErr * share
		}
		whole.Unreliable = whole.Unreliable || part.Unreliable
	}
	whole.Unreliable = whole.Unreliable && (allDoubtful || doubtfulVariance > slightVariance*whole.StdErr*whole.StdErr)
	return whole
}

func nodesOf(each []finding.Summary) (nodes float64) {
	for _, own := range each {
		nodes += float64(own.Config.Nodes)
	}
	return nodes
}
