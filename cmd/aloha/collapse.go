package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/render/wording"
)

func newCollapse(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "collapse --nodes N --load L --q Q --cutoff K",
		Short: "Say how long a network lives before it collapses",
		Long: `Estimate the mean time, from empty, until the backlog is one from which the network comes back less than once in 100 times, or until it reaches --level.

A time too long to simulate is found by rare-event splitting. If --budget ends first, the result is a lower bound.`,
		Example: `  aloha collapse --nodes 400 --load 0.25 --q 0.025 --cutoff 1 --slot-time 5ms
  aloha collapse --nodes 50 --load 0.3 --q 0.02 --cutoff 1 --level 100`,
		Args: cobra.NoArgs,
	}
	params := slices.Clone(param.Network)
	params[3].Usage, params[3].Offers = "last backoff phase K, which must be finite", []string{"1", "2", "4"}
	flags := addRequestFlags(command, params, param.Seed, param.Workers)
	addFlag(command, "level", "count", "", "backlog that counts as a collapse (default found by simulation)")
	addFlag(command, "precision", "share", "20%", "relative half-width of the 95% interval")
	addFlag(command, "budget", "slots", "2e10", "most slots to simulate in all; with neither this nor --precision, the work is also kept to about a minute")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		request, err := flags.read()
		if err != nil {
			return err
		}
		search, err := readCollapse(command, request)
		if err != nil {
			return err
		}
		search.Progress = c.progress("slots")
		if !command.Flag("budget").Changed && !command.Flag("precision").Changed {
			search.Work = hittingtime.DefaultWork
		}
		lifetime, err := pipeline.Lifetime(command.Context(), search, request.SlotTime)
		if err != nil {
			return err
		}
		return c.print(newCollapseResult(search, lifetime, flags.origin(request)))
	}
	return command
}

func readCollapse(command *cobra.Command, request param.Request) (options hittingtime.Request, err error) {
	options = hittingtime.Request{Network: request.Network, Seed: request.Seed, Workers: request.Workers}
	budget, err := readSlots(command, "budget", request.SlotSeconds, 10_000, input.MaxSlots)
	if err != nil {
		return options, err
	}
	options.Budget = int64(math.Round(budget))
	if options.Precision, err = input.Fraction("precision", flagText(command, "precision")); err == nil && command.Flag("level").Changed {
		options.Level, err = input.Count[int64]("level", flagText(command, "level"), 1, input.MaxLevel)
	}
	return options, err
}

type searchJSON struct {
	Precision     float64 `json:"precision"`
	Budget        int64   `json:"budget"`
	Seed          uint64  `json:"seed"`
	EngineVersion int     `json:"engine_version"`
}

type collapseResult struct {
	question.Header
	Config    question.Config[searchJSON] `json:"config"`
	Answer    string                      `json:"answer"`
	Verdict   finding.Verdict             `json:"verdict"`
	Recovers  *bool                       `json:"recovers"`
	Level     *int64                      `json:"level"`
	Method    *string                     `json:"method"`
	MeanSlots *question.MeanTime          `json:"mean_slots"`
	AtLeast   show.Number                 `json:"at_least"`
	Simulated int64                       `json:"slots_simulated"`
	question.Origin
}

func newCollapseResult(r hittingtime.Request, l finding.Lifetime, asked question.Origin) collapseResult {
	said, warnings := wording.Lifetime(l)
	config := question.Config[searchJSON]{Point: model.Point{Network: r.Network}, Params: param.Network, Settings: searchJSON{r.Precision, r.Budget, r.Seed, fastsim.EngineVersion}}
	return collapseResult{
		question.NewHeader(warnings), config, said, l.Verdict(), l.Summary.Recovers, question.NullUnless(l.Level > 0, l.Level), question.NullUnless(l.Method() != "", l.Method()),
		question.NewMeanTime(l.Mean, l.Low, l.High), show.Number(l.AtLeast), l.Slots, asked,
	}
}

func (r collapseResult) writeText(p *terminal.Page) {
	p.Say("%s\n", r.Answer)
	p.Say("%s", r.Config.Point)
	if r.Method != nil {
		p.Say("Method: %s, over %s slots, seed %d", *r.Method, show.Rough(float64(r.Simulated)), r.Config.Settings.Seed)
	}
	p.Preset(r.Origin)
}
