package main

import (
	"errors"
	"flag"
	"io"

	"github.com/alohabench/alohabench/internal/base/input"
)

const (
	minRuns     = 10
	defaultRuns = 40

	// defaultPattern leaves out the baselines, and the benchmarks that are too slow to run dozens of times.
	defaultPattern = "Simulate//engine=fastsim|Features|Protocols|Bursts" +
		"|^BenchmarkAnswer/workload=(light|geo-50|k2)/estimator=controlled" +
		"|DefaultAnswer/workload=geo|Collapse/workload=buffer|Tune/workload=least-delay|Analytic" +
		"|Capacity/workload=loss|CollapsedAnswer/workload=windows"
)

// options is what the command line asks for.
type options struct {
	revision  string  // the git revision that the working tree is compared with
	pattern   string  // selects benchmarks, as the -bench flag of go test does
	runs      int     // the runs of each benchmark on each version
	threshold float64 // the least slowdown that fails, as a fraction of the earlier time
}

// parseOptions reads the command line. It returns flag.ErrHelp after printing the help, or a usageError.
func parseOptions(args []string, stderr io.Writer) (options, error) {
	flags := flag.NewFlagSet("benchdiff [flags] [REVISION]", flag.ContinueOnError)
	flags.SetOutput(stderr)
	pattern := flags.String("bench", defaultPattern, "benchmarks to compare, as for go test -bench")
	runs := flags.Int("runs", defaultRuns, "runs of each benchmark on each side, at least 10")
	thresholdText := flags.String("threshold", "5%", "least slowdown that fails")
	err := flags.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		return options{}, err
	}
	if err != nil {
		return options{}, usageError{error: err}
	}

	if flags.NArg() > 1 {
		return options{}, usageErrorf("give one revision, after the flags")
	}
	revision := "HEAD"
	if flags.NArg() == 1 {
		revision = flags.Arg(0)
	}
	threshold, err := input.Real("threshold", *thresholdText)
	if err != nil || threshold < 0 || threshold > 1 {
		return options{}, usageErrorf("-threshold %s: out of range (allowed: from 0 to 1, such as 0.05 or 5%%)",
			*thresholdText)
	}
	if *runs < minRuns {
		return options{}, usageErrorf("-runs %d: out of range (allowed: %d or more)", *runs, minRuns)
	}
	return options{revision: revision, pattern: *pattern, runs: *runs, threshold: threshold}, nil
}
