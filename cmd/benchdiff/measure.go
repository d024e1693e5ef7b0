package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// measurement is the result of one run of one benchmark, per operation.
type measurement struct {
	name                 string
	seconds, allocations float64
}

// sample holds one benchmark's results on one version, per operation, in the order of the runs.
type sample struct{ seconds, allocations []float64 }

// runBenchmarks runs, once and briefly, the benchmarks that match a pattern. It also returns what they printed.
func (v *version) runBenchmarks(ctx context.Context, pattern string) ([]measurement, []byte, error) {
	output, err := execute(ctx, filepath.Join(v.root, "bench"), v.program,
		"-test.run=^$", "-test.bench="+pattern, "-test.short", "-test.benchmem", "-test.benchtime=25ms")
	if err != nil {
		return nil, nil, err
	}
	var measurements []measurement
	reader := benchfmt.NewReader(bytes.NewReader(output), v.program)
	for reader.Scan() {
		if result, ok := reader.Result().(*benchfmt.Result); ok {
			measurements = append(measurements, newMeasurement(result))
		}
	}
	return measurements, output, reader.Err()
}

// newMeasurement reads a line of benchmark output. The name loses its suffix for the number of processors, such
// as "-8".
func newMeasurement(result *benchfmt.Result) measurement {
	base, parts := result.Name.Parts()
	m := measurement{name: string(base)}
	for _, part := range parts {
		if isSubBenchmark := part[0] == '/'; isSubBenchmark {
			m.name += string(part)
		}
	}
	m.seconds, _ = result.Value("sec/op")
	m.allocations, _ = result.Value("allocs/op")
	return m
}

// benchmarkNames finds the benchmarks that match a pattern by running them, which also warms the machine up.
func (v *version) benchmarkNames(ctx context.Context, pattern string) ([]string, error) {
	measurements, _, err := v.runBenchmarks(ctx, pattern)
	var names []string
	for _, m := range measurements {
		names = append(names, m.name)
	}
	return names, err
}

// commonBenchmarks returns the names that match a pattern in both versions, and notes those that only one has.
func commonBenchmarks(ctx context.Context, before, after *version, pattern string, stderr io.Writer) ([]string, error) {
	namesBefore, err := before.benchmarkNames(ctx, pattern)
	if err != nil {
		return nil, err
	}
	namesAfter, err := after.benchmarkNames(ctx, pattern)
	if err != nil {
		return nil, err
	}
	var common []string
	for _, name := range slices.Concat(namesBefore, namesAfter) {
		inBoth := slices.Contains(namesBefore, name) && slices.Contains(namesAfter, name)
		if !inBoth {
			_, _ = fmt.Fprintf(stderr, "Not compared, as only one side has it: %s\n", name)
		} else if !slices.Contains(common, name) {
			common = append(common, name)
		}
	}
	if len(common) == 0 {
		return nil, usageErrorf("-bench %q matches no benchmark that both sides have", pattern)
	}
	return common, nil
}

// measureInPairs runs each benchmark on one version straight after the other, so that both meet the same noise.
// The versions take turns to go first.
func measureInPairs(ctx context.Context, before, after *version, names []string, runs int) error {
	order := []*version{before, after}
	for range runs {
		for _, name := range names {
			for _, v := range order {
				if err := v.measure(ctx, name); err != nil {
					return err
				}
			}
		}
		slices.Reverse(order)
	}
	return nil
}

// measure runs one benchmark once, and adds the result to the benchmark's sample.
func (v *version) measure(ctx context.Context, name string) error {
	// The testing package matches each level of a name apart, so each level needs its own anchors.
	exactPattern := "^Benchmark" + strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^") + "$"
	measurements, output, err := v.runBenchmarks(ctx, exactPattern)
	if err != nil {
		return err
	}
	if len(measurements) != 1 {
		return fmt.Errorf("%s gave %d results in one run", name, len(measurements))
	}
	v.output.Write(output)
	if v.samples[name] == nil {
		v.samples[name] = new(sample)
	}
	s := v.samples[name]
	s.seconds = append(s.seconds, measurements[0].seconds)
	s.allocations = append(s.allocations, measurements[0].allocations)
	return nil
}

// benchstatTable returns benchstat's comparison of the times and allocations that have been measured.
func benchstatTable(ctx context.Context, before, after *version, scratch string) ([]byte, error) {
	beforeFile := filepath.Join(scratch, "old.txt")
	if err := os.WriteFile(beforeFile, before.output.Bytes(), 0o600); err != nil {
		return nil, err
	}
	afterFile := filepath.Join(scratch, "new.txt")
	if err := os.WriteFile(afterFile, after.output.Bytes(), 0o600); err != nil {
		return nil, err
	}
	table, err := execute(ctx, after.root,
		"go", "tool", "benchstat", "-filter", ".unit:(sec/op OR allocs/op)", "old="+beforeFile, "new="+afterFile)
	if err != nil {
		return nil, err
	}
	if len(table) == 0 { // benchstat exits with status 0 even when it fails.
		return nil, errors.New("benchstat printed nothing")
	}
	return table, nil
}
