package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// notForBursts are taken only to be refused with the reason.
var notForBursts = func() (names []string) {
	for _, p := range param.WithRate(model.Params) {
		if !p.IsFor(model.Bursts) {
			names = append(names, p.Name)
		}
	}
	return append(names, "warmup")
}()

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
	flags := addRequestFlags(command, model.Bursts.Params(), replications, param.Precision, param.BurstBudget, param.Seed, param.Workers)
	flags.kind = model.Bursts
	delays := addDelays(command)
	addFiles(command, timelineFlag, cdfFlag, reportFlag)
	for _, name := range notForBursts {
		addFlag(command, name, "value", "", "")
		cobra.CheckErr(command.Flags().MarkHidden(name))
	}
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		if at := slices.IndexFunc(notForBursts, flags.given); at >= 0 {
			return model.NotInBurst(notForBursts[at], flagText(command, notForBursts[at]))
		}
		request, err := flags.read()
		paths, unwritable := readFiles(command)
		if err = cmp.Or(err, unwritable); err != nil {
			return err
		}
		if flags.given("barring-time") && !flags.given("barring") {
			return usageError("--barring-time needs --barring, the probability that an attempt goes ahead")
		}
		if flags.given("shape") && !flags.given("over") && request.Burst.Over == 1 {
			return usageError("--shape needs --over, the time over which the packets arrive")
		}
		request.Observe.Delays, request.Progress = request.Observe.Delays || *delays, c.progress("packets")
		summary, err := request.Answer(command.Context())
		if err != nil {
			return err
		}
		result := newBurstResult(summary, flags.origin(request))
		result.Files, err = c.saveRun(command, paths, summary, result.Origin, request.Workers)
		return c.printDespite(result, err)
	}
	return command
}

type burstRunJSON struct {
	Budget *int64 `json:"budget"`
	question.Streams
}

type burstResult struct {
	question.Header
	Config     question.Config[burstRunJSON] `json:"config"`
	Answer     string                        `json:"answer"`
	Verdict    finding.Verdict               `json:"verdict"`
	State      finding.State                 `json:"state"`
	Drained    bool                          `json:"drained"`
	Unfinished int                           `json:"unfinished_replications"`
	Left       float64                       `json:"packets_left"`
	Metrics    question.Metrics              `json:"metrics"`
	Classes    []question.Class              `json:"classes"`
	question.Files
	question.Origin

	summary finding.Summary
}

func newBurstResult(s finding.Summary, asked question.Origin) burstResult {
	// Its network has a load and a buffer too, as every other has.
	params := slices.DeleteFunc(slices.Clone(model.Params), func(p model.Param) bool { return p.Takes == model.State })
	return burstResult{
		Header: question.NewHeader(wording.Warnings(s)), Answer: wording.Answer(s), Verdict: s.Verdict(), State: s.State(), Drained: s.Unfinished == 0, Unfinished: s.Unfinished, Left: s.Left,
		Config:  question.Config[burstRunJSON]{Point: model.PointOf(s.Config), Params: params, Settings: burstRunJSON{question.NullUnless(s.Config.Slots > 0, s.Config.Slots), question.NewStreams(s)}},
		Metrics: question.NewMetrics(s.Metrics.Of("")), Classes: question.NewClasses(s.Model().Names(), s.Metrics), Origin: asked, summary: s,
	}
}

func (r burstResult) writeText(p *terminal.Page) {
	p.Say("%s\n", r.Answer)
	p.Say("%s", model.Label(r.summary.Config))
	p.Say("Replications: %s, seed %d", show.Count(int64(r.summary.Replications)), r.summary.Config.Seed)
	p.MetricTable(r.summary)
	p.Preset(r.Origin)
	p.Files(r.Files)
}
