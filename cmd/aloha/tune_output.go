package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/internal/render/wording"
)

type choiceJSON struct {
	Cutoff              int         `json:"cutoff"`
	Q                   show.Number `json:"q"`
	MeanDelay           show.Number `json:"mean_delay"`
	SaturatedThroughput show.Number `json:"saturated_throughput"`
	Method              string      `json:"method"`
	Settled             bool        `json:"settled"`
	Window              *int        `json:"window"`
	Objective           show.Number `json:"objective"`
	Unmet               *string     `json:"unmet"`
}

func newChoice(c tune.Choice) choiceJSON {
	if c.Network.Nodes == 0 {
		c.Value = c.Delay
	}
	return choiceJSON{
		c.Cutoff, show.Number(c.Q), show.Number(c.Delay), show.Number(c.SaturatedThroughput), c.Method, c.Settled,
		nullUnless(c.Window > 0, c.Window), show.Number(c.Value), nullUnless(c.Unmet != "", c.Unmet),
	}
}

type paperRegionJSON struct {
	Region analytic.Region `json:"region"`
	QL     show.Number     `json:"q_l"`
	QU     show.Number     `json:"q_u"`
	QUStar show.Number     `json:"q_u_star"`
}

// tuneResult is null from Q to FromSaturated when there is no recommendation.
type tuneResult struct {
	header
	Answer        string                        `json:"answer"`
	Objective     measure.Metric                `json:"objective"`
	Q             show.Number                   `json:"q"`
	Cutoff        *int                          `json:"cutoff"`
	Window        *int                          `json:"window"`
	Command       *string                       `json:"simulate_command"`
	Metrics       map[measure.Metric]metricJSON `json:"metrics"`
	SpareLoad     show.Number                   `json:"spare_load"`
	Recovers      *bool                         `json:"recovers"`
	State         *finding.State                `json:"state"`
	Verdict       *finding.Verdict              `json:"verdict"`
	Estimator     *finding.Estimator            `json:"estimator"`
	Paper         *paperRegionJSON              `json:"paper"`
	FromEmpty     *runJSON                      `json:"from_empty"`
	FromSaturated *runJSON                      `json:"from_saturated"`
	Safety        float64                       `json:"safety"`
	MaxLoad       show.Number                   `json:"max_load"`
	Candidates    []choiceJSON                  `json:"candidates"`

	LifetimeWanted  *float64    `json:"lifetime_wanted"`
	Lifetime        *timeJSON   `json:"lifetime"`
	LifetimeAtLeast show.Number `json:"lifetime_at_least"`
	Recovering      *choiceJSON `json:"recovering"`
	askedJSON

	tuned tune.Result
}

func newTuning(tuned tune.Result, asked askedJSON) (tuneResult, error) {
	request := tuned.Request
	none := show.Number(math.NaN())
	r := tuneResult{
		header: newHeader(slices.Concat(tuned.Warnings, wording.Warnings(tuned.FromEmpty))), Answer: tuned.Headline(), Objective: request.Objective.Metric, Q: none, SpareLoad: none,
		Safety: request.Safety, MaxLoad: show.Number(tuned.MostCarried), Candidates: []choiceJSON{}, askedJSON: asked, tuned: tuned,
	}
	for _, c := range tuned.Choices {
		r.Candidates = append(r.Candidates, newChoice(c))
	}
	r.LifetimeWanted, r.LifetimeAtLeast = nullUnless(request.Lifetime > 0, request.Lifetime), none
	if tuned.Recovering != nil {
		r.Recovering = new(newChoice(*tuned.Recovering))
	}
	if l := tuned.Lifetime; l != nil {
		r.Lifetime, r.LifetimeAtLeast = newTime(l.Mean, l.Low, l.High), show.Number(l.AtLeast)
	}
	if tuned.Best == nil {
		return r, nil
	}
	r.Q, r.Cutoff, r.Recovers = show.Number(tuned.Best.Q), &tuned.Best.Cutoff, tuned.FromEmpty.Recovers
	r.State, r.Verdict, r.Estimator = new(tuned.FromEmpty.State()), new(tuned.FromEmpty.Verdict()), &tuned.FromEmpty.Estimator
	r.FromEmpty, r.Command = new(newRun(tuned.FromEmpty)), new(param.Request{Request: pipeline.Request{Config: fastsim.Config{Network: tuned.FromEmpty.Config.Network, Seed: request.Seed}, SlotTime: request.SlotTime}}.Command("simulate"))
	window := cmp.Or(tuned.Best.Window, request.ContentionWindow)
	if r.Metrics, r.Window = r.FromEmpty.Metrics, nullUnless(window > 0, window); tuned.Explored == nil {
		r.FromSaturated = new(newRun(tuned.FromSaturated))
		r.SpareLoad = r.FromSaturated.Metrics[measure.Throughput].Mean - show.Number(request.Load)
	}
	if !tuned.FromEmpty.Config.IsPaperModel() {
		return r, nil
	}
	a, err := analytic.Analyze(predict.Model(tuned.FromEmpty.Config.Network))
	r.Paper = &paperRegionJSON{a.Region, show.Number(a.QL), show.Number(a.QU), show.Number(a.QUStar)}
	return r, err
}

