package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/internal/render/terminal"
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
		question.NullUnless(c.Window > 0, c.Window), show.Number(c.Value), question.NullUnless(c.Unmet != "", c.Unmet),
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
	question.Header
	Answer        string             `json:"answer"`
	Objective     measure.Metric     `json:"objective"`
	Q             show.Number        `json:"q"`
	Cutoff        *int               `json:"cutoff"`
	Window        *int               `json:"window"`
	Command       *string            `json:"simulate_command"`
	Metrics       question.Metrics   `json:"metrics"`
	SpareLoad     show.Number        `json:"spare_load"`
	Recovers      *bool              `json:"recovers"`
	State         *finding.State     `json:"state"`
	Verdict       *finding.Verdict   `json:"verdict"`
	Estimator     *finding.Estimator `json:"estimator"`
	Paper         *paperRegionJSON   `json:"paper"`
	FromEmpty     *question.Run      `json:"from_empty"`
	FromSaturated *question.Run      `json:"from_saturated"`
	Safety        float64            `json:"safety"`
	MaxLoad       show.Number        `json:"max_load"`
	Candidates    []choiceJSON       `json:"candidates"`

	LifetimeWanted  *float64           `json:"lifetime_wanted"`
	Lifetime        *question.MeanTime `json:"lifetime"`
	LifetimeAtLeast show.Number        `json:"lifetime_at_least"`
	Recovering      *choiceJSON        `json:"recovering"`
	question.Origin

	tuned tune.Result
}

func newTuning(tuned tune.Result, asked question.Origin) (tuneResult, error) {
	request := tuned.Request
	none := show.Number(math.NaN())
	r := tuneResult{
		Header: question.NewHeader(slices.Concat(tuned.Warnings, wording.Warnings(tuned.FromEmpty))), Answer: tuned.Headline(), Objective: request.Objective.Metric, Q: none, SpareLoad: none,
		Safety: request.Safety, MaxLoad: show.Number(tuned.MostCarried), Candidates: []choiceJSON{}, Origin: asked, tuned: tuned,
	}
	for _, c := range tuned.Choices {
		r.Candidates = append(r.Candidates, newChoice(c))
	}
	r.LifetimeWanted, r.LifetimeAtLeast = question.NullUnless(request.Lifetime > 0, request.Lifetime), none
	if tuned.Recovering != nil {
		r.Recovering = new(newChoice(*tuned.Recovering))
	}
	if l := tuned.Lifetime; l != nil {
		r.Lifetime, r.LifetimeAtLeast = question.NewMeanTime(l.Mean, l.Low, l.High), show.Number(l.AtLeast)
	}
	if tuned.Best == nil {
		return r, nil
	}
	r.Q, r.Cutoff, r.Recovers = show.Number(tuned.Best.Q), &tuned.Best.Cutoff, tuned.FromEmpty.Recovers
	r.State, r.Verdict, r.Estimator = new(tuned.FromEmpty.State()), new(tuned.FromEmpty.Verdict()), &tuned.FromEmpty.Estimator
	r.FromEmpty, r.Command = new(question.NewRun(tuned.FromEmpty)), new(param.Request{Request: pipeline.Request{Config: fastsim.Config{Network: tuned.FromEmpty.Config.Network, Seed: request.Seed}, SlotTime: request.SlotTime}}.Command("simulate"))
	window := cmp.Or(tuned.Best.Window, request.ContentionWindow)
	if r.Metrics, r.Window = r.FromEmpty.Metrics, question.NullUnless(window > 0, window); tuned.Explored == nil {
		r.FromSaturated = new(question.NewRun(tuned.FromSaturated))
		r.SpareLoad = r.FromSaturated.Metrics[measure.Throughput].Mean - show.Number(request.Load)
	}
	if !tuned.FromEmpty.Config.IsPaperModel() {
		return r, nil
	}
	a, err := analytic.Analyze(predict.Model(tuned.FromEmpty.Config.Network))
	r.Paper = &paperRegionJSON{a.Region, show.Number(a.QL), show.Number(a.QU), show.Number(a.QUStar)}
	return r, err
}

func (r tuneResult) writeText(p *terminal.Page) {
	switch p.Say("%s", r.Answer); {
	case len(r.Candidates) == 0:
		return
	case r.tuned.Explored != nil:
		r.writeExploration(p)
	case r.Cutoff == nil:
		p.Line("")
		r.writeCandidates(p)
	default:
		r.writeChoice(p)
		r.writeCandidates(p)
	}
	if r.FromEmpty != nil {
		p.Say("\nThe confirming run, from empty:")
		p.RunDetails(*r.FromEmpty)
	}
	if asked := r.tuned.Request; asked.ContentionWindow > 0 && !asked.ChooseWindow {
		p.Say("\nThe window was kept at %d; --window auto chooses that too.", asked.ContentionWindow)
	}
	p.Preset(r.Origin)
}

