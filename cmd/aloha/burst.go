package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/timeline"
	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

// notForBursts are taken only to be refused with the reason.
var notForBursts = []string{"load", "rate", "buffer", "start", "warmup"}

func newBurst(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "burst --nodes N --q Q --cutoff K",
		Short: "Wake every node at once: how many get through, and how soon?",
		Long: `Give each node one packet, and run until all are delivered or dropped. Say what share gets through, how long that takes, and in how many attempts.

A burst that jams, or that has not drained within --budget, stops and says how much was left.`,
		Example: `  aloha burst --preset lte --nodes 30000 --timeline lte.png
  aloha burst --preset lte --nodes 30000 --barring 0.5 --barring-time 4s
  aloha burst --nodes 1000 --window 1 --q 1/2 --cutoff 16 --delays`,
		Args: cobra.NoArgs,
	}
	replications := param.Replications
	replications.Default, replications.Usage = "", "independent replications (default 16 to 1000, by their cost)"
	flags := addRequestFlags(command, param.Burst, replications, param.Precision, param.BurstBudget, param.Seed, param.Workers)
	delays := addDelays(command)
	addTimeline(command)
	for _, name := range notForBursts {
		addFlag(command, name, "value", "", "")
		cobra.CheckErr(command.Flags().MarkHidden(name))
	}
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		if at := slices.IndexFunc(notForBursts, flags.given); at >= 0 {
			return input.NotInBurst(notForBursts[at], flagText(command, notForBursts[at]))
		}
		request, err := flags.read()
		if err = cmp.Or(err, checkTimeline(command)); err != nil {
			return err
		}
		if flags.given("barring-time") && !flags.given("barring") {
			return usageError("--barring-time needs --barring, the probability that an attempt goes ahead")
		}
		if flags.given("shape") && !flags.given("over") && request.Burst.Over == 1 {
			return usageError("--shape needs --over, the time over which the packets arrive")
		}
		request.Observe.Delays, request.Progress = *delays, c.progress("packets")
		summary, err := estimate.SimulateBurst(command.Context(), request.Config, request.BurstOptions())
		if err != nil {
			return err
		}
		summary.SlotTime = request.Slot()
		result := newBurstResult(summary, flags.asked(request))
		run := timeline.Run{Config: summary.Config, Replications: summary.Replications, SlotSeconds: request.SlotSeconds, Answer: result.Answer}
		run.Slots = summary.Longest
		result.Timeline, err = c.writeTimeline(command, run, request.Workers)
		return c.printDespite(result, err)
	}
	return command
}

type burstConfigJSON struct {
	networkJSON
	Over          int64   `json:"over"`
	Shape         string  `json:"shape"`
	Grants        *int    `json:"grants"`
	Detection     string  `json:"detection"`
	Barring       float64 `json:"barring"`
	BarringTime   *int64  `json:"barring_time"`
	Budget        *int64  `json:"budget"`
	Replications  int     `json:"replications"`
	Seed          uint64  `json:"seed"`
	EngineVersion int     `json:"engine_version"`
}

type burstResult struct {
	header
	Config     burstConfigJSON                `json:"config"`
	Answer     string                         `json:"answer"`
	State      string                         `json:"state"`
	Drained    bool                           `json:"drained"`
	Unfinished int                            `json:"unfinished_replications"`
	Left       float64                        `json:"packets_left"`
	Metrics    map[estimate.Metric]metricJSON `json:"metrics"`
	timelineJSON
	askedJSON

	summary estimate.BurstSummary
}

func newBurstResult(s estimate.BurstSummary, asked askedJSON) burstResult {
	c, b := s.Config, s.Config.Burst
	detection, _ := param.Named("detection")
	r := burstResult{
		header: newHeader(s.Warnings), Answer: s.Answer(), State: sweep.BurstState(s), Drained: s.Unfinished == 0, Unfinished: s.Unfinished, Left: s.Left,
		Config: burstConfigJSON{
			newNetwork(c.Network), b.Over, b.Shape.String(), nullUnless(b.Grants > 0, b.Grants), detection.Get(c), cmp.Or(b.Barring, 1),
			nullUnless(b.BarringTime > 0, b.BarringTime), nullUnless(c.Slots > 0, c.Slots), s.Replications, c.Seed, fastsim.EngineVersion,
		},
		Metrics: map[estimate.Metric]metricJSON{}, askedJSON: asked, summary: s,
	}
	for _, metric := range estimate.BurstMetrics() {
		if c.Observe.Delays || !param.NeedsDelays(metric) {
			r.Metrics[metric] = newMetric(s.Metrics[metric])
		}
	}
	return r
}

func (r burstResult) writeText(p *page) {
	p.say("%s\n", r.Answer)
	p.say("%s", label.Point(r.summary.Config))
	p.say("Replications: %s, seed %d", show.Count(int64(r.Config.Replications)), r.Config.Seed)
	p.row("metric", "mean", "95% interval")
	for _, metric := range estimate.BurstMetrics() {
		// A note says why a metric has no value.
		if m, measured := r.Metrics[metric]; measured && !math.IsNaN(float64(m.Mean)) {
			p.row(m.row(metric, r.summary.SlotTime.Seconds())...)
		}
	}
	r.writePreset(p)
	r.writeTimeline(p)
}
