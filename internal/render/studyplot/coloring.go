package studyplot

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/heatmap"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// coloring sorts the rows of a map into classes, each of which has a colour.
type coloring struct {
	column  string
	heading string // It says what the colours stand for, unless the legend does.
	classes []heatmap.Class
	// classify returns a row's value in the unit of the legend, or NaN, and the index of the row's class.
	classify func(results.Row) (value float64, class int)
}

func (p *plotter) coloringBy(column string) coloring {
	if column == VerdictColumn {
		return p.coloringByVerdict()
	}
	return p.coloringByMetric(column)
}

// These name the classes that tell apart the reasons for one verdict.
const (
	metastableName = "UNSAFE: works, but would not recover"
	// The others are for a backoff with no last phase. The paper calls the first of them pseudo-stable.
	pseudoStableName = "UNSAFE: recovers, but mean delay is infinite"
	undecidedName    = "UNSAFE: recovery undecided"
	noRecoveryName   = "UNSAFE: does not recover"
)

// verdictClasses are darker as they are worse, so that they read in grey and with any common colour blindness.
// Verdicts that cannot occur in one table share colours.
var verdictClasses = []heatmap.Class{
	{Name: "SAFE", Color: heatmap.RGB(0xd9ecf8)},
	{Name: metastableName, Color: heatmap.RGB(0xf8bd6a)},
	{Name: "UNSAFE", Color: heatmap.RGB(0xd9571c)},
	{Name: "LOSSY", Color: heatmap.RGB(0xb48cc4)},
	{Name: "DELIVERED", Color: heatmap.RGB(0xd9ecf8)},
	{Name: "NOT DRAINED", Color: heatmap.RGB(0xf8bd6a)},
	{Name: "JAMMED", Color: heatmap.RGB(0xd9571c)},
}

// endlessClasses are those of a backoff with no last phase. The hatched one is either of its two neighbours.
var endlessClasses = []heatmap.Class{
	{Name: pseudoStableName, Color: heatmap.RGB(0x7fa6d6)},
	{Name: undecidedName, Color: heatmap.RGB(0xf3d3c4), Hatched: true},
	{Name: noRecoveryName, Color: heatmap.RGB(0xd9571c)},
}

// otherVerdictGreys go, in order of appearance, to the verdicts without a colour. The last may be used again.
var otherVerdictGreys = []uint32{0xf8f8f8, 0xd0d0d0, 0xa8a8a8, 0x808080}

// coloringByVerdict has the classes above, and a hatched grey class for each other verdict of the rows.
func (p *plotter) coloringByVerdict() coloring {
	classes := slices.Concat(verdictClasses, endlessClasses)
	colouredCount := len(classes)
	classOf := func(row results.Row) int {
		name := verdictName(row)
		return slices.IndexFunc(classes, func(class heatmap.Class) bool { return class.Name == name })
	}
	for _, row := range p.rows {
		if classOf(row) >= 0 {
			continue
		}
		greysUsed := len(classes) - colouredCount
		grey := otherVerdictGreys[min(greysUsed, len(otherVerdictGreys)-1)]
		classes = append(classes, heatmap.Class{Name: verdictName(row), Color: heatmap.RGB(grey), Hatched: true})
	}
	classify := func(row results.Row) (float64, int) { return math.NaN(), classOf(row) }
	return coloring{column: VerdictColumn, classes: classes, classify: classify}
}

// verdictName returns the name of a row's class in a map of verdicts. A metastable network is said to work
// only if it loses no notable share of its packets.
func verdictName(row results.Row) string {
	verdict := finding.Verdict(cmp.Or(row.Text(VerdictColumn), "not given"))
	isLossy := row.Number(string(measure.LossFraction)) >= finding.NotableLoss
	switch {
	case verdict != finding.Unsafe:
		return wording.Word(verdict)
	case stateOf(row) == finding.Metastable && !isLossy:
		return metastableName
	case row.Text(sweep.TailIndexColumn) != "": // Only a backoff with no last phase has a tail index.
		return unsafeEndlessName(row)
	}
	return wording.Word(verdict)
}

// unsafeEndlessName returns the name of the class of an unsafe network whose backoff has no last phase.
func unsafeEndlessName(row results.Row) string {
	recovers := strings.ToLower(row.Text("recovers")) // A spreadsheet may have written TRUE or FALSE.
	switch {
	case recovers == "":
		return undecidedName
	case recovers == "false":
		return noRecoveryName
	case stateOf(row) == finding.Unbounded:
		return pseudoStableName
	}
	return wording.Word(finding.Unsafe)
}

// coloringByMetric has classes that span a metric's steady values, and a last class for the rows without one.
// A value that drifts says more of the run's length than of the network, and would stretch the scale.
func (p *plotter) coloringByMetric(column string) coloring {
	hasSteadyValue := func(row results.Row) bool {
		return show.Finite(row.Number(column)) && !isListedIn(row, "drifting", column)
	}
	scale := axis{Axis: chart.Axis{Label: measure.Metric(column).Definition().Label}}
	var classes []heatmap.Class
	var classOf func(value float64) int
	if steadyRows := filter(p.rows, hasSteadyValue); len(steadyRows) > 0 {
		scale = p.axisFor(steadyRows, column, Auto)
		classes, classOf = classesAlong(scale, steadyRows)
	}
	noValueClass := len(classes)
	classes = append(classes, heatmap.Class{Name: "no steady value", Color: heatmap.Outside, Hatched: true})

	classify := func(row results.Row) (float64, int) {
		if !hasSteadyValue(row) {
			return math.NaN(), noValueClass
		}
		value := scale.position(row)
		return value, classOf(value)
	}
	return coloring{column: column, heading: "Colour: " + scale.Label, classes: classes, classify: classify}
}

// classesAlong divides the rows' values into classes, spaced as the axis would space those values.
func classesAlong(scale axis, rows []results.Row) (classes []heatmap.Class, classOf func(value float64) int) {
	if scale.Stretch.Knee > 0 {
		return heatmap.Between(stretchedCuts(scale.Stretch))
	}
	var values []float64
	for _, row := range rows {
		values = append(values, scale.position(row))
	}
	return heatmap.Steps(values, scale.Log)
}