func (r tuneResult) writeText(p *page) {
	switch p.say("%s", r.Answer); {
	case len(r.Candidates) == 0:
		return
	case r.tuned.Explored != nil:
		r.writeExploration(p)
	case r.Cutoff == nil:
		p.line("")
		r.writeCandidates(p)
	default:
		r.writeChoice(p)
		r.writeCandidates(p)
	}
	if r.FromEmpty != nil {
		p.say("\nThe confirming run, from empty:")
		r.FromEmpty.writeMetrics(p)
	}
	if asked := r.tuned.Request; asked.ContentionWindow > 0 && !asked.ChooseWindow {
		p.say("\nThe window was kept at %d; --window auto chooses that too.", asked.ContentionWindow)
	}
	r.writePreset(p)
}

func (r tuneResult) writeExploration(p *page) {
	if r.FromEmpty != nil {
		p.say("%s", r.FromEmpty.Answer)
	}
	p.say("%s\n", r.tuned.Grounds())
	unmet := ""
	if slices.ContainsFunc(r.tuned.Choices, func(c tune.Choice) bool { return c.Unmet != "" }) {
		unmet = "falls short of"
	}
	p.row("cutoff", "best q", "window", string(r.Objective), unmet)
	for _, c := range r.tuned.Choices {
		window := "-"
		if c.Window > 0 {
			window = strconv.Itoa(c.Window)
		}
		p.row(strconv.Itoa(c.Cutoff), show.Value(c.Q), window, show.Value(show.Round(c.Value, 4)), fmt.Sprintf("%.30s", c.Unmet))
	}
}

func (r tuneResult) writeCandidates(p *page) {
	p.row("cutoff", "best q", "saturated throughput", "mean delay", "found by")
	for _, c := range r.Candidates {
		delay, method := show.Value(show.Round(float64(c.MeanDelay), 4)), c.Method
		if !c.Settled && method != "" {
			delay, method = "over "+delay, "an unsettled run"
		}
		q := c.Q.String()
		if r.LifetimeWanted != nil && r.Cutoff != nil && c.Q == r.Q && c.Cutoff == *r.Cutoff {
			q += " (chosen)"
		}
		p.row(strconv.Itoa(c.Cutoff), q, show.Brief(float64(c.SaturatedThroughput)), delay, method)
	}
}

func (r tuneResult) writeChoice(p *page) {
	if r.tuned.Lifetime != nil {
		r.writeLifetime(p)
	} else if p.say("%s", r.FromEmpty.Answer); r.LifetimeWanted != nil {
		p.say("Nothing that lasts %s was found to have much less delay.", r.time(*r.LifetimeWanted))
	}
	r.FromEmpty.writeCommands(p)
	p.line("")
	delay := func(m metricJSON) string {
		if r.SlotSeconds == nil || math.IsNaN(float64(m.Mean)) {
			return m.withInterval(" slots")
		}
		return m.withInterval(" slots, or " + show.Duration(float64(m.Mean)**r.SlotSeconds))
	}
	p.row("mean delay", delay(r.Metrics[measure.MeanDelay]))
	p.row("99th percentile", delay(r.Metrics[measure.DelayP99]))
	p.row("saturated throughput", r.FromSaturated.Metrics[measure.Throughput].withInterval(""))
	if r.tuned.Lifetime == nil {
		p.row("spare load", fmt.Sprintf("%.3g packets a slot (at least %g%% was asked for)", float64(r.SpareLoad), 100*r.Safety))
	}
	if r.Paper != nil {
		p.row("the paper's region", string(r.Paper.Region))
	}
	p.line("")
}

func (m metricJSON) withInterval(unit string) string {
	return strings.TrimSuffix(fmt.Sprint(m.mean(), " ", m.bounds(), unit, ", ", m.caveat()), ", ")
}

func (r tuneResult) writeLifetime(p *page) {
	lasts := "Its lifetime could not be measured"
	if r.Lifetime != nil {
		lasts = fmt.Sprintf("It lasts %s on average, within ±%s", r.time(float64(r.Lifetime.Mean)), show.Percent(float64((r.Lifetime.High-r.Lifetime.Low)/2/r.Lifetime.Mean)))
	} else if r.LifetimeAtLeast > 0 {
		lasts = fmt.Sprintf("It lasts at least %s on average", r.time(float64(r.LifetimeAtLeast)))
	}
	after := "It never recovers from a deep backlog."
	if r.Recovers == nil || *r.Recovers {
		after = "It has no capacity to spare for a deep backlog."
	}
	gain := "No setting was found that recovers with the safety margin."
	if c := r.Recovering; c != nil {
		gain = fmt.Sprintf("Its mean delay is %s, against %s for --q %v --cutoff %d, which recovers.",
			r.time(float64(r.Metrics[measure.MeanDelay].Mean)), r.time(float64(c.MeanDelay)), c.Q, c.Cutoff)
	}
	p.say("%s; %s was asked for. %s %s", lasts, r.time(*r.LifetimeWanted), after, gain)
	p.passOver([]string{r.FromEmpty.Answer})
}
