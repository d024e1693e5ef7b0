package main

import (
	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/question/analyze"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

func newAnalyze(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "analyze --nodes N --load L --cutoff K [--q Q]",
		Short: "Print what the formulas predict, without simulating",
		Long: "Print what the paper and the refined model predict. Say whether the network recovers, where that is " +
			"known exactly. Without --q, print the bounds on q.\n\n" +
			"With --window, print what Bianchi's model gives for the saturated network; --load may then be left out.",
		Example: `  aloha analyze --nodes 50 --load 0.3 --q 0.02 --cutoff 1
  aloha analyze --nodes 50 --load 0.3 --cutoff 1
  aloha analyze --nodes 1e5 --load 0.3 --q 0.5 --cutoff inf --format json
  aloha analyze --nodes 10 --window 32 --q 1/2 --cutoff 5`,
		Args: cobra.NoArgs,
	}
	flags := addRequestFlags(command, param.Network)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		given, err := flags.read("q", "load")
		if err != nil {
			return err
		}
		hasLoad := flags.given("load") || given.ByRate || !given.Classes.IsEmpty()
		result, err := analyze.Run(analyze.Request{
			Network:     given.Network,
			WithoutLoad: !hasLoad,
			SlotTime:    given.SlotTime,
			Origin:      flags.origin(given),
		})
		if err != nil {
			return err
		}
		return printResult(c, result, terminal.WriteAnalyze)
	}
	return command
}
