package studyplot

import (
	"math"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// target is a value of a metric that the user aims at.
type target struct {
	value float64 // In the unit of the metric's column, which for a time is slots.
	name  string  // For the legend.
}

// readTargets reads the request's targets as values of a metric, which is drawn on the given scale.
func (p *plotter) readTargets(metric string, scale Scale) error {
	for _, text := range p.Targets {
		read, err := readTarget(text, metric, scale, p.table.SlotSeconds())
		if err != nil {
			return err
		}
		p.targets = append(p.targets, read)
	}
	return nil
}

// readTarget refuses a text that is no value of the metric, or that the scale cannot show.
func readTarget(text, metric string, scale Scale, slotSeconds float64) (target, error) {
	refusal := func(reason, allowed string) error {
		return &input.Error{Field: "target", Value: strconv.Quote(text), Reason: reason, Allowed: allowed}
	}
	isTime := measure.Metric(metric).Definition().InSlots
	allowed := "a value of " + metric + ", such as 0.3 or 5%"
	if isTime {
		allowed = "slots, or a time such as 50ms if the study has a slot-time"
	}

	value, err := targetValue(text, isTime, slotSeconds)
	switch {
	case err != nil:
		return target{}, refusal("not a value of "+metric, allowed)
	case value < 0, value > 1 && isShare(metric):
		return target{}, refusal("out of range", allowed)
	case value == 0 && scale == Log:
		return target{}, refusal("a logarithmic axis cannot show 0", "a value above 0, or another --y-scale")
	}

	name := "target: " + strings.TrimSpace(text)
	if isTime && !input.HasUnit(text) {
		name += " slots"
	}
	return target{value: value, name: chart.Literal(name)}, nil
}

// targetValue reads a time as slots, and any other value as a plain number. A time can have a unit only if a
// slot has a length.
func targetValue(text string, isTime bool, slotSeconds float64) (float64, error) {
	if isTime && (slotSeconds > 0 || !input.HasUnit(text)) {
		return input.Slots("target", text, slotSeconds)
	}
	return input.Real("target", text)
}

// targetLines returns a horizontal line for each target.
func (p *plotter) targetLines(y axis) []chart.Series {
	var lines []chart.Series
	for _, aim := range p.targets {
		height := []chart.Point{chart.At(math.NaN(), y.factor*aim.value)}
		lines = append(lines, chart.Series{Name: aim.name, Style: chart.Level, Color: chart.Neutral, Points: height})
	}
	return lines
}
