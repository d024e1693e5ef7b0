// Command aloha simulates, analyzes and verifies buffered slotted Aloha with
// K-exponential backoff. docs/commands.md is its reference.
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
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func main() { os.Exit(run(untilSignal(), os.Args[1:], os.Stdout, os.Stderr)) }

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "aloha",
		Short: "Simulate, analyze and verify buffered slotted Aloha with K-exponential backoff",
		Long: `aloha simulates buffered slotted Aloha with K-exponential backoff, and measures where the formulas of Lee and Dai's paper hold.

Numbers may be written 100000, 1e5, 100_000, 1/50 or 5%.
Exit status: 0 done, 1 a gate or a run failed, 2 bad input, 130 interrupted.`,
		Example:       "  aloha verify\n  aloha simulate --nodes 50 --load 0.3 --q 1/50 --cutoff 1",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newVerify(c), newSimulate(c), newBurst(c), newAnalyze(c), newCollapse(c), newCapacity(c), newOutage(c), newTune(c), newStress(c),
		newSweep(c), newSlurmTask(), newPlot(c), newCompare(c), newFigures(c), newVersion(c))
	return root
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := &console{stdout: stdout, stderr: stderr}
	root := newRoot(c)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletion(root)
	addHelp(root)
	root.SetFlagErrorFunc(suggestFlag)
	// Cobra's own errors, which all concern the command line, come before this.
	parsed := false
	root.PersistentPreRun = func(*cobra.Command, []string) { parsed = true }
	command, err := root.ExecuteContextC(ctx)
	c.endProgress()

	var (
		refusal  *input.Error
		badStudy *study.Error
		mismatch *store.MismatchError
	)
	status := exitBadInput
	mistake, isMistake := errors.AsType[*formula.Error](err)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		status, err = exitInterrupted, errors.New("interrupted")
	case !parsed, errors.As(err, new(usageError)):
		err = fmt.Errorf("%w\nSee '%s --help'", err, strings.TrimSuffix(command.CommandPath(), " help"))
	case errors.As(err, &badStudy), errors.As(err, &mismatch), isMistake, errors.As(err, new(*claim.KeyError)), errors.As(err, new(*claimtest.ClaimError)):
	case errors.As(err, &refusal):
		err = fmt.Errorf("--%w", refusal)
	default:
		status = exitFailed
	}
	if c.note("aloha: %v", err); isMistake {
		_, _ = fmt.Fprintln(stderr, mistake.Pointer())
	}
	return status
}

// usageError is a mistake in which flags were given, not in a flag's value.
type usageError string

func (e usageError) Error() string { return string(e) }
