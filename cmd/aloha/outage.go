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
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/runplot"
	"github.com/alohabench/alohabench/internal/render/terminal"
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
		asking, err := readOutage(command, request)
		paths, unwritable := readFiles(command)
		if err = cmp.Or(err, unwritable); err != nil {
			return err
		}
		asking.Progress = c.progress("slots")
		found, err := asking.Run(command.Context())
		if err != nil {
			return err
		}
		result := newOutageResult(found, flags.origin(request))
		return c.printDespite(&result, c.saveOutage(command, paths, &result, request.Workers))
	}
	return command
}

func readOutage(command *cobra.Command, r param.Request) (asking outage.Request, err error) {
	asking = outage.Request{Network: r.Network, Budget: r.Budget, SlotTime: r.SlotTime, Seed: r.Seed, Workers: r.Workers}
	if !command.Flag("for").Changed {
		return asking, usageError("missing --for, the length of the outage")
	} else if !r.FewerWillDo {
		asking.Replications = r.Replications
	}
	slots, err := readSlots(command, "for", r.SlotSeconds, 0.5, input.MaxSlots)
	if asking.For = int64(math.Round(slots)); err == nil && command.Flag("level").Changed {
		asking.Level = new(int64)
		*asking.Level, err = input.Count[int64]("level", flagText(command, "level"), 0, input.MaxLevel)
		if refusal, ok := errors.AsType[*input.Error](err); ok {
			refusal.Allowed = outage.LevelRange
		}
	}
	return asking, err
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
	page := newAnswerPage(r.Answer, r.Warnings, r.found.Working, r.Origin)
	if r.found.Works() {
		page.Results = resultsTable(r.found.Working, outage.Definitions, r.found.Metrics())
		page.Assumptions = append(page.Assumptions, fmt.Sprintf("For %s every attempt fails. Nodes do not know of the outage: packets arrive, back off and are dropped as usual. "+
			"The figures are from %d independent simulations of it.", r.TimeText(float64(r.found.For)), r.found.Count()))
	}
	var errs [2]error
	r.Timeline, errs[0] = c.savePlot(f, timelineFlag, plot)
	r.Report, errs[1] = c.saveReport(command, f, page, plot)
	return errors.Join(errs[:]...)
}

type outageRunJSON struct {
	Warmup int64 `json:"warmup"`
	For    int64 `json:"for"`
	question.Streams
}

type survivalJSON struct {
	Slots   int64   `json:"slots"`
	AtLeast float64 `json:"chance_at_least"`
	Beyond  *int64  `json:"beyond"`
}

type outageResult struct {
	question.Header
	Config    question.Config[outageRunJSON] `json:"config"`
	Answer    string                         `json:"answer"`
	Verdict   finding.Verdict                `json:"verdict"`
	Recovers  *bool                          `json:"recovers"`
	Level     *int64                         `json:"level"`
	Metrics   question.Metrics               `json:"metrics"`
	Classes   []question.Class               `json:"classes"`
	Collapsed int                            `json:"collapsed_replications"`
	Undecided int                            `json:"undecided_replications"`
	Survives  *survivalJSON                  `json:"survives"`
	question.Files
	question.Origin

	found outage.Result
}

func newOutageResult(found outage.Result, asked question.Origin) outageResult {
	run, set := outageRunJSON{found.Warmup, found.For, question.NewStreams(found.Working)}, found.Metrics()
	run.Replications = found.Count()
	r := outageResult{
		Header: question.NewHeader(found.Warnings()), Config: question.Config[outageRunJSON]{Point: model.PointOf(found.Working.Config), Params: param.Network, Settings: run},
		Answer: found.Answer(), Verdict: found.Verdict(), Recovers: found.Working.Recovers, Level: question.NullUnless(found.Works(), found.Level),
		Metrics: question.Metrics{}, Classes: []question.Class{}, Collapsed: found.Collapsed, Undecided: found.Undecided, Origin: asked, found: found,
	}
	for _, d := range outage.Definitions {
		r.Metrics[d.Metric] = question.NewInterval(set[d.Metric])
	}
	for _, name := range found.Working.Model().Names() {
		r.Classes = append(r.Classes, question.Class{Name: name, Metrics: question.Metrics{outage.PacketsLost: question.NewInterval(set[outage.PacketsLost.Of(name)])}})
	}
	if s := found.Survives; s != nil {
		r.Survives = &survivalJSON{s.Slots, s.AtLeast(), question.NullUnless(s.Beyond > 0, s.Beyond)}
	}
	return r
}

func (r outageResult) writeText(p *terminal.Page) {
	p.Say("%s\n", r.Answer)
	if p.Say("%s", r.Config.Point); r.found.Works() {
		run := r.Config.Settings
		p.Say("%d × (%s warm-up + %s slots of outage), seed %d", run.Replications, show.Count(run.Warmup), show.Count(run.For), run.Seed)
		p.Row("metric", "mean", "95% interval")
		set, slot := r.found.Metrics(), r.found.Working.SlotTime.Seconds()
		for _, d := range measure.WithClasses(outage.Definitions, r.found.Working.Model().Names()...) {
			if i, has := set[d.Metric]; has && !math.IsNaN(i.Mean) {
				p.MetricRow(d, question.NewInterval(i), slot)
			}
		}
	}
	p.Preset(r.Origin)
	p.Files(r.Files)
}
