package main

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

type classJSON struct {
	Name    string                        `json:"name"`
	Metrics map[measure.Metric]metricJSON `json:"metrics"`
}

// newClasses takes a set that has the metrics of some classes.
func newClasses(names []string, set measure.Set) []classJSON {
	classes := make([]classJSON, len(names))
	for i, name := range names {
		classes[i] = classJSON{name, newMetrics(set.Of(name))}
	}
	return classes
}

// inBrief are the metrics that a table of classes has without --verbose, where a network has them.
func inBrief(d measure.Definition) bool {
	return !d.OfChannels && !slices.Contains([]measure.Metric{measure.AttemptRate, measure.BusyFraction, measure.MeanBacklog}, d.Metric)
}

var marks = map[string]string{"no steady state": "~", "unreliable": "*"}

// classMetrics writes a run's table, with a column for each class, in as many blocks as the page's width takes.
func (p *page) classMetrics(s finding.Summary) {
	table, caveats := [][]string{append([]string{"mean, ± for 95%", "(all)"}, s.Model().Names()...)}, map[string]bool{}
	for _, d := range measure.Of(s.Kind()) {
		if !p.verbose && !inBrief(d) {
			continue
		} else if cells := classRow(s, d, caveats); cells != nil {
			table = append(table, cells)
		}
	}
	width := func(column int) (most int) {
		for _, cells := range table {
			most = max(most, 2+len(cells[column]))
		}
		return most
	}
	for from, to := 1, 1; from < len(table[0]); from = to {
		for used := width(0); to < len(table[0]) && (to == from || used+width(to) <= columns); to++ {
			used += width(to)
		}
		for _, cells := range table {
			p.row(append(cells[:1:1], cells[from:to]...)...)
		}
		if to < len(table[0]) {
			p.line("")
		}
	}
	var legend []string
	for _, caveat := range slices.Sorted(maps.Keys(marks)) {
		if caveats[caveat] {
			legend = append(legend, marks[caveat]+" "+caveat)
		}
	}
	if legend != nil {
		p.line("  %s", strings.Join(legend, "; "))
	}
}

// classRow returns nil if the metric says nothing of any class.
func classRow(s finding.Summary, d measure.Definition, caveats map[string]bool) []string {
	names, largest := append([]string{""}, s.Model().Names()...), -1.0
	for _, name := range names {
		if i, ok := s.Metrics[d.Metric.Of(name)]; ok && isShown(s, d, i) {
			largest = max(largest, i.Mean)
		}
	}
	if largest < 0 {
		return nil
	}
	cells, scale := []string{string(d.Metric)}, 1.0
	if slot := s.SlotTime.Seconds(); slot > 0 && d.InSlots {
		unit, size := show.Unit(largest * slot)
		cells[0], scale = cells[0]+" ("+unit+")", slot/size
	}
	for _, name := range names {
		i, ok := s.Metrics[d.Metric.Of(name)]
		if !ok || math.IsNaN(i.Mean) {
			cells = append(cells, "-")
			continue
		}
		cell, caveat := show.Value(show.Round(i.Mean*scale, 4)), newMetric(i).caveat()
		if half := i.RelativeHalfWidth(); half > 0 {
			cell += " ±" + show.Percent(max(half, 1e-4)) // the mean has no more digits
		}
		cells, caveats[caveat] = append(cells, cell+marks[caveat]), true
	}
	return cells
}

// isShown leaves out of a table what has no value, or could not have been other than 0.
func isShown(s finding.Summary, d measure.Definition, i measure.Interval) bool {
	return !math.IsNaN(i.Mean) && (d.Metric != measure.LossFraction || s.Model().CanLose()) && (d.Metric != measure.UnheardNodes || i.Mean > 0)
}
