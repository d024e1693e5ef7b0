package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/alohabench/alohabench/cmd/aloha/internal/atomicfile"
	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/report"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/param"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func newVerify(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "verify [--claim ID]... [--nodes N --load L --q Q --cutoff K]",
		Short: "Test the paper's claims, at the gate's points or at your own",
		Long: `Without a network, run the gate: check the simulator against exact results, test every claim at its fixed points, and compare each outcome with the recorded ledger. The gate passes when claims hold or fail as recorded.

With a network, say whether it works and recovers, and which formulas can be trusted there.`,
		Example: `  aloha verify
  aloha verify --list
  aloha verify --claim upper-bound --report report.html
  aloha verify --nodes 200 --load 0.2 --q 0.004 --cutoff 1 --margin 2%`,
		Args: cobra.NoArgs,
	}
	v := verifyCommand{console: c, flags: addRequestFlags(command, param.Network, param.Estimator, param.Seed, param.Workers)}
	command.Flags().StringSliceVar(&v.claims, "claim", nil, "test only the claim of this `id`, and show its checks; may be repeated")
	command.Flags().BoolVar(&v.verbose, "verbose", false, "show every check, and why each other claim does not apply")
	command.Flags().BoolVar(&v.list, "list", false, "list the claims, and test none")
	addFlag(command, "margin", "share", "5%", "relative error within which a prediction holds")
	command.Flags().StringVar(&v.reportPath, "report", "", "also write a self-contained HTML page to this `file`")
	addFormat(command, c)
	var ids []string
	for _, claim := range verify.List() {
		ids = append(ids, claim.ID)
	}
	complete(command, "claim", ids...)
	command.RunE = func(*cobra.Command, []string) error { return v.run(command) }
	return command
}

type verifyCommand struct {
	*console
	flags         requestFlags
	claims        []string
	list, verbose bool
	reportPath    string
}

func (v verifyCommand) run(command *cobra.Command) error {
	if v.list {
		if len(v.claims) > 0 || v.reportPath != "" || v.flags.anyParamGiven() {
			return usageError("--list tests nothing, so it takes no claim, network or report")
		}
		return v.print(newClaimList(v.verbose))
	}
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
	if err := checkReportPath(v.reportPath); err != nil {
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
	result.askedJSON = v.flags.asked(request)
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
	if file, err := os.Stat(path); err == nil && !file.Mode().IsRegular() || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return &input.Error{Field: "report", Value: fmt.Sprintf("%q", path), Reason: "cannot be written as a file", Allowed: "a file, not a folder, in a folder that exists"}
	}
	return checkWritable("report", path, filepath.Dir(path))
}

var plainWord = regexp.MustCompile(`^[\w./:,%=+-]+$`)

// commandLine returns a shell command that repeats this one.
func commandLine(command *cobra.Command) string {
	words := []string{command.CommandPath()}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		if !plainWord.MatchString(value) {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		switch {
		case flag.Changed && flag.NoOptDefVal != "":
			words = append(words, "--"+flag.Name+"="+value)
		case flag.Changed, flag.Name == "seed":
			words = append(words, "--"+flag.Name, value)
		}
	})
	return strings.Join(words, " ")
}
