package studyplot

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// target is a value to aim at, in the unit of its metric's column.
type target struct {
	value float64
	name  string
}

// readTargets reads them as values of a metric.
func (d *drawing) readTargets(metric string, scale Scale) error {
	for _, text := range d.Targets {
		value, err := input.Real("target", text)
		name, inSlots := "target: "+strings.TrimSpace(text), measure.Metric(metric).Definition().InSlots
		if inSlots && (d.table.SlotSeconds() > 0 || !input.HasUnit(text)) {
			value, err = input.Slots("target", text, d.table.SlotSeconds())
		}
		refusal := &input.Error{Field: "target", Value: strconv.Quote(text), Allowed: "a value of " + metric + ", such as 0.3 or 5%"}
		if inSlots {
			refusal.Allowed = "slots, or a time such as 50ms if the study has a slot-time"
		}
		switch {
		case err != nil:
			refusal.Reason = "not a value of " + metric
		case value < 0, value > 1 && isShare(metric):
			refusal.Reason = "out of range"
		case value == 0 && scale == Log:
			refusal.Reason, refusal.Allowed = "a logarithmic axis cannot show 0", "a value above 0, or another --y-scale"
		default:
			if inSlots && !input.HasUnit(text) {
				name += " slots"
			}
			d.targets = append(d.targets, target{value, chart.Literal(name)})
			continue
		}
		return refusal
	}
	return nil
}

func isShare(metric string) bool {
	return strings.HasSuffix(metric, "_fraction") || slices.Contains([]measure.Metric{measure.SuccessProb, measure.Fairness}, measure.Metric(metric).Own())
}

func (d *drawing) targetLines(y axis) (lines []chart.Series) {
	for _, t := range d.targets {
		lines = append(lines, chart.Series{Name: t.name, Style: chart.Level, Color: chart.Neutral, Points: []chart.Point{chart.At(math.NaN(), y.factor*t.value)}})
	}
	return lines
}
