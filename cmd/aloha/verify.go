package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func newVerify(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "verify [FILE.toml | --nodes N --load L --q Q --cutoff K]",
		Short: "Test the paper's claims, or formulas of your own",
		Long: `Without a network, run the gate: check the simulator against exact results, test every claim at its fixed points, and compare each outcome with the recorded ledger. The gate passes when claims hold or fail as recorded.

With a network, say whether it works and recovers, and which formulas can be trusted there.

With --formula, or a study file that has claims, test those instead. The exit status is 1 if a verdict is not the one expected.`,
		Example: `  aloha verify
  aloha verify --claim upper-bound --report report.html
  aloha verify --nodes 200 --load 0.2 --q 0.004 --cutoff 1 --margin 2%
  aloha verify --nodes 200 --load 0.2 --q 0.005 --cutoff 1 \
    --formula 'success_prob = exp(lambertw0(-load))'
  aloha verify examples/claims/lee-dai.toml --search --report report.html`,
		Args: func(command *cobra.Command, args []string) error {
			if dash := command.ArgsLenAtDash(); dash != 1 && (dash >= 0 || len(args) > 1) {
				return errors.New("verify takes one file at most; put a formula in quotes, and sbatch options after --")
			}
			return nil
		},
	}
	v := verifyCommand{console: c, flags: addRequestFlags(command, model.Steady.Params(), param.Settings...), own: addOwnFlags(command, c)}
	command.Flags().StringSliceVar(&v.claims, "claim", nil, "test only the claim of this `id`, and show its checks; may be repeated")
	command.Flags().BoolVar(&v.verbose, "verbose", false, "show every check, and why each other claim does not apply")
	command.Flags().BoolVar(&v.list, "list", false, "list the claims, and test none")
	addFlag(command, "margin", "share", "5%", "relative error within which a prediction holds; 0 says that a formula of your own is exact")
	command.Flags().StringVar(&v.reportPath, "report", "", "also write a self-contained HTML page to this `file`")
	addFormat(command, c)
	var ids []string
	for _, claim := range verify.List() {
		ids = append(ids, claim.ID)
	}
	complete(command, "claim", ids...)
	command.RunE = func(_ *cobra.Command, args []string) error { return v.run(command, args) }
	return command
}

type verifyCommand struct {
	*console
	flags         requestFlags
	own           *ownFlags
	claims        []string
	list, verbose bool
	reportPath    string
}

func (v verifyCommand) run(command *cobra.Command, args []string) error {
	if v.list {
		if len(v.claims) > 0 || v.reportPath != "" || v.flags.anyParamGiven() || len(args)+len(v.own.formulas) > 0 {
			return usageError("--list tests nothing, so it takes no claim, network or report")
		}
		return v.print(newClaimList(v.verbose))
	}
	switch err := checkReportPath(v.reportPath); {
	case err != nil:
		return err
	case len(args) > 0:
		return v.testFile(command, args[0], args[1:])
	case v.own.formulas != nil:
		return v.testAtNetwork(command)
	}
	if flag := firstGiven(command, slices.Concat(runFlags, sweepFlags, []string{"let", "search"})...); flag != "" {
		return usageError(flag + " is for claims of your own, in a file or by --formula")
	}
	return v.testPaper(command)
}

func (v verifyCommand) testPaper(command *cobra.Command) error {
	isGate := !v.flags.anyParamGiven()
	if isGate {
		v.flags.params = nil
		if command.Flag(param.Estimator.Name).Changed {
			return usageError("--estimator needs a network; the gate's checks each have their own")
		}
		if v.flags.given(param.SlotTime.Name) {
			return usageError("--slot-time needs a network; the gate's results are in slots")
		}
	}
	request, err := v.flags.read()
	if err != nil {
		return err
	}
	options := verify.Options{Claims: v.claims, Seed: request.Seed, Workers: request.Workers, Estimator: estimate.Estimator(request.Estimator)}
	if options.Margin, err = input.Fraction("margin", flagText(command, "margin")); err != nil {
		return err
	}

	options.Progress = v.progress("slots")
	page := report.Page{IsGate: isGate, Seed: request.Seed, Version: version(), Command: commandLine(command)}
	if isGate {
		page.Report, err = verify.Gate(command.Context(), options)
	} else {
		page.Report, err = verify.At(command.Context(), request.Network, options)
	}
	if err != nil {
		return err
	}

	if page.Summary != nil {
		said := page.Summary.WithSlotTime(request.SlotTime)
		page.Warnings = append(page.Warnings[:len(page.Warnings)-len(said.Warnings)], said.Warnings...)
		page.Summary = &said
	}

	// The report comes first, since printing to a closed pipe ends the program.
	if v.reportPath != "" {
		err = atomicfile.Write(v.reportPath, filepath.Dir(v.reportPath), page.Write)
	}
	result := newVerifyResult(page, v.verbose || len(v.claims) > 0)
	result.Origin = v.flags.origin(request)
	err = errors.Join(err, v.print(result))
	if !page.Passed() {
		return errors.Join(err, errors.New("the gate failed"))
	}
	return err
}

// checkReportPath refuses a hopeless path before the run, not after it.
func checkReportPath(path string) error {
	if path == "" {
		return nil
	}
	return checkFile(reportFlag, path)
}
