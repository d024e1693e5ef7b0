package terminal

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
)

// RunDetails writes which network was run and for how long, and then the tables of its metrics and phases.
func (p *Page) RunDetails(run question.Run) {
	config := run.Summary.Config
	if config.IsBurst() {
		p.burstDetails(run.Summary)
		return
	}
	if run.Config.Point.IsCell() {
		p.cellDetails(run)
		return
	}
	p.Say("%s: %s", model.Label(config), run.State)
	p.Say("%d × (%s warm-up + %s measured slots), seed %d, %s means",
		run.Summary.Replications, show.Count(config.Warmup), show.Count(config.Slots), config.Seed, run.Estimator)
	if slots := model.MiniatureWarmup(config); slots > 0 {
		p.Say("Smaller copies of the network stood in for the first %s slots of warm-up.", show.Count(slots))
	}
	p.metricTable(run.Summary)
	p.tailIndices(run.Summary)
	p.phaseTables(run.Summary)
}

// tailIndices writes the tail index of each class whose backoff has no last phase, and whose attempts were seen to fail.
func (p *Page) tailIndices(summary finding.Summary) {
	for _, tail := range summary.Tails {
		if !show.Finite(tail.Index.Mean) {
			continue
		}
		name := measure.Metric("tail_index").OfClass(tail.Class)
		if summary.Config.Classes.IsEmpty() {
			p.metricRow(measure.Definition{Metric: name}, question.NewInterval(tail.Index), 0)
		} else {
			p.Say(
				"%s is %s, in %s.",
				name,
				show.Brief(tail.Index.Mean),
				briefBoundsText(question.NewInterval(tail.Index)),
			)
		}
	}
}

// metricTable writes the table of a run's metrics. It leaves out a metric that has no value, for
// which a warning gives the reason.
func (p *Page) metricTable(summary finding.Summary) {
	isCell := summary.Model().IsCell()
	hasClasses := !summary.Config.Classes.IsEmpty()
	metrics := measure.Of(summary.Kinds())
	if !p.Verbose && (isCell || hasClasses) {
		metrics = question.PrincipalMetrics(summary)
	}
	if hasClasses {
		p.classTable(summary, metrics)
	} else {
		p.metricRows(summary, metrics)
	}
	if isCell {
		p.sfTable(summary)
		p.places(summary)
	}
}

// metricRows writes a row for each of some metrics that is informative, in a network without classes.
func (p *Page) metricRows(summary finding.Summary, metrics []measure.Definition) {
	p.metricHeadings()
	for _, metric := range metrics {
		if measured, has := summary.Metrics[metric.Metric]; has &&
			question.IsInformative(summary, metric.Metric, measured) {
			p.metricRow(metric, question.NewInterval(measured), summary.SlotTime.Seconds())
		}
	}
}

func (p *Page) metricHeadings() { p.Row("metric", "mean", "95% interval") }

// metricRow writes a metric's name, mean and interval, and then any caveat. A time is written as a
// duration if slotSeconds is not 0. Its mean in slots then ends the row, unless a caveat does.
func (p *Page) metricRow(metric measure.Definition, interval question.Interval, slotSeconds float64) {
	// A remark shares the last cell with the bounds, so that long bounds widen no other row.
	const boundsAndRemark = "%-20s  %s"
	name := string(metric.Metric)
	remark := interval.CaveatOf(metric)
	if slotSeconds == 0 || !metric.InSlots {
		p.Row(name, meanText(interval), fmt.Sprintf(boundsAndRemark, boundsText(interval), remark))
		return
	}
	if remark == "" && !p.hidesSlots {
		remark = show.Value(float64(interval.Mean)) + " slots"
	}
	unit, unitSeconds := show.Unit(float64(interval.Mean) * slotSeconds)
	unitsPerSlot := show.Number(slotSeconds / unitSeconds)
	interval.Mean *= unitsPerSlot
	interval.Low *= unitsPerSlot
	interval.High *= unitsPerSlot
	p.Row(name, interval.Mean.String()+" "+unit, fmt.Sprintf(boundsAndRemark, briefBoundsText(interval), remark))
}

// MeanWithInterval returns a mean, its bounds, the unit and any caveat, such as "10.9 [10.8, 11] slots".
// The unit must begin with its own space.
func MeanWithInterval(interval question.Interval, unit string) string {
	text := meanText(interval) + " " + boundsText(interval) + unit
	if interval.Caveat() != "" {
		text += ", " + interval.Caveat()
	}
	return text
}

// meanText gives a mean as many digits as its interval resolves. An interval with a caveat says
// nothing of precision, so its mean gets the usual digits.
func meanText(interval question.Interval) string {
	if interval.Caveat() != "" {
		return interval.Mean.String()
	}
	return show.Resolved(float64(interval.Mean), float64(interval.High-interval.Low))
}

// boundsText gives the bounds of an interval enough digits to tell them apart, unless it has a caveat.
func boundsText(interval question.Interval) string {
	if interval.Caveat() != "" {
		return briefBoundsText(interval)
	}
	return show.Interval(float64(interval.Low), float64(interval.High))
}

// briefBoundsText gives the bounds of an interval the usual digits.
func briefBoundsText(interval question.Interval) string {
	if math.IsNaN(float64(interval.Low)) {
		return "-"
	}
	return fmt.Sprintf("[%v, %v]", interval.Low, interval.High)
}
