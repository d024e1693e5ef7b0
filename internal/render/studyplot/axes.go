package studyplot

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// Scale is that of an axis.
type Scale string

// The scales. Auto is logarithmic where values with no ceiling span decades, and is stretched
// where a small loss would pass for none.
const (
	Auto   Scale = "auto"
	Linear Scale = "linear"
	Log    Scale = "log"
)

// axis is a column as it is drawn, with the factor from its cells to its unit.
type axis struct {
	chart.Axis
	column string
	factor float64
}

// axisOf returns one that suits a column's values and some targets.
func (d *drawing) axisOf(column string, scale Scale, targets ...target) axis {
	var values []float64
	for _, row := range d.rows {
		if values = append(values, row.Number(column)); show.Finite(row.Number(sweep.CollapsedPrefix + column)) {
			values = append(values, row.Number(sweep.CollapsedPrefix+column))
		}
	}
	for _, t := range targets {
		values = append(values, t.value)
	}
	least, most := slices.Min(values), slices.Max(values)
	p, isParam := model.Named(column)
	metric, slotSeconds := measure.Metric(column), d.table.SlotSeconds()
	a := axis{chart.Axis{Label: p.Label, Whole: p.Whole()}, column, 1}
	if !isParam {
		a.Label = metric.Definition().Label
	}
	a.Label = d.withClassName(a.Label, ":")
	if !isParam && isShare(column) && least == most && (most == 0 || most == 1) {
		a.Min, a.Max = -0.04, 1.04 // a range round the one value would have shares that cannot be
	}
	switch {
	case p.Name == "window":
	case p.IsTime(), metric.Definition().InSlots:
		a.Axis, a.factor = chart.TimeAxis(a.Label, most, slotSeconds)
	case p.Name == model.PerNode.Name && slotSeconds > 0:
		unit, seconds := rateUnit(most / slotSeconds)
		a.Label, a.factor = "packets per node and "+unit, seconds/slotSeconds
	}
	// Shares and probabilities read better on a linear axis, however small some are.
	unbounded := isParam || metric.Definition().InSlots || metric.Own() == measure.MeanBacklog || metric.Own() == measure.LossFraction
	a.Log = scale == Log || scale == Auto && unbounded && least > 0 && most >= 30*least
	if scale == Auto && !a.Log {
		a.Stretch = stretchOf(metric, values)
	}
	return a
}

// withClassName gives a class its name as the user spelt it, where its key and a mark begin some words.
func (d *drawing) withClassName(words, mark string) string {
	for _, name := range d.table.Classes() {
		if rest, found := strings.CutPrefix(words, model.Key(name)+mark); found {
			return name + mark + rest
		}
	}
	return words
}

func rateUnit(perSecond float64) (name string, seconds float64) {
	switch perSecond *= 1 + 1e-6; {
	case perSecond >= 1:
		return "second", 1
	case perSecond >= 1.0/60:
		return "minute", 60
	}
	return "hour", 3600
}

// describe words the values of some columns.
func (d *drawing) describe(row results.Row, columns []string) string {
	var words []string
	for _, column := range columns {
		p, _ := model.Named(column)
		value, slotSeconds := row.Given(column), d.table.SlotSeconds()
		switch number := row.Number(column); {
		case column == study.CaseColumn:
			words = append(words, chart.Literal(value))
			continue
		case value == "":
			continue
		case value == "inf":
			value = "∞"
		case value != row.Text(column), !show.Finite(number):
		case p.Name == model.PerNode.Name && slotSeconds > 0:
			unit, seconds := rateUnit(number / slotSeconds)
			value = show.Value(number*seconds/slotSeconds) + "/" + unit
		case (p.Takes == model.Slots && p.Only == model.Bursts || p.Takes == model.Time) && slotSeconds > 0:
			value = show.Duration(number * slotSeconds)
		case !p.Whole():
			value = show.Value(number)
		}
		class, own := "", column
		if dot := strings.Index(column, "."); dot >= 0 {
			class, own = d.withClassName(column[:dot+1], "."), column[dot+1:]
		}
		words = append(words, class+strings.ReplaceAll(own, "_", " ")+" = "+value)
	}
	return strings.Join(words, ", ")
}
