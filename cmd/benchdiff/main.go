// Command benchdiff compares the benchmarks of the working tree with those of a
// git revision, and exits 1 on a significant slowdown or a new allocation.
//
//	go run ./cmd/benchdiff [flags] [REVISION]
//
// REVISION is HEAD by default. It is built in a temporary folder, so the checkout
// and its index are never touched. docs/performance.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alohabench/alohabench/internal/base/input"
)

const minRuns = 10

type options struct {
	revision  string
	pattern   string
	runs      int
	threshold float64
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// badInput is a mistake on the command line.
type badInput struct{ error }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	o, err := parse(args, stderr)
	if err == nil {
		err = diff(ctx, o, stdout, stderr)
	}
	status := 1
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
		return 0
	case ctx.Err() != nil:
		status, err = 130, errors.New("interrupted")
	case errors.As(err, new(badInput)):
		status = 2
	}
	_, _ = fmt.Fprintln(stderr, "benchdiff:", err)
	return status
}

func parse(args []string, stderr io.Writer) (options, error) {
	o := options{revision: "HEAD"}
	flags := flag.NewFlagSet("benchdiff [flags] [REVISION]", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.pattern, "bench", "Simulate//engine=fastsim|Features|Protocols|Bursts|^BenchmarkAnswer/workload=(light|geo-50|k2)/estimator=controlled|DefaultAnswer/workload=geo|Collapse/workload=buffer|Analytic", "benchmarks to compare, as for go test -bench")
	flags.IntVar(&o.runs, "runs", 40, "runs of each benchmark on each side, at least 10")
	threshold := flags.String("threshold", "5%", "least slowdown that fails")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return o, err
	} else if err != nil {
		return o, badInput{err}
	}
	if flags.NArg() > 0 {
		o.revision = flags.Arg(0)
	}
	var err error
	switch o.threshold, err = input.Real("threshold", *threshold); {
	case flags.NArg() > 1:
		return o, badInput{errors.New("give one revision, after the flags")}
	case err != nil || o.threshold < 0 || o.threshold > 1:
		return o, badInput{fmt.Errorf("-threshold %s: out of range (allowed: from 0 to 1, such as 0.05 or 5%%)", *threshold)}
	case o.runs < minRuns:
		return o, badInput{fmt.Errorf("-runs %d: out of range (allowed: %d or more)", o.runs, minRuns)}
	}
	return o, nil
}

func diff(ctx context.Context, o options, stdout, stderr io.Writer) (err error) {
	scratch, err := os.MkdirTemp("", "benchdiff")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	_, _ = fmt.Fprintf(stderr, "Building %s and the working tree.\n", o.revision)
	before, after, err := buildBoth(ctx, o.revision, scratch)
	if err != nil {
		return err
	}
	names, err := common(ctx, before, after, o.pattern, stderr)
	if err != nil {
		return err
	}
	if err := checkRuns(o.runs, len(names)); err != nil {
		return err
	}
	_, _ = fmt.Fprintf(stderr, "Running %d benchmarks %d times on each side.\n", len(names), o.runs)
	if err := interleave(ctx, before, after, names, o.runs); err != nil {
		return err
	}
	table, err := benchstat(ctx, before, after, scratch)
	if err != nil {
		return err
	}

	summary, regressions := summarize(names, before.samples, after.samples, o.threshold)
	if _, err := fmt.Fprintf(stdout, "%s\n%s", table, summary); err != nil || regressions == 0 {
		return err
	}
	return fmt.Errorf("%d of %d benchmarks regressed", regressions, len(names))
}
