package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// summaryPage returns the page of a run, but for its picture and its command.
func summaryPage(answer string, s finding.Summary, asked question.Origin) report.Answer {
	page := newAnswerPage(answer, wording.Warnings(s), s, asked)
	var shown []measure.Definition
	for _, d := range measure.Of(s.Kind()) {
		if question.IsPrincipal(d) && slices.ContainsFunc(s.Each(), func(own finding.Summary) bool {
			i, has := own.Metrics[d.Metric]
			return has && question.IsInformative(s, d.Metric, i)
		}) {
			shown = append(shown, d)
		}
	}
	page.Results = resultsTable(s, shown, s.Metrics)
	method := fmt.Sprintf("The figures are from %d independent simulations", s.Replications)
	if s.Kind() == model.Steady {
		method += fmt.Sprintf(", each of %s after a warm-up of %s", asked.TimeText(float64(s.Config.Slots)), asked.TimeText(float64(s.Config.Warmup)))
	}
	page.Assumptions = append(page.Assumptions, method+". Their intervals allow for chance, and not for what the model leaves out.")
	return page
}

// newAnswerPage returns one that says what a summary's network is taken to be.
func newAnswerPage(answer string, warnings []string, s finding.Summary, asked question.Origin) report.Answer {
	page := report.Answer{Text: answer, Network: networkTable(s, asked), Assumptions: wording.Assumptions(s.Model())}
	page.Notes = slices.DeleteFunc(slices.Clone(warnings), func(warning string) bool { return strings.Contains(answer, warning) })
	if s.SlotTime > 0 {
		page.Assumptions = append(page.Assumptions, "A slot, which is the unit of time, lasts "+show.Duration(s.SlotTime.Seconds())+".")
	}
	page.Assumptions = append(page.Assumptions, strings.FieldsFunc(asked.PresetText, func(r rune) bool { return r == '\n' })...)
	return page
}

// resultsTable has a row for each of some metrics, and a column for the whole network and for each class.
func resultsTable(s finding.Summary, metrics []measure.Definition, set measure.Set) report.Table {
	classes := append([]string{""}, s.Model().Names()...)
	table := report.Table{Columns: append([]string{"", "all nodes"}, classes[1:]...)}
	for _, d := range metrics {
		row := []string{d.Label}
		for _, class := range classes {
			i, has := set[d.Metric.Of(class)]
			if !has {
				i = measure.Undefined()
			}
			row = append(row, resultCell(d, i, s.SlotTime.Seconds()))
		}
		if strings.Join(row[1:], "") != "" {
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

func resultCell(d measure.Definition, i measure.Interval, slotSeconds float64) string {
	if math.IsNaN(i.Mean) {
		return ""
	}
	write, unit := show.Brief, ""
	switch {
	case d.InSlots && slotSeconds > 0:
		name, size := show.Unit(i.Mean * slotSeconds)
		i, unit = i.Times(slotSeconds/size), " "+name
	case d.InSlots:
		unit = " slots"
	case d.Share && d.Metric != measure.Fairness:
		write = show.Share
	case i.Mean >= 1000:
		write = show.Rough
	}
	cell := write(i.Mean) + unit
	if show.Finite(i.Low+i.High) && write(i.Low) != write(i.High) {
		cell += " (" + write(i.Low) + " to " + write(i.High) + ")"
	}
	return strings.TrimSuffix(cell+", "+question.NewInterval(i).Caveat(), ", ")
}

// networkTable has the parameters that are not at their defaults, with a column for each class.
func networkTable(s finding.Summary, asked question.Origin) (table report.Table) {
	members := model.PointOf(s.Config).OrSelf()
	table.Columns = []string{""}
	for _, m := range members {
		table.Columns = append(table.Columns, cmp.Or(m.Name, "value"))
	}
	for _, s := range asked.RadioSettings {
		table.Rows = append(table.Rows, []string{s.Label, s.Value})
	}
	for _, p := range s.Kind().Params() {
		row := []string{cmp.Or(p.Label, p.Name)}
		for _, m := range members {
			row = append(row, parameterCell(p, m.Point, asked))
		}
		if slices.ContainsFunc(members, func(m model.Member) bool {
			return p.Get(m.Point) != p.Default && (p.Default != "" || p.Required(m.Point))
		}) {
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

func parameterCell(p model.Param, point model.Point, asked question.Origin) string {
	text := p.Get(point)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil, !show.Finite(value), !p.IsNumber():
		return cmp.Or(text, "-")
	case p.IsTime() && value > 1:
		return asked.TimeText(value)
	case p.Name == "load" && asked.SlotSeconds != nil && value > 0:
		return fmt.Sprintf("%s (%s at each node)", show.Value(value), show.PerTime(value/float64(point.Nodes) / *asked.SlotSeconds))
	case p.IsTime() && value == 1:
		return "1 slot"
	case p.Whole():
		return text
	}
	return show.Value(value)
}
