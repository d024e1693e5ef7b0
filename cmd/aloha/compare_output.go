package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/compare"
	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

type sideJSON struct {
	Point     string                         `json:"point"`
	Answer    string                         `json:"answer"`
	Estimator estimate.Estimator             `json:"estimator"`
	Metrics   map[estimate.Metric]metricJSON `json:"metrics"`
}

func (s sideJSON) verdict() string {
	line, _, _ := strings.Cut(s.Answer, "\n")
	return line
}

// word is the one that begins the verdict, such as SAFE.
func (s sideJSON) word() string {
	word, _, _ := strings.Cut(s.Answer, ":")
	return word
}

type compareResult struct {
	header
	Answer       string                         `json:"answer"`
	A            sideJSON                       `json:"a"`
	B            sideJSON                       `json:"b"`
	Replications int                            `json:"replications"`
	Differences  map[estimate.Metric]metricJSON `json:"differences"`
	askedJSON

	burst bool
}

func newCompareResult(c compare.Comparison, warnings []string, asked askedJSON) compareResult {
	r := compareResult{Replications: c.Replications, Differences: map[estimate.Metric]metricJSON{}, askedJSON: asked, burst: c.First.Config.IsBurst()}
	side := func(o compare.Outcome) sideJSON {
		s := sideJSON{label.Point(o.Config), o.Answer, o.Estimator, map[estimate.Metric]metricJSON{}}
		for metric, difference := range c.Differences {
			s.Metrics[metric], r.Differences[metric] = newMetric(o.Metrics[metric]), newMetric(difference)
		}
		return s
	}
	r.A, r.B = side(c.First), side(c.Second)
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
	if sound := []string{"SAFE", "SATURATED", "DELIVERED"}; !slices.Contains(sound, r.A.word()) || !slices.Contains(sound, r.B.word()) {
		sentences = append(sentences, fmt.Sprintf("A is %s, and B is %s.", r.A.word(), r.B.word()))
	}
	carried := estimate.LossFraction
	switch _, hasDelay := r.Differences[estimate.MeanDelay]; {
	case r.burst:
		carried = estimate.DeliveredFraction
	case !hasDelay:
		carried = estimate.Throughput
	}
	order := []estimate.Metric{carried, estimate.MeanDelay}
	if r.burst {
		order = []estimate.Metric{carried, estimate.DrainTime, estimate.MeanDelay}
	}
	if carried == estimate.LossFraction && max(r.A.Metrics[carried].Mean, r.B.Metrics[carried].Mean) < negligibleLoss {
		slices.Reverse(order)
	}
	for _, metric := range order {
		if d, ok := r.Differences[metric]; ok && (d.Mean != 0 || metric != carried) {
			sentences = append(sentences, r.describe(metric))
		}
	}
	return cmp.Or(strings.Join(sentences, "\n"), "A and B gave the same results.")
}

func (r compareResult) describe(metric estimate.Metric) string {
	d, a, b := r.Differences[metric], float64(r.A.Metrics[metric].Mean), float64(r.B.Metrics[metric].Mean)
	name, _, _ := strings.Cut(param.MetricLabel(metric), " (")
	values := fmt.Sprintf("%s against %s", show.Beside(b, a, 0), show.Beside(a, b, 0))
	switch {
	case param.IsTime(metric) && r.SlotSeconds != nil:
		values = show.Duration(b**r.SlotSeconds) + " against " + show.Duration(a**r.SlotSeconds)
	case param.IsTime(metric):
		values += " slots"
	case metric != estimate.Throughput:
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
func (r compareResult) dwarfsRareEvents(metric estimate.Metric) bool {
	d, isShare := r.Differences[metric], metric == estimate.LossFraction || metric == estimate.DeliveredFraction
	return isShare && !d.Drifts && r.A.Metrics[metric].Unreliable != r.B.Metrics[metric].Unreliable && math.Abs(float64(d.Mean)) > 2*float64(d.High-d.Low)
}

// writeDoubts says which of a side's metrics put their differences in doubt, and why.
func (s sideJSON) writeDoubts(p *page, side string, shown []estimate.Metric) {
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
	if r.A.verdict() == r.B.verdict() {
		p.item("A: ", "   ", r.A.Point)
		p.item("B: ", "   ", r.B.Point)
		p.item("Each is ", "   ", r.A.verdict())
	} else {
		p.item("A: ", "   ", r.A.Point+"\n"+r.A.verdict())
		p.item("B: ", "   ", r.B.Point+"\n"+r.B.verdict())
	}
	p.say("\n%d pairs of replications; times are in slots", r.Replications)
	p.row("metric", "A", "B", "B − A", "95% interval")
	var doubtful []estimate.Metric
	for _, metric := range param.MetricsOf(r.burst) {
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
