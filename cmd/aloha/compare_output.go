package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/compare"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/answer/wording"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

type sideJSON struct {
	Point     string                        `json:"point"`
	Answer    string                        `json:"answer"`
	Verdict   finding.Verdict               `json:"verdict"`
	Estimator finding.Estimator             `json:"estimator"`
	Metrics   map[measure.Metric]metricJSON `json:"metrics"`

	headline string
}

type compareResult struct {
	header
	Answer       string                        `json:"answer"`
	A            sideJSON                      `json:"a"`
	B            sideJSON                      `json:"b"`
	Replications int                           `json:"replications"`
	Differences  map[measure.Metric]metricJSON `json:"differences"`
	askedJSON

	kind model.Kind
}

func newCompareResult(c compare.Comparison, warnings []string, asked askedJSON) compareResult {
	r := compareResult{Replications: c.First.Replications, Differences: map[measure.Metric]metricJSON{}, askedJSON: asked, kind: c.First.Kind()}
	side := func(name string, o compare.Side) sideJSON {
		for _, w := range o.Plan.Warnings {
			warnings = append(warnings, "In "+name+": "+wording.Warning(o.Summary, w))
		}
		s := sideJSON{modelof.Label(o.Config), wording.Answer(o.Summary), o.Verdict(), o.Estimator, map[measure.Metric]metricJSON{}, wording.Headline(o.Summary)}
		for metric, difference := range c.Differences {
			s.Metrics[metric], r.Differences[metric] = newMetric(o.Metrics[metric]), newMetric(difference)
		}
		return s
	}
	r.A, r.B = side("A", c.First), side("B", c.Second)
	if a, b := c.First.Config, c.Second.Config; a.Warmup != b.Warmup || a.Slots != b.Slots {
		warnings = append(warnings, "The two runs differ in length, so pairing gains little; a study with its own warmup and slots gains most.")
	}
	r.header, r.Answer = newHeader(warnings), r.answer()
	return r
}

// negligibleLoss is too small a share for dropping packets to have bought a lower delay.
const negligibleLoss = 1e-3

// answer leads with a verdict that makes the figures moot, and then with what got through,
// since a delay counts only that.
func (r compareResult) answer() string {
	var sentences []string
	if !r.A.Verdict.Sound() || !r.B.Verdict.Sound() {
		sentences = append(sentences, fmt.Sprintf("A is %s, and B is %s.", wording.Word(r.A.Verdict), wording.Word(r.B.Verdict)))
	}
	carried := measure.LossFraction
	switch _, hasDelay := r.Differences[measure.MeanDelay]; {
	case r.kind == model.Bursts:
		carried = measure.DeliveredFraction
	case !hasDelay:
		carried = measure.Throughput
	}
	order := []measure.Metric{carried, measure.MeanDelay}
	if r.kind == model.Bursts {
		order = []measure.Metric{carried, measure.DrainTime, measure.MeanDelay}
	}
	if carried == measure.LossFraction && max(r.A.Metrics[carried].Mean, r.B.Metrics[carried].Mean) < negligibleLoss {
		slices.Reverse(order)
	}
	for _, metric := range order {
		if d, ok := r.Differences[metric]; ok && (d.Mean != 0 || metric != carried) {
			sentences = append(sentences, r.describe(metric))
		}
	}
	return cmp.Or(strings.Join(sentences, "\n"), "A and B gave the same results.")
}

