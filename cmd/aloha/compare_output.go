package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/render/wording"
)

type sideJSON struct {
	Point     string            `json:"point"`
	Answer    string            `json:"answer"`
	Verdict   finding.Verdict   `json:"verdict"`
	Estimator finding.Estimator `json:"estimator"`
	Metrics   question.Metrics  `json:"metrics"`
	Classes   []question.Class  `json:"classes"`

	headline string
	all      question.Metrics // with those of the classes
}

type compareResult struct {
	question.Header
	Answer       string           `json:"answer"`
	A            sideJSON         `json:"a"`
	B            sideJSON         `json:"b"`
	Replications int              `json:"replications"`
	Differences  question.Metrics `json:"differences"`
	Classes      []question.Class `json:"classes"` // with differences for metrics
	question.Origin

	kind    model.Kind
	classes []string
	all     question.Metrics // with the differences of the classes
}

func newCompareResult(c compare.Comparison, warnings []string, asked question.Origin) compareResult {
	r := compareResult{Replications: c.First.Replications, Differences: question.NewMetrics(c.Differences.Of("")), all: question.NewMetrics(c.Differences), Origin: asked, kind: c.First.Kind()}
	r.classes = c.First.Model().Names()
	r.Classes = question.NewClasses(r.classes, c.Differences)
	side := func(name string, o compare.Side) sideJSON {
		for _, w := range o.Plan.Warnings {
			warnings = append(warnings, "In "+name+": "+wording.Warning(o.Summary, w))
		}
		compared := measure.Set{}
		for metric := range c.Differences {
			compared[metric] = o.Metrics[metric]
		}
		return sideJSON{
			model.Label(o.Config), wording.Answer(o.Summary), o.Verdict(), o.Estimator, question.NewMetrics(compared.Of("")), question.NewClasses(r.classes, compared),
			wording.Headline(o.Summary), question.NewMetrics(compared),
		}
	}
	r.A, r.B = side("A", c.First), side("B", c.Second)
	if a, b := c.First.Config, c.Second.Config; a.Warmup != b.Warmup || a.Slots != b.Slots {
		warnings = append(warnings, "The two runs differ in length, so pairing gains little; a study with its own warmup and slots gains most.")
	}
	r.Header, r.Answer = question.NewHeader(warnings), r.answer()
	return r
}

// negligibleLoss is too small a share for dropping packets to have bought a lower delay.
const negligibleLoss = 1e-3

// Up to fewClasses are each compared in full.
const fewClasses = 3

// answer leads with a verdict that makes the figures moot, and then with what got through,
// since a delay counts only that.
func (r compareResult) answer() string {
	var sentences []string
	if !r.A.Verdict.Sound() || !r.B.Verdict.Sound() {
		sentences = append(sentences, fmt.Sprintf("A is %s, and B is %s.", wording.Word(r.A.Verdict), wording.Word(r.B.Verdict)))
	}
	// The means of the whole could hide that one class pays for another.
	for _, class := range r.classes {
		sentences = append(sentences, r.describeClass(class, len(r.classes) > fewClasses)...)
	}
	if r.classes == nil || len(r.classes) > fewClasses {
		sentences = append(sentences, r.describeClass("", false)...)
	}
	return cmp.Or(strings.Join(sentences, "\n"), "A and B gave the same results.")
}

// describeClass speaks of one, or of the whole network. Of one among many, it gives only the first clear difference.
func (r compareResult) describeClass(class string, briefly bool) (sentences []string) {
	carried, delay := measure.LossFraction.Of(class), measure.MeanDelay.Of(class)
	switch _, hasDelay := r.all[delay]; {
	case r.kind == model.Bursts:
		carried = measure.DeliveredFraction.Of(class)
	case !hasDelay && r.all[measure.BitsPerSecond.Of(class)].Mean != 0:
		carried = measure.BitsPerSecond.Of(class) // more packets may be smaller ones
	case !hasDelay:
		carried = measure.Throughput.Of(class)
	}
	order := []measure.Metric{carried, measure.DrainTime.Of(class), delay}
	if carried.Own() == measure.LossFraction && max(r.A.all[carried].Mean, r.B.all[carried].Mean) < negligibleLoss {
		slices.Reverse(order)
	}
	for _, metric := range append([]measure.Metric{measure.OnTimeFraction.Of(class)}, order...) {
		switch d, ok := r.all[metric]; {
		case !ok, d.Mean == 0 && metric == carried:
		case !briefly:
			sentences = append(sentences, r.describe(metric))
		case d.Low > 0 || d.High < 0:
			return []string{r.describe(metric)}
		}
	}
	return sentences
}

