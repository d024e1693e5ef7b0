package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// sample holds one benchmark's results on one side, in the order of the runs.
type sample struct{ seconds, allocations []float64 }

type measurement struct {
	name                 string
	seconds, allocations float64
}

func (s *side) bench(ctx context.Context, pattern string) (results []measurement, output []byte, err error) {
	output, err = execute(ctx, filepath.Join(s.root, "bench"), s.program,
		"-test.run=^$", "-test.bench="+pattern, "-test.short", "-test.benchmem", "-test.benchtime=25ms")
	if err != nil {
		return nil, nil, err
	}
	reader := benchfmt.NewReader(bytes.NewReader(output), s.program)
	for reader.Scan() {
		result, ok := reader.Result().(*benchfmt.Result)
		if !ok {
			continue
		}
		base, parts := result.Name.Parts()
		m := measurement{name: string(base)}
		for _, part := range parts {
			if part[0] == '/' { // and not the count of processors
				m.name += string(part)
			}
		}
		m.seconds, _ = result.Value("sec/op")
		m.allocations, _ = result.Value("allocs/op")
		results = append(results, m)
	}
	return results, output, reader.Err()
}

// common runs the benchmarks once, which also warms the machine, and returns the
// names that both sides have.
func common(ctx context.Context, before, after *side, pattern string, stderr io.Writer) (names []string, err error) {
	var lists [2][]string
	for i, s := range []*side{before, after} {
		results, _, err := s.bench(ctx, pattern)
		if err != nil {
			return nil, err
		}
		for _, m := range results {
			lists[i] = append(lists[i], m.name)
		}
	}
	for _, name := range slices.Concat(lists[0], lists[1]) {
		if !slices.Contains(lists[0], name) || !slices.Contains(lists[1], name) {
			_, _ = fmt.Fprintf(stderr, "Not compared, as only one side has it: %s\n", name)
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil, badInput{fmt.Errorf("-bench %q matches no benchmark that both sides have", pattern)}
	}
	return names, nil
}

// interleave runs each benchmark on one side straight after the other, so that
// both meet the same noise. The side that goes first alternates.
func interleave(ctx context.Context, before, after *side, names []string, runs int) error {
	order := []*side{before, after}
	for range runs {
		for _, name := range names {
			exactly := "^Benchmark" + strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^") + "$"
			for _, s := range order {
				results, output, err := s.bench(ctx, exactly)
				if err != nil {
					return err
				}
				if len(results) != 1 {
					return fmt.Errorf("%s gave %d results in one run", name, len(results))
				}
				s.record(results[0], output)
			}
		}
		slices.Reverse(order)
	}
	return nil
}

func (s *side) record(m measurement, output []byte) {
	s.output.Write(output)
	if s.samples[m.name] == nil {
		s.samples[m.name] = new(sample)
	}
	sample := s.samples[m.name]
	sample.seconds, sample.allocations = append(sample.seconds, m.seconds), append(sample.allocations, m.allocations)
}