func (r tuneResult) writeExploration(p *terminal.Page) {
	if r.FromEmpty != nil {
		p.Say("%s", r.FromEmpty.Answer)
	}
	p.Say("%s\n", r.tuned.Grounds())
	unmet := ""
	if slices.ContainsFunc(r.tuned.Choices, func(c tune.Choice) bool { return c.Unmet != "" }) {
		unmet = "falls short of"
	}
	p.Row("cutoff", "best q", "window", string(r.Objective), unmet)
	for _, c := range r.tuned.Choices {
		window := "-"
		if c.Window > 0 {
			window = strconv.Itoa(c.Window)
		}
		p.Row(strconv.Itoa(c.Cutoff), show.Value(c.Q), window, show.Value(show.Round(c.Value, 4)), fmt.Sprintf("%.30s", c.Unmet))
	}
}

func (r tuneResult) writeCandidates(p *terminal.Page) {
	p.Row("cutoff", "best q", "saturated throughput", "mean delay", "found by")
	for _, c := range r.Candidates {
		delay, method := show.Value(show.Round(float64(c.MeanDelay), 4)), c.Method
		if !c.Settled && method != "" {
			delay, method = "over "+delay, "an unsettled run"
		}
		q := c.Q.String()
		if r.LifetimeWanted != nil && r.Cutoff != nil && c.Q == r.Q && c.Cutoff == *r.Cutoff {
			q += " (chosen)"
		}
		p.Row(strconv.Itoa(c.Cutoff), q, show.Brief(float64(c.SaturatedThroughput)), delay, method)
	}
}

func (r tuneResult) writeChoice(p *terminal.Page) {
	if r.tuned.Lifetime != nil {
		r.writeLifetime(p)
	} else if p.Say("%s", r.FromEmpty.Answer); r.LifetimeWanted != nil {
		p.Say("Nothing that lasts %s was found to have much less delay.", r.TimeText(*r.LifetimeWanted))
	}
	p.NextCommands(r.FromEmpty.Assessment)
	p.Line("")
	delay := func(m question.Interval) string {
		if r.SlotSeconds == nil || math.IsNaN(float64(m.Mean)) {
			return terminal.MeanWithInterval(m, " slots")
		}
		return terminal.MeanWithInterval(m, " slots, or "+show.Duration(float64(m.Mean)**r.SlotSeconds))
	}
	p.Row("mean delay", delay(r.Metrics[measure.MeanDelay]))
	p.Row("99th percentile", delay(r.Metrics[measure.DelayP99]))
	p.Row("saturated throughput", terminal.MeanWithInterval(r.FromSaturated.Metrics[measure.Throughput], ""))
	if r.tuned.Lifetime == nil {
		p.Row("spare load", fmt.Sprintf("%.3g packets a slot (at least %g%% was asked for)", float64(r.SpareLoad), 100*r.Safety))
	}
	if r.Paper != nil {
		p.Row("the paper's region", string(r.Paper.Region))
	}
	p.Line("")
}

func (r tuneResult) writeLifetime(p *terminal.Page) {
	lasts := "Its lifetime could not be measured"
	if r.Lifetime != nil {
		lasts = fmt.Sprintf("It lasts %s on average, within ±%s", r.TimeText(float64(r.Lifetime.Mean)), show.Percent(float64((r.Lifetime.High-r.Lifetime.Low)/2/r.Lifetime.Mean)))
	} else if r.LifetimeAtLeast > 0 {
		lasts = fmt.Sprintf("It lasts at least %s on average", r.TimeText(float64(r.LifetimeAtLeast)))
	}
	after := "It never recovers from a deep backlog."
	if r.Recovers == nil || *r.Recovers {
		after = "It has no capacity to spare for a deep backlog."
	}
	gain := "No setting was found that recovers with the safety margin."
	if c := r.Recovering; c != nil {
		gain = fmt.Sprintf("Its mean delay is %s, against %s for --q %v --cutoff %d, which recovers.",
			r.TimeText(float64(r.Metrics[measure.MeanDelay].Mean)), r.TimeText(float64(c.MeanDelay)), c.Q, c.Cutoff)
	}
	p.Say("%s; %s was asked for. %s %s", lasts, r.TimeText(*r.LifetimeWanted), after, gain)
	p.MarkSaid([]string{r.FromEmpty.Answer})
}