func (r compareResult) describe(metric measure.Metric) string {
	d, a, b := r.Differences[metric], float64(r.A.Metrics[metric].Mean), float64(r.B.Metrics[metric].Mean)
	name, _, _ := strings.Cut(metric.Definition().Label, " (")
	values := fmt.Sprintf("%s against %s", show.Beside(b, a, 0), show.Beside(a, b, 0))
	switch {
	case metric.Definition().InSlots && r.SlotSeconds != nil:
		values = show.Duration(b**r.SlotSeconds) + " against " + show.Duration(a**r.SlotSeconds)
	case metric.Definition().InSlots:
		values += " slots"
	case metric != measure.Throughput:
		values = show.Share(b) + " against " + show.Share(a)
	}
	direction, differs := "higher", d.Low > 0 || d.High < 0
	if d.Mean < 0 {
		direction = "lower"
	}
	switch doubtful := d.caveat() != "" && !r.dwarfsRareEvents(metric); {
	case math.IsNaN(float64(d.Low)), doubtful && !differs:
		return fmt.Sprintf("B's %s cannot be told from A's by this run: %s, with no interval to trust.", name, values)
	case doubtful:
		return fmt.Sprintf("B's %s is %s than A's in this run, but may not be in a longer one: %s.", name, direction, values)
	case differs:
		return fmt.Sprintf("B's %s is %s than A's: %s.", name, direction, values)
	}
	return fmt.Sprintf("B's %s does not differ clearly from A's: %s.", name, values)
}

// dwarfsRareEvents reports whether a share is in doubt only because one side saw few
// events, where the other saw so many more that their exact number cannot matter.
func (r compareResult) dwarfsRareEvents(metric measure.Metric) bool {
	d, isShare := r.Differences[metric], metric == measure.LossFraction || metric == measure.DeliveredFraction
	return isShare && !d.Drifts && r.A.Metrics[metric].Unreliable != r.B.Metrics[metric].Unreliable && math.Abs(float64(d.Mean)) > 2*float64(d.High-d.Low)
}

// writeDoubts says which of a side's metrics put their differences in doubt, and why.
func (s sideJSON) writeDoubts(p *page, side string, shown []measure.Metric) {
	byCaveat := map[bool][]string{}
	for _, metric := range shown {
		if m := s.Metrics[metric]; m.caveat() != "" {
			byCaveat[m.Drifts] = append(byCaveat[m.Drifts], string(metric))
		}
	}
	if drifting := byCaveat[true]; drifting != nil {
		p.say("* In %s these had no steady state, so they hold for this length of run only: %s.", side, strings.Join(drifting, ", "))
	}
	if unreliable := byCaveat[false]; unreliable != nil {
		p.say("* In %s these rest on events that the run saw too few of: %s. Run %s alone to see which.", side, strings.Join(unreliable, ", "), side)
	}
}

func (r compareResult) writeText(p *page) {
	p.say("%s\n", r.Answer)
	if r.A.headline == r.B.headline {
		p.item("A: ", "   ", r.A.Point)
		p.item("B: ", "   ", r.B.Point)
		p.item("Each is ", "   ", r.A.headline)
	} else {
		p.item("A: ", "   ", r.A.Point+"\n"+r.A.headline)
		p.item("B: ", "   ", r.B.Point+"\n"+r.B.headline)
	}
	p.say("\n%d pairs of replications; times are in slots", r.Replications)
	p.row("metric", "A", "B", "B − A", "95% interval")
	var doubtful []measure.Metric
	for _, metric := range measure.Names[measure.Metric](measure.Of(r.kind)) {
		d, ok := r.Differences[metric]
		if a := r.A.Metrics[metric]; ok && (a.Mean != 0 || d.Mean != 0) {
			interval := signedInterval(d)
			if d.caveat() != "" {
				doubtful, interval = append(doubtful, metric), interval+" *"
			}
			p.row(string(metric), a.Mean.String(), r.B.Metrics[metric].Mean.String(), fmt.Sprintf("%+.3g", float64(d.Mean)), interval)
		}
	}
	r.A.writeDoubts(p, "A", doubtful)
	r.B.writeDoubts(p, "B", doubtful)
	r.writePreset(p)
}

func signedInterval(d metricJSON) string {
	if math.IsNaN(float64(d.Low)) {
		return "-"
	}
	return fmt.Sprintf("[%.4g, %.4g]", float64(d.Low), float64(d.High))
}
