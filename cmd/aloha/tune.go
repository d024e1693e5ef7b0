package main

import (
	"fmt"
	"math"
	"strconv"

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
		Use:   "tune --nodes N --load L [--cutoff K]",
		Short: "Recommend the q with the least mean delay that recovers from any backlog",
		Long: `Recommend the q with the least mean delay, among those whose saturated throughput
exceeds the load by the safety margin. Without --cutoff, compare the cutoffs 1, 2, 4 and 8.
Fresh simulations from empty and from saturated confirm the choice.`,
		Example: "  aloha tune --nodes 50 --load 0.3 --cutoff 1\n  aloha tune --nodes 20 --load 0.2 --safety 20%",
		Args:    cobra.NoArgs,
	}
	flags := addRequestFlags(command, paramsNamed("nodes", "load", "cutoff"), param.Seed, param.Workers)
	addFlag(command, "safety", "share", "5%", "share by which saturated throughput must exceed the load")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		r, err := flags.read("cutoff")
		if err != nil {
			return err
		}
		request := tune.Request{Nodes: r.Nodes, Load: r.Load, Cutoffs: tune.DefaultCutoffs, Seed: r.Seed, Workers: r.Workers}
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
		r.Candidates = append(r.Candidates, choiceJSON{c.Cutoff, show.Number(c.Q), show.Number(c.Delay), show.Number(c.SaturatedThroughput), c.Method})
	}
	if tuned.Best == nil {
		return r, nil
	}
	r.Q, r.Cutoff, r.Recovers = show.Number(tuned.Best.Q), &tuned.Best.Cutoff, &tuned.Recovers
	r.FromEmpty, r.FromSaturated = new(newRun(tuned.FromEmpty)), new(newRun(tuned.FromSaturated))
	r.Metrics, r.SpareLoad = r.FromEmpty.Metrics, r.FromSaturated.Metrics[estimate.Throughput].Mean-show.Number(request.Load)
	a, err := analytic.Analyze(predict.Model(tuned.FromEmpty.Config.Network))
	r.Paper = &paperRegionJSON{a.Region, show.Number(a.QL), show.Number(a.QU), show.Number(a.QUStar)}
	return r, err
}

func (r tuneResult) writeText(p *page) {
	switch {
	case len(r.Candidates) == 0:
		p.line("No recommendation: an infinite cutoff has no mean delay to rely on.")
		return
	case r.Cutoff == nil:
		p.line("No recommendation: no q carries this load with %g%% to spare. The most that can be carried with that --safety is %v.\n", 100*r.Safety, r.MaxLoad)
	default:
		p.line("Use --q %v --cutoff %d\n", r.Q, *r.Cutoff)
		withInterval := func(m metricJSON) string {
			return fmt.Sprint(m.Mean, " ", show.Interval(float64(m.Low), float64(m.High)))
		}
		p.row("mean delay", withInterval(r.Metrics[estimate.MeanDelay])+" slots, simulated from empty")
		p.row("saturated throughput", withInterval(r.FromSaturated.Metrics[estimate.Throughput])+", simulated from saturated")
		p.row("spare load", fmt.Sprintf("%.3g packets a slot (safety margin %g%%)", float64(r.SpareLoad), 100*r.Safety))
		if state := r.FromEmpty.State; state != estimate.Stationary {
			p.row("caution", "the run from empty was not stationary, so that delay is no steady-state value")
		}
		p.row("the paper's region", fmt.Sprintf("%s (q_l %v, q_u %v, q_u* %v)", r.Paper.Region, r.Paper.QL, r.Paper.QU, r.Paper.QUStar))
		p.line("")
	}
	p.row("cutoff", "best q", "saturated throughput", "mean delay", "delay found by")
	for _, c := range r.Candidates {
		p.row(strconv.Itoa(c.Cutoff), c.Q.String(), c.SaturatedThroughput.String(), c.MeanDelay.String(), c.Method)
	}
	if r.FromEmpty != nil {
		p.line("")
		r.FromEmpty.writeText(p)
	}
}
