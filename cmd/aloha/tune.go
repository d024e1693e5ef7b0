package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/tune"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/internal/predict"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify/estimate"
)

func newTune(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:     "tune --nodes N --load L [--cutoff K]",
		Short:   "Find the q with the least delay that recovers from any backlog",
		Long:    `Recommend the q with the least mean delay, among those whose saturated throughput exceeds the load by the safety margin. Among delays within 2% of the least, prefer spare capacity. Without --cutoff, compare the cutoffs 1, 2, 4, 8 and 16, and a deeper one for a large network. Fresh simulations from empty and from saturated confirm the choice.`,
		Example: "  aloha tune --nodes 50 --load 0.3 --cutoff 1\n  aloha tune --nodes 20 --load 0.2 --safety 20%",
		Args:    cobra.NoArgs,
	}
	params := paramsNamed("nodes", "load", "cutoff")
	params[2].Usage, params[2].Offers = "last backoff phase K, from 1 to 64 (default the best of several)", []string{"1", "2", "4", "8", "16"}
	flags := addRequestFlags(command, params, param.Estimator, param.Seed, param.Workers)
	addFlag(command, "safety", "share", "5%", "share by which saturated throughput must exceed the load")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		r, err := flags.read("cutoff")
		if err != nil {
			return err
		}
		request := tune.Request{Nodes: r.Nodes, Load: r.Load, Cutoffs: tune.DefaultCutoffs(r.Nodes), Estimator: r.Estimator, Seed: r.Seed, Workers: r.Workers}
		if command.Flag("cutoff").Changed {
			request.Cutoffs = []int{r.Cutoff}
		}
		if request.Safety, err = input.Real("safety", flagText(command, "safety")); err != nil {
			return err
		}
		request.Progress = c.progress("slots")
		tuned, err := request.Run(command.Context())
		if err != nil {
			return err
		}
		result, err := newTuning(request, tuned)
		if err != nil {
			return err
		}
		return c.print(result)
	}
	return command
}

type choiceJSON struct {
	Cutoff              int         `json:"cutoff"`
	Q                   show.Number `json:"q"`
	MeanDelay           show.Number `json:"mean_delay"`
	SaturatedThroughput show.Number `json:"saturated_throughput"`
	Method              string      `json:"method"`
	Settled             bool        `json:"settled"`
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
	Q             show.Number                    `json:"q"`
	Cutoff        *int                           `json:"cutoff"`
	Metrics       map[estimate.Metric]metricJSON `json:"metrics"`
	SpareLoad     show.Number                    `json:"spare_load"`
	Recovers      *bool                          `json:"recovers"`
	State         *estimate.State                `json:"state"`
	Estimator     *estimate.Estimator            `json:"estimator"`
	Paper         *paperRegionJSON               `json:"paper"`
	FromEmpty     *runJSON                       `json:"from_empty"`
	FromSaturated *runJSON                       `json:"from_saturated"`
	Safety        float64                        `json:"safety"`
	MaxLoad       show.Number                    `json:"max_load"`
	Candidates    []choiceJSON                   `json:"candidates"`
}

func newTuning(request tune.Request, tuned tune.Result) (tuneResult, error) {
	none := show.Number(math.NaN())
	r := tuneResult{
		header: newHeader(tuned.Warnings), Q: none, SpareLoad: none,
		Safety: request.Safety, MaxLoad: show.Number(tuned.MostCarried), Candidates: []choiceJSON{},
	}
	for _, c := range tuned.Choices {
		r.Candidates = append(r.Candidates, choiceJSON{c.Cutoff, show.Number(c.Q), show.Number(c.Delay), show.Number(c.SaturatedThroughput), c.Method, c.Settled})
	}
	if tuned.Best == nil {
		return r, nil
	}
	r.Q, r.Cutoff, r.Recovers = show.Number(tuned.Best.Q), &tuned.Best.Cutoff, tuned.FromEmpty.Recovers
	r.State, r.Estimator = &tuned.FromEmpty.State, &tuned.FromEmpty.Estimator
	r.FromEmpty, r.FromSaturated = new(newRun(tuned.FromEmpty)), new(newRun(tuned.FromSaturated))
	r.Metrics, r.SpareLoad = r.FromEmpty.Metrics, r.FromSaturated.Metrics[estimate.Throughput].Mean-show.Number(request.Load)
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
	p.row("cutoff", "best q", "saturated throughput", "mean delay", "found by")
	for _, c := range r.Candidates {
		delay, method := show.Value(show.Round(float64(c.MeanDelay), 4)), c.Method
		if !c.Settled && method != "" {
			delay, method = "over "+delay, "an unsettled run"
		}
		p.row(strconv.Itoa(c.Cutoff), c.Q.String(), show.Brief(float64(c.SaturatedThroughput)), delay, method)
	}
	if r.FromEmpty != nil {
		p.say("\nThe confirming run, from empty:")
		r.FromEmpty.writeMetrics(p)
	}
}

func (r tuneResult) writeChoice(p *page) {
	if *r.State == estimate.Stationary && r.Recovers != nil {
		p.line("Use --q %v --cutoff %d", r.Q, *r.Cutoff)
	} else {
		p.line("NOT CONFIRMED: the best found is --q %v --cutoff %d", r.Q, *r.Cutoff)
	}
	p.say("%s\n", r.FromEmpty.Answer)
	withInterval := func(m metricJSON, unit string) string {
		return strings.TrimSuffix(fmt.Sprint(m.mean(), " ", show.Interval(float64(m.Low), float64(m.High)), unit, ", ", m.caveat()), ", ")
	}
	p.row("mean delay", withInterval(r.Metrics[estimate.MeanDelay], " slots"))
	p.row("99th percentile", withInterval(r.Metrics[estimate.DelayP99], " slots"))
	p.row("saturated throughput", withInterval(r.FromSaturated.Metrics[estimate.Throughput], ""))
	p.row("spare load", fmt.Sprintf("%.3g packets a slot (at least %g%% was asked for)", float64(r.SpareLoad), 100*r.Safety))
	p.row("the paper's region", string(r.Paper.Region))
	p.line("")
}
