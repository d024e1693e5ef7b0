package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/tune"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/param"
)

func newTune(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "tune --nodes N --load L [--cutoff K]",
		Short: "Find the q with the least delay that recovers from any backlog",
		Long: `Recommend the q with the least mean delay, among those whose saturated throughput exceeds the load by the safety margin. Among delays within 2% of the least, prefer spare capacity. Without --cutoff, compare the cutoffs 1, 2, 4, 8 and 16, and a deeper one for a large network. Fresh simulations from empty and from saturated confirm the choice.

With --lifetime, a setting that does not recover qualifies too, if its mean time to collapse is at least that. Tuning chooses q and the cutoff only. The rest of the network is kept as given; to compare windows, sweep them in a study.`,
		Example: "  aloha tune --nodes 50 --load 0.3 --cutoff 1\n  aloha tune --nodes 20 --load 0.2 --safety 20%\n  aloha tune --nodes 1000 --load 0.3 --cutoff 1 --lifetime 10y --slot-time 5ms",
		Args:    cobra.NoArgs,
	}
	params := slices.DeleteFunc(slices.Clone(param.Network), func(p model.Param) bool {
		return slices.Contains([]string{"q", "q0", "buffer", "retry-limit", "send-rule", "window-rule", "power"}, p.Name)
	})
	params[2].Usage, params[2].Offers = "last backoff phase K, from 1 to 64 (default the best of several)", []string{"1", "2", "4", "8", "16"}
	flags := addRequestFlags(command, params, param.Estimator, param.Seed, param.Workers)
	addFlag(command, "safety", "share", "5%", "share by which saturated throughput must exceed the load")
	addFlag(command, "lifetime", "slots", "", "accept a setting that lasts this long on average, though it does not recover")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		r, err := flags.read("cutoff")
		if err != nil {
			return err
		}
		request := tune.Request{Network: r.Network, Estimator: r.Estimator, Seed: r.Seed, Workers: r.Workers}
		if request.Cutoffs = request.DefaultCutoffs(); flags.given("cutoff") {
			request.Cutoffs = []int{r.Cutoff}
		}
		if request.Safety, err = input.Real("safety", flagText(command, "safety")); err != nil {
			return err
		}
		if command.Flag("lifetime").Changed {
			if request.Lifetime, err = readSlots(command, "lifetime", r.SlotSeconds, 1, input.MaxLifetime); err != nil {
				return err
			}
		}
		request.Progress = c.progress("slots")
		tuned, err := request.Run(command.Context())
		if err != nil {
			return err
		}
		tuned.FromEmpty.SlotTime = r.SlotTime
		result, err := newTuning(request, tuned)
		if err != nil {
			return err
		}
		result.askedJSON = flags.asked(r)
		return c.print(result)
	}
	return command
}
