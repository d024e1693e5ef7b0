package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/tune"
)

func newTune(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "tune NETWORK [--require INEQUALITY]... [--minimize METRIC]",
		Short: "Choose the backoff: the least delay that recovers from any backlog",
		Long: `Recommend the q and the cutoff with the least mean delay, among those that recover from any backlog with the safety margin, and meet each --require. Unless one is on loss, 1% may be lost. A fresh simulation confirms the choice.

--q and --cutoff fix those, and --window auto has the window chosen too. With --lifetime, a setting that does not recover qualifies if its mean time to collapse is at least that.`,
		Example: `  aloha tune --nodes 50 --load 0.3 --cutoff 1
  aloha tune --nodes 1000 --load 0.3 --cutoff 1 --lifetime 10y --slot-time 5ms
  aloha tune --preset wifi --nodes 50 --load 0.25 --window auto \
    --minimize delay_p99 --require 'loss_fraction <= 0.1%'`,
		Args: cobra.NoArgs,
	}
	// A file's q, or a preset's, is replaced. Only the flag keeps it.
	params := slices.DeleteFunc(slices.Clone(param.Network), func(p model.Param) bool { return p.Name == "q" })
	params[2].Usage, params[2].Offers = "last backoff phase K, from 1 to 64 (default the best of several)", []string{"1", "2", "4", "8", "16"}
	flags := addRequestFlags(command, params, param.Estimator, param.Seed, param.Workers)
	command.Flag("window").Usage = "contention window W, or auto to choose it"
	addFlag(command, "q", model.Number, "", "backoff factor to keep, such as 1/2 (default the best)")
	required := addRequire(command)
	addFlag(command, "minimize", "metric", "", "what to make least (default mean_delay)")
	addFlag(command, "maximize", "metric", "", "what to make most, in place of that")
	addFlag(command, "vary", model.Name, "", "the one class to tune (default one setting for all)")
	addFlag(command, "safety", "share", "5%", "share of more load under which it must still recover")
	addFlag(command, "lifetime", "slots", "", "accept a setting that lasts this long on average, though it does not recover")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		request, asked, err := readTuning(flags)
		if err != nil {
			return err
		}
		request.Require, request.Progress = *required, c.progress("slots")
		tuned, err := request.Run(command.Context())
		if err != nil {
			return err
		}
		result, err := newTuning(tuned, asked)
		if err != nil {
			return err
		}
		return c.print(result)
	}
	return command
}

func readTuning(flags requestFlags) (request tune.Request, asked question.Origin, err error) {
	command, window := flags.command, flags.command.Flag("window")
	if request.ChooseWindow = param.IsAuto(window.Value.String()); request.ChooseWindow {
		window.Changed = false
	}
	if request.KeepQ = command.Flag("q").Changed; request.KeepQ {
		flags.changes = map[string]string{"q": flagText(command, "q")}
	}
	r, err := flags.read("cutoff")
	if err != nil {
		return request, asked, err
	}
	request.Network, request.KeepCutoff, request.Vary = r.Network, flags.given("cutoff"), flagText(command, "vary")
	request.Estimator, request.SlotTime, request.Seed, request.Workers = r.Estimator, r.SlotTime, r.Seed, r.Workers
	if request.Objective, err = tune.ReadObjective(flagText(command, "minimize"), flagText(command, "maximize")); err == nil {
		request.Safety, err = input.Real("safety", flagText(command, "safety"))
	}
	if err == nil && command.Flag("lifetime").Changed {
		request.Lifetime, err = readSlots(command, "lifetime", r.SlotSeconds, 1, input.MaxLifetime)
	}
	return request, flags.origin(r), err
}
