package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/runplot"
)

func newOutage(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "outage NETWORK --for TIME",
		Short: "Say what an outage costs, and how long a one a network survives",
		Long: `Run a network in its working state, make every attempt fail for a time, and wait until its backlog is back at --level. Say how long that takes, and how many packets are lost.

For a network that does not recover from every backlog, also find the longest outage that it survives.`,
		Example: `  aloha outage --nodes 50 --load 0.3 --q 0.02 --cutoff 1 --for 1000
  aloha outage --network examples/networks/meters.toml --for 10min \
    --timeline outage.png`,
		Args: cobra.NoArgs,
	}
	replications, budget := param.Replications, param.Budget
	replications.Default, replications.Usage = "", "outages to simulate (default 8 to 1000, by their cost)"
	budget.Usage = "most slots to wait for the level after each (default a bounded amount of work)"
	flags := addRequestFlags(command, param.Network, replications, budget, param.Seed, param.Workers)
	addFlag(command, "for", model.Slots, "", "how long the outage lasts")
	addFlag(command, "level", model.Count, "", "backlog at which it has recovered (default the usual mean, rounded up)")
	addFiles(command, timelineFlag, reportFlag)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		request, err := flags.read()
		if err != nil {
			return err
		}
		question, err := readOutage(command, request)
		paths, unwritable := readFiles(command)
		if err = cmp.Or(err, unwritable); err != nil {
			return err
		}
		question.Progress = c.progress("slots")
		found, err := question.Run(command.Context())
		if err != nil {
			return err
		}
		result := newOutageResult(found, flags.asked(request))
		return c.printDespite(&result, c.saveOutage(command, paths, &result, request.Workers))
	}
	return command
}

func readOutage(command *cobra.Command, r param.Request) (question outage.Request, err error) {
	question = outage.Request{Network: r.Network, Budget: r.Budget, SlotTime: r.SlotTime, Seed: r.Seed, Workers: r.Workers}
	if !command.Flag("for").Changed {
		return question, usageError("missing --for, the length of the outage")
	} else if !r.FewerWillDo {
		question.Replications = r.Replications
	}
	slots, err := readSlots(command, "for", r.SlotSeconds, 0.5, input.MaxSlots)
	if question.For = int64(math.Round(slots)); err == nil && command.Flag("level").Changed {
		question.Level = new(int64)
		*question.Level, err = input.Count[int64]("level", flagText(command, "level"), 0, input.MaxLevel)
		if refusal, ok := errors.AsType[*input.Error](err); ok {
			refusal.Allowed = outage.LevelRange
		}
	}
	return question, err
}

// saveOutage pictures a network that has no working state by its run with no outage.
func (c *console) saveOutage(command *cobra.Command, f files, r *outageResult, workers int) error {
	plot := sync.OnceValues(func() (runplot.Plot, error) {
		if !r.found.Works() {
			return c.plotTimeline(command.Context(), r.found.Working, workers)
		}
		timeline, err := r.found.Timeline(command.Context(), outage.Crew{Workers: workers, Progress: c.progress("slots for the timeline").Counter(0)})
		if err != nil {
			return runplot.Plot{}, err
		}
		return runplot.Outage(r.found, timeline), nil
	})
	page := newAnswerPage(r.Answer, r.Warnings, r.found.Working, r.askedJSON)
	if r.found.Works() {
		page.Results = resultsTable(r.found.Working, outage.Definitions, r.found.Metrics())
		page.Assumptions = append(page.Assumptions, fmt.Sprintf("For %s every attempt fails. Nodes do not know of the outage: packets arrive, back off and are dropped as usual. "+
			"The figures are from %d independent simulations of it.", r.time(float64(r.found.For)), r.found.Count()))
	}
	var errs [2]error
	r.Timeline, errs[0] = c.savePlot(f, timelineFlag, plot)
	r.Report, errs[1] = c.saveReport(command, f, page, plot)
	return errors.Join(errs[:]...)
}

type outageRunJSON struct {
	Warmup int64 `json:"warmup"`
	For    int64 `json:"for"`
	streamsJSON
}

type survivalJSON struct {
	Slots   int64   `json:"slots"`
	AtLeast float64 `json:"chance_at_least"`
	Beyond  *int64  `json:"beyond"`
}

type outageResult struct {
	header
	Config    configJSON[outageRunJSON]     `json:"config"`
	Answer    string                        `json:"answer"`
	Verdict   finding.Verdict               `json:"verdict"`
	Recovers  *bool                         `json:"recovers"`
	Level     *int64                        `json:"level"`
	Metrics   map[measure.Metric]metricJSON `json:"metrics"`
	Classes   []classJSON                   `json:"classes"`
	Collapsed int                           `json:"collapsed_replications"`
	Undecided int                           `json:"undecided_replications"`
	Survives  *survivalJSON                 `json:"survives"`
	filesJSON
	askedJSON

	found outage.Result
}

func newOutageResult(found outage.Result, asked askedJSON) outageResult {
	run, set := outageRunJSON{found.Warmup, found.For, newStreams(found.Working)}, found.Metrics()
	run.Replications = found.Count()
	r := outageResult{
		header: newHeader(found.Warnings()), Config: configJSON[outageRunJSON]{model.PointOf(found.Working.Config), param.Network, run},
		Answer: found.Answer(), Verdict: found.Verdict(), Recovers: found.Working.Recovers, Level: nullUnless(found.Works(), found.Level),
		Metrics: map[measure.Metric]metricJSON{}, Classes: []classJSON{}, Collapsed: found.Collapsed, Undecided: found.Undecided, askedJSON: asked, found: found,
	}
	for _, d := range outage.Definitions {
		r.Metrics[d.Metric] = newMetric(set[d.Metric])
	}
	for _, name := range found.Working.Model().Names() {
		r.Classes = append(r.Classes, classJSON{name, map[measure.Metric]metricJSON{outage.PacketsLost: newMetric(set[outage.PacketsLost.Of(name)])}})
	}
	if s := found.Survives; s != nil {
		r.Survives = &survivalJSON{s.Slots, s.AtLeast(), nullUnless(s.Beyond > 0, s.Beyond)}
	}
	return r
}

func (r outageResult) writeText(p *page) {
	p.say("%s\n", r.Answer)
	if p.say("%s", r.Config.point); r.found.Works() {
		run := r.Config.run
		p.say("%d × (%s warm-up + %s slots of outage), seed %d", run.Replications, show.Count(run.Warmup), show.Count(run.For), run.Seed)
		p.row("metric", "mean", "95% interval")
		set, slot := r.found.Metrics(), r.found.Working.SlotTime.Seconds()
		for _, d := range measure.WithClasses(outage.Definitions, r.found.Working.Model().Names()...) {
			if i, has := set[d.Metric]; has && !math.IsNaN(i.Mean) {
				p.row(newMetric(i).row(d, slot)...)
			}
		}
	}
	r.writePreset(p)
	r.writeFiles(p)
}
