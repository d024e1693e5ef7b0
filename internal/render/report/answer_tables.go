package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
)

// resultsTable has a row for each of the metrics that has a value in the set, and a column for the
// whole of a summary's network and for each of its classes.
func resultsTable(summary finding.Summary, metrics []measure.Definition, set measure.Set) Table {
	names := summary.Model().ClassNames()
	table := Table{Columns: append([]string{"", "all nodes"}, names...)}
	if summary.Model().IsCell() {
		table.Columns[1] = "all devices"
	}
	for _, metric := range metrics {
		row := []string{metric.Label}
		hasValue := false
		for _, class := range append([]string{""}, names...) { // The name "" is the whole network's.
			measured, has := set[metric.Metric.OfClass(class)]
			if !has || math.IsNaN(measured.Mean) {
				row = append(row, "")
				continue
			}
			row = append(row, resultCell(metric, measured, summary.SlotTime.Seconds()))
			hasValue = true
		}
		if hasValue {
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

// resultCell returns a mean in the metric's unit, then its bounds if they read differently, and
// then any caveat: "12.3 ms (12.1 to 12.5), unreliable".
func resultCell(metric measure.Definition, measured measure.Interval, slotSeconds float64) string {
	const large = 1000 // From here on, a number is written with fewer digits.
	format := show.Brief
	unit := ""
	switch {
	case metric.InSlots && slotSeconds > 0:
		name, unitSeconds := show.Unit(measured.Mean * slotSeconds)
		measured = measured.Times(slotSeconds / unitSeconds)
		unit = " " + name
	case metric.InSlots:
		unit = " slots"
	case metric.Share && metric.Metric != measure.Fairness: // Jain's index is at most 1, but is no percentage.
		format = show.Share
	case measured.Mean >= large:
		format = show.Rough
	}
	cell := format(measured.Mean) + unit
	if show.Finite(measured.Low+measured.High) && format(measured.Low) != format(measured.High) {
		cell += " (" + format(measured.Low) + " to " + format(measured.High) + ")"
	}
	if caveat := question.NewInterval(measured).CaveatOf(metric); caveat != "" {
		cell += ", " + caveat
	}
	return cell
}

// labelsInCell has the labels of the parameters that a LoRaWAN cell knows by other words.
var labelsInCell = map[string]string{"nodes": "devices", param.LoadName: "packets an hour"}

// networkTable has a row for each parameter that some class has set, and a column for each class.
func networkTable(summary finding.Summary, origin question.Origin) Table {
	classes := model.PointOf(summary.Config).MembersOrSelf()
	table := Table{Columns: []string{""}}
	for _, class := range classes {
		table.Columns = append(table.Columns, cmp.Or(class.Name, "value"))
	}
	for _, setting := range origin.RadioSettings {
		table.Rows = append(table.Rows, []string{setting.Label, setting.Value})
	}
	for _, parameter := range classes[0].Among(summary.Kinds().Params()) {
		row := []string{cmp.Or(parameter.Label, parameter.Name)}
		isSetByAny := false
		for _, class := range classes {
			row = append(row, parameterCell(parameter, class.Point, origin))
			isSetByAny = isSetByAny || isSetIn(class.Point, parameter)
		}
		if label, differs := labelsInCell[parameter.Name]; differs && origin.IsCell() {
			row[0] = label
		}
		if isSetByAny {
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

// isSetIn reports whether a parameter plays a part in a point, with a value other than its default.
func isSetIn(point model.Point, parameter model.Param) bool {
	playsAPart := parameter.Default != "" || parameter.Required(point) || parameter.IsOfCell
	isImplied := point.IsCell() && parameter.Name == "access"
	return playsAPart && !isImplied && !slices.Contains([]string{parameter.Default, ""}, parameter.Get(point))
}

// parameterCell returns a point's value of a parameter, with real units if a slot has a length.
func parameterCell(parameter model.Param, point model.Point, origin question.Origin) string {
	text := parameter.Shorten(parameter.Get(point))
	value, err := strconv.ParseFloat(text, 64)
	slotSeconds := origin.SecondsPerSlot()
	switch {
	case err != nil, !show.Finite(value), !parameter.IsNumber():
		return cmp.Or(text, "-")
	case parameter.Name == param.LoadName && origin.IsCell():
		perHour := value / slotSeconds * time.Hour.Seconds()
		return fmt.Sprintf("%s (%s at each device)", show.Rough(perHour), show.Rough(perHour/float64(point.Nodes)))
	case parameter.IsTime() && (value > 1 || origin.IsCell()):
		return origin.TimeText(value)
	case parameter.IsTime() && value == 1:
		return "1 slot"
	case parameter.Name == "load" && slotSeconds > 0 && value > 0:
		perNodeAndSecond := value / float64(point.Nodes) / slotSeconds
		return fmt.Sprintf("%s (%s at each node)", show.Value(value), show.PerTime(perNodeAndSecond))
	case parameter.IsWholeNumber() && !parameter.HasFraction(point):
		return text
	}
	return show.Value(value)
}
