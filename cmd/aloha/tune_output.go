package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/cmd/aloha/internal/tune"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/answer/wording"
	"github.com/alohabench/alohabench/internal/base/show"
)

type choiceJSON struct {
	Cutoff              int         `json:"cutoff"`
	Q                   show.Number `json:"q"`
	MeanDelay           show.Number `json:"mean_delay"`
	SaturatedThroughput show.Number `json:"saturated_throughput"`
	Method              string      `json:"method"`
	Settled             bool        `json:"settled"`
}

func newChoice(c tune.Choice) choiceJSON {
	return choiceJSON{c.Cutoff, show.Number(c.Q), show.Number(c.Delay), show.Number(c.SaturatedThroughput), c.Method, c.Settled}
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
	Q             show.Number                   `json:"q"`
	Cutoff        *int                          `json:"cutoff"`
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

	window int  // that was given, or 0
	mortal bool // the choice was made for its lifetime
}

func newTuning(request tune.Request, tuned tune.Result) (tuneResult, error) {
	none := show.Number(math.NaN())
	r := tuneResult{
		header: newHeader(slices.Concat(tuned.Warnings, wording.Warnings(tuned.FromEmpty))), window: request.ContentionWindow, Q: none, SpareLoad: none,
		Safety: request.Safety, MaxLoad: show.Number(tuned.MostCarried), Candidates: []choiceJSON{},
	}
	for _, c := range tuned.Choices {
		r.Candidates = append(r.Candidates, newChoice(c))
	}
	r.LifetimeWanted, r.LifetimeAtLeast = nullUnless(request.Lifetime > 0, request.Lifetime), none
	if tuned.Recovering != nil {
		r.Recovering = new(newChoice(*tuned.Recovering))
	}
	if l := tuned.Lifetime; l != nil {
		r.Lifetime, r.LifetimeAtLeast, r.mortal = newTime(l.Mean, l.Low, l.High), show.Number(l.AtLeast), true
	}
	if tuned.Best == nil {
		return r, nil
	}
	r.Q, r.Cutoff, r.Recovers = show.Number(tuned.Best.Q), &tuned.Best.Cutoff, tuned.FromEmpty.Recovers
	r.State, r.Verdict, r.Estimator = new(tuned.FromEmpty.State()), new(tuned.FromEmpty.Verdict()), &tuned.FromEmpty.Estimator
	r.FromEmpty, r.FromSaturated = new(newRun(tuned.FromEmpty)), new(newRun(tuned.FromSaturated))
	r.Metrics, r.SpareLoad = r.FromEmpty.Metrics, r.FromSaturated.Metrics[measure.Throughput].Mean-show.Number(request.Load)
	if !tuned.FromEmpty.Config.IsPaperModel() {
		return r, nil
	}
	a, err := analytic.Analyze(predict.Model(tuned.FromEmpty.Config.Network))
	r.Paper = &paperRegionJSON{a.Region, show.Number(a.QL), show.Number(a.QU), show.Number(a.QUStar)}
	return r, err
}

func (r tuneResult) writeText(p *page) {
	switch {
	case len(r.Candidates) == 0:
		p.say("No recommendation: an infinite cutoff has no mean delay to rely on.")
		return
	case r.Cutoff == nil:
		p.say("No recommendation: no q carries this load with %g%% to spare.\n", 100*r.Safety)
	default:
		r.writeChoice(p)
	}
	if r.window > 0 {
		p.say("Only q and the cutoff were chosen: the window starts at %d, as given, and grows by 1/q with each collision. Another window may do better; a study can compare them.\n", r.window)
	}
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
	if r.FromEmpty != nil {
		p.say("\nThe confirming run, from empty:")
		r.FromEmpty.writeMetrics(p)
	}
}

func (r tuneResult) writeChoice(p *page) {
	switch {
	case !r.confirmed():
		p.line("NOT CONFIRMED: the best found is --q %v --cutoff %d", r.Q, *r.Cutoff)
	case r.mortal:
		p.line("Use --q %v --cutoff %d, if no burst or outage builds a backlog", r.Q, *r.Cutoff)
	default:
		p.line("Use --q %v --cutoff %d", r.Q, *r.Cutoff)
	}
	if r.mortal {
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
	if !r.mortal {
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

// confirmed reports whether the fresh runs bear the choice out.
func (r tuneResult) confirmed() bool {
	if !r.mortal {
		return *r.State == finding.Stationary && r.Recovers != nil
	}
	lasts := float64(r.LifetimeAtLeast) >= *r.LifetimeWanted || r.Lifetime != nil && float64(r.Lifetime.Low) >= *r.LifetimeWanted
	return lasts && slices.Contains([]finding.State{finding.Stationary, finding.Metastable, finding.Split}, *r.State)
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
