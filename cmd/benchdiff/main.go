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
)

const (
	exitSuccess     = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// usageError is a mistake on the command line.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{error: fmt.Errorf(format, args...)}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run is the whole command. It returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	opts, err := parseOptions(args, stderr)
	if err == nil {
		err = compareVersions(ctx, opts, stdout, stderr)
	}
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return exitSuccess
	}
	if ctx.Err() != nil {
		_, _ = fmt.Fprintln(stderr, "benchdiff: interrupted")
		return exitInterrupted
	}
	_, _ = fmt.Fprintln(stderr, "benchdiff:", err)
	if errors.As(err, new(usageError)) {
		return exitUsage
	}
	return exitFailure
}

// compareVersions builds both versions, times them, and prints the comparison. A regression is an error.
func compareVersions(ctx context.Context, opts options, stdout, stderr io.Writer) (err error) {
	scratch, err := os.MkdirTemp("", "benchdiff")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	_, _ = fmt.Fprintf(stderr, "Building %s and the working tree.\n", opts.revision)
	before, after, err := buildVersions(ctx, opts.revision, scratch)
	if err != nil {
		return err
	}
	names, err := commonBenchmarks(ctx, before, after, opts.pattern, stderr)
	if err != nil {
		return err
	}
	if err := checkEnoughRuns(opts.runs, len(names)); err != nil {
		return err
	}

	_, _ = fmt.Fprintf(stderr, "Running %d benchmarks %d times on each side.\n", len(names), opts.runs)
	if err := measureInPairs(ctx, before, after, names, opts.runs); err != nil {
		return err
	}
	table, err := benchstatTable(ctx, before, after, scratch)
	if err != nil {
		return err
	}
	summary, regressions := summarize(names, before.samples, after.samples, opts.threshold)
	if _, err := fmt.Fprintf(stdout, "%s\n%s", table, summary); err != nil {
		return err
	}
	if regressions > 0 {
		return fmt.Errorf("%d of %d benchmarks regressed", regressions, len(names))
	}
	return nil
}
