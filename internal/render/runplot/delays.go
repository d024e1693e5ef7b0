package runplot

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/render/wording"
)

const (
	// logAxisRatio is the ratio of the longest delay shown to the shortest, beyond which the axis is logarithmic.
	logAxisRatio = 100
	// The axis of delay reaches beyond the delays by these factors, so that no step lies on the frame.
	leftMargin  = 0.8
	rightMargin = 1.05
	// topOfShareAxis, in percent, likewise keeps a line at 100% clear of the frame.
	topOfShareAxis = 102
	// roundingError is the largest share of packets that may seem to be missing when none is.
	roundingError = 1e-12
)

// Delays shows the share of all packets that is delivered within each delay, with a line for each class.
// Lost packets count among all packets, so the line of a class that loses some never reaches 100%.
func Delays(summary finding.Summary, classes []pipeline.Delays) Plot {
	slotSeconds := summary.SlotTime.Seconds()
	axis, unitsPerSlot := delayAxis(summary.Model(), classes, slotSeconds)
	panel := chart.Panel{
		Heading:  wording.Headline(summary),
		Title:    "Packets delivered within each delay",
		X:        axis,
		Y:        chart.Axis{Label: "share of all packets (%)", Max: topOfShareAxis},
		Footnote: footnoteOf(summary.Config, summary.Replications),
	}
	for i, class := range classes {
		steps := staircase(class, axis, unitsPerSlot)
		steps.Color = i % chart.MostColors
		panel.Series = append(panel.Series, steps)
	}
	for _, deadline := range deadlinesOf(summary.Model()) {
		x := unitsPerSlot * deadline
		panel.Series = append(panel.Series, guideLine("deadline", chart.At(x, 0), chart.At(x, percent)))
	}
	plan := pipeline.Plan{Config: summary.Config}
	if plan.HasSteadyState() && !summary.IsSteady() {
		panel.Footnote += " The run was not steady, so these hold for its length only."
	}
	return Plot{Figure: chart.Figure{panel}, rows: delayRows(classes, slotSeconds)}
}

// delayAxis returns the axis of delay, and the factor from slots to that axis's unit.
func delayAxis(network model.Model, classes []pipeline.Delays, slotSeconds float64) (chart.Axis, float64) {
	shortest, longest := shownDelays(network, classes)
	axis, unitsPerSlot := chart.TimeAxis("delay", longest, slotSeconds)
	axis.Max = rightMargin * unitsPerSlot * longest
	if longest > logAxisRatio*shortest {
		axis.Log = true
		axis.Min = leftMargin * unitsPerSlot * shortest
	}
	return axis, unitsPerSlot
}

// shownDelays returns the range of delays to show, in slots. The range holds shownShare of the packets that
// each class delivered, every deadline, and twice the length of the longest packet.
func shownDelays(network model.Model, classes []pipeline.Delays) (shortest, longest float64) {
	shortest = math.Inf(1)
	longest = slices.Max(append(deadlinesOf(network), 2*network.LongestAttempt))
	for _, class := range classes {
		if len(class.Within) == 0 {
			continue
		}
		deliveredShare := class.Within[len(class.Within)-1].Share.Mean
		for _, within := range class.Within {
			shortest = min(shortest, within.Slots)
			longest = max(longest, within.Slots)
			if within.Share.Mean >= shownShare*deliveredShare {
				break
			}
		}
	}
	return shortest, longest
}

// staircase returns the distribution of one class as a line of steps, from one end of the axis to the other.
func staircase(class pipeline.Delays, axis chart.Axis, unitsPerSlot float64) chart.Series {
	top := chart.Point{X: axis.Min} // The top of the latest step.
	points := []chart.Point{top}
	for _, within := range class.Within {
		foot := top
		foot.X = unitsPerSlot * within.Slots
		top = pointOf(foot.X, within.Share.Times(percent))
		points = append(points, foot, top)
	}
	end := top
	end.X = max(top.X, axis.Max)
	points = append(points, end)

	// If the line levels off below 100%, the legend says by how much, since that may be too little to see.
	name := chart.Literal(class.Class)
	if undelivered := 1 - top.Y/percent; undelivered > roundingError {
		name = cmp.Or(name, "all nodes") + ": " + show.Percent(undelivered) + " not delivered"
	}
	return chart.Series{Name: name, Style: chart.Banded, Points: points}
}

// deadlinesOf returns the distinct deadlines of a network's classes, in slots.
func deadlinesOf(network model.Model) []float64 {
	var deadlines []float64
	for _, class := range network.AllClasses() {
		if class.Deadline > 0 && !slices.Contains(deadlines, class.Deadline) {
			deadlines = append(deadlines, class.Deadline)
		}
	}
	return deadlines
}

// delayRows returns a header, and a row for each delay of each class. If a slot has a length, each row ends
// with its delay in seconds.
func delayRows(classes []pipeline.Delays, slotSeconds float64) [][]string {
	header := append([]string{"class", "delay"}, intervalColumns("share")...)
	if slotSeconds > 0 {
		header = append(header, "seconds")
	}
	rows := [][]string{header}
	for _, class := range classes {
		name := usertext.Cell(cmp.Or(class.Class, "all"))
		for _, within := range class.Within {
			row := append([]string{name, show.Cell(within.Slots)}, intervalCells(within.Share)...)
			if slotSeconds > 0 {
				row = append(row, secondsCell(within.Slots, slotSeconds))
			}
			rows = append(rows, row)
		}
	}
	return rows
}