func (r compareResult) describe(metric measure.Metric) string {
	d, a, b := r.all[metric], float64(r.A.all[metric].Mean), float64(r.B.all[metric].Mean)
	name, _, _ := strings.Cut(metric.Own().Definition().Label, " (")
	if class, _ := metric.Split(); class != "" {
		name += " in class " + class
	}
	values := fmt.Sprintf("%s against %s", show.Beside(b, a, 0), show.Beside(a, b, 0))
	switch {
	case metric.Definition().InSlots && r.SlotSeconds != nil:
		values = show.Duration(b**r.SlotSeconds) + " against " + show.Duration(a**r.SlotSeconds)
	case metric.Definition().InSlots:
		values += " slots"
	case metric.Own() == measure.BitsPerSecond:
		values = show.Bits(b) + " against " + show.Bits(a)
	case metric.Own() != measure.Throughput:
		values = show.Share(b) + " against " + show.Share(a)
	}
	direction, differs := "higher", d.Low > 0 || d.High < 0
	if d.Mean < 0 {
		direction = "lower"
	}
	switch doubtful := d.Caveat() != "" && !r.dwarfsRareEvents(metric); {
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
	d, isShare := r.all[metric], slices.Contains([]measure.Metric{measure.LossFraction, measure.DeliveredFraction, measure.OnTimeFraction}, metric.Own())
	return isShare && !d.Drifts && r.A.all[metric].Unreliable != r.B.all[metric].Unreliable && math.Abs(float64(d.Mean)) > 2*float64(d.High-d.Low)
}

// writeDoubts says which of a side's metrics put their differences in doubt, and why.
func (s sideJSON) writeDoubts(p *terminal.Page, side string, shown []measure.Metric) {
	byCaveat := map[bool][]string{}
	for _, metric := range shown {
		if m := s.all[metric]; m.Caveat() != "" {
			byCaveat[m.Drifts] = append(byCaveat[m.Drifts], string(metric))
		}
	}
	if drifting := byCaveat[true]; drifting != nil {
		p.Say("* In %s these had no steady state, so they hold for this length of run only: %s.", side, strings.Join(drifting, ", "))
	}
	if unreliable := byCaveat[false]; unreliable != nil {
		p.Say("* In %s these rest on events that the run saw too few of: %s. Run %s alone to see which.", side, strings.Join(unreliable, ", "), side)
	}
}

func (r compareResult) writeText(p *terminal.Page) {
	p.Say("%s\n", r.Answer)
	if r.A.headline == r.B.headline {
		p.Item("A: ", "   ", r.A.Point)
		p.Item("B: ", "   ", r.B.Point)
		p.Item("Each is ", "   ", r.A.headline)
	} else {
		p.Item("A: ", "   ", r.A.Point+"\n"+r.A.headline)
		p.Item("B: ", "   ", r.B.Point+"\n"+r.B.headline)
	}
	p.Say("\n%d pairs of replications; times are in slots", r.Replications)
	p.Row("metric", "A", "B", "B − A", "95% interval")
	var doubtful []measure.Metric
	heading := ""
	for _, metric := range measure.Names[measure.Metric](measure.WithClasses(measure.Of(r.kind), r.classes...)) {
		d, ok := r.all[metric]
		if a := r.A.all[metric]; ok && (a.Mean != 0 || d.Mean != 0) {
			interval := signedInterval(d)
			if d.Caveat() != "" {
				doubtful, interval = append(doubtful, metric), interval+" *"
			}
			if class, _ := metric.Split(); class != heading {
				heading = class
				p.Row("class "+class, "", "", "", "")
			}
			p.Row(string(metric.Own()), a.Mean.String(), r.B.all[metric].Mean.String(), fmt.Sprintf("%+.3g", float64(d.Mean)), interval)
		}
	}
	r.A.writeDoubts(p, "A", doubtful)
	r.B.writeDoubts(p, "B", doubtful)
	p.Preset(r.Origin)
}

func signedInterval(d question.Interval) string {
	if math.IsNaN(float64(d.Low)) {
		return "-"
	}
	digits := 4
	if max(math.Abs(float64(d.Low)), math.Abs(float64(d.High))) < 0.01 {
		digits = 2 // its zeros take the room
	}
	return fmt.Sprintf("[%.*g, %.*g]", digits, float64(d.Low), digits, float64(d.High))
}
