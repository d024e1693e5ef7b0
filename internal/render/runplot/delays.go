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

// wideDelays is the ratio of the longest delay shown to the shortest from which the axis is logarithmic.
const wideDelays = 100

// Delays shows the share of all packets that are delivered within each delay.
func Delays(s finding.Summary, classes []pipeline.Delays) Plot {
	shortest, longest := shownDelays(s.Model(), classes)
	x, scale := chart.TimeAxis("delay", longest, s.SlotTime.Seconds())
	if x.Max = 1.05 * scale * longest; longest > wideDelays*shortest {
		x.Log, x.Min = true, 0.8*scale*shortest
	}
	panel := chart.Panel{
		Heading: wording.Headline(s), Title: "Packets delivered within each delay", X: x, Y: chart.Axis{Label: "share of all packets (%)", Max: 102},
		Footnote: model.Label(s.Config) + ". " + describeMeans(s.Replications),
	}
	for i, class := range classes {
		steps, before := chart.Series{Name: chart.Literal(class.Class), Style: chart.Banded, Color: i % chart.MostColors}, chart.Point{X: x.Min}
		steps.Points = []chart.Point{before}
		for _, within := range class.Within {
			before.X = scale * within.Slots
			steps.Points, before = append(steps.Points, before), pointOf(before.X, within.Share.Times(100))
			steps.Points = append(steps.Points, before)
		}
		// Where a line levels off short of all, the legend says by how much, which may be too little to see.
		if missing := 1 - before.Y/100; missing > 1e-12 {
			steps.Name = cmp.Or(steps.Name, "all nodes") + ": " + show.Percent(missing) + " not delivered"
		}
		before.X = max(before.X, x.Max)
		steps.Points = append(steps.Points, before)
		panel.Series = append(panel.Series, steps)
	}
	for _, deadline := range deadlinesOf(s.Model()) {
		panel.Series = append(panel.Series, guide("deadline", chart.At(scale*deadline, 0), chart.At(scale*deadline, 100)))
	}
	if s.Kind() == model.Steady && !s.Steady() {
		panel.Footnote += " The run was not steady, so these hold for its length only."
	}
	return Plot{chart.Figure{panel}, delayRows(classes, s.SlotTime.Seconds())}
}

func deadlinesOf(m model.Model) (deadlines []float64) {
	for _, c := range m.Each() {
		if c.Deadline > 0 && !slices.Contains(deadlines, c.Deadline) {
			deadlines = append(deadlines, c.Deadline)
		}
	}
	return deadlines
}

// shownDelays leaves out the slowest few of each class, and no deadline.
func shownDelays(m model.Model, classes []pipeline.Delays) (shortest, longest float64) {
	shortest, longest = math.Inf(1), slices.Max(append(deadlinesOf(m), 2*m.Longest))
	for _, class := range classes {
		for _, within := range class.Within {
			if shortest, longest = min(shortest, within.Slots), max(longest, within.Slots); within.Share.Mean >= shownShare*class.Within[len(class.Within)-1].Share.Mean {
				break
			}
		}
	}
	return shortest, longest
}

func delayRows(classes []pipeline.Delays, slotSeconds float64) [][]string {
	rows := [][]string{append([]string{"class", "delay"}, intervalColumns("share")...)}
	if slotSeconds > 0 {
		rows[0] = append(rows[0], "seconds")
	}
	for _, class := range classes {
		for _, within := range class.Within {
			row := append([]string{usertext.Cell(cmp.Or(class.Class, "all")), show.Cell(within.Slots)}, intervalCells(within.Share)...)
			if slotSeconds > 0 {
				row = append(row, secondsCell(within.Slots, slotSeconds))
			}
			rows = append(rows, row)
		}
	}
	return rows
}
