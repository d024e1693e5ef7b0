package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

// These are the exit statuses other than 0.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130 // What a shell reports for a program that Ctrl-C ended.
)

// usageError is a mistake in which flags were given, and not in the value of a flag.
type usageError = question.UsageError

func main() { os.Exit(run(untilSignal(), os.Args[1:], os.Stdout, os.Stderr)) }

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "aloha",
		Short: "Simulate, analyze and verify buffered slotted Aloha with K-exponential backoff",
		Long: "aloha simulates buffered slotted Aloha with K-exponential backoff, and measures where the " +
			"formulas of Lee and Dai's paper hold.\n\n" +
			"Numbers may be written 100000, 1e5, 100_000, 1/50 or 5%.\n" +
			"Exit status: 0 done, 1 a gate or a run failed, 2 bad input, 130 interrupted.",
		Example:       "  aloha verify\n  aloha simulate --nodes 50 --load 0.3 --q 1/50 --cutoff 1",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newVerify(c), newSimulate(c), newBurst(c), newAnalyze(c), newCollapse(c), newCapacity(c), newOutage(c),
		newTune(c), newStress(c), newSweep(c), newSlurmTask(), newPlot(c), newCompare(c), newFigures(c),
		newProtocols(c), newVersion(c),
	)
	return root
}

// run carries out a command line, and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := &console{stdout: stdout, stderr: stderr}
	root := newRoot(c)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletion(root)
	addHelp(root)
	root.SetFlagErrorFunc(suggestFlag)

	// Cobra calls this hook once it has accepted the command line, so an earlier error is one of usage.
	accepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { accepted = true }
	command, err := root.ExecuteContextC(ctx)
	c.endProgress()

	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		c.noteInterruption()
		return exitInterrupted
	case !accepted || wraps[usageError](err):
		c.note("aloha: %v\nSee '%s --help'", err, strings.TrimSuffix(command.CommandPath(), " help"))
		return exitBadInput
	}
	return c.reportError(err, typedFlags(command))
}

// reportError prints the error of a command, and returns the exit status that the error calls for.
func (c *console) reportError(err error, typed param.Flags) int {
	if mistake, ok := errors.AsType[*formula.Error](err); ok {
		c.note("aloha: %v", err)
		_, _ = fmt.Fprintln(c.stderr, mistake.Pointer())
		return exitBadInput
	}
	if mistake, ok := errors.AsType[*protocol.Error](err); ok {
		c.note("aloha: %v", err)
		if mistake.Pointer() != "" {
			_, _ = fmt.Fprintln(c.stderr, mistake.Pointer())
		}
		return exitBadInput
	}
	isInFileOrClaim := wraps[*protocol.Fault](err) || wraps[*study.Error](err) || wraps[*store.MismatchError](err) ||
		wraps[*claim.KeyError](err) || wraps[*claimtest.ClaimError](err)
	if isInFileOrClaim {
		c.note("aloha: %v", err)
		return exitBadInput
	}
	// Any other refusal is of a flag, or of a value that some flag stands for.
	if refusal, ok := errors.AsType[*input.Error](err); ok {
		c.note("aloha: %s", typed.Blame(refusal))
		return exitBadInput
	}
	c.note("aloha: %v", err)
	return exitFailed
}

// wraps reports whether an error is of type E, or wraps one that is.
func wraps[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}
