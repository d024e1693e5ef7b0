package stress

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question"
)

// minNodes keeps the networks within the range of the refined model.
const minNodes = 100

// Request sizes a stress run.
type Request struct {
	Nodes    int
	Workers  int // Zero means one for each core. They are lowered to fit in Memory.
	Seed     uint64
	Memory   int64         // The bytes that are available.
	Progress progress.Func // Is told of slots. It may be nil.
}

// Result has the outcome of every scenario.
type Result struct {
	question.Header
	Passed     bool      `json:"passed"` // Every scenario passed.
	Nodes      int       `json:"nodes"`
	Workers    int       `json:"workers"`
	PeakMemory int64     `json:"peak_memory_bytes"`
	Scenarios  []Outcome `json:"scenarios"`
}

// Run runs the four scenarios. A scenario that fails is a result, and not an error.
func Run(ctx context.Context, request Request) (Result, error) {
	return runWith(ctx, request, fastsim.Run)
}

func runWith(ctx context.Context, request Request, simulate simulator) (Result, error) {
	if request.Nodes < minNodes || request.Nodes > model.MaxNodes {
		return Result{}, &input.Error{
			Field:   "nodes",
			Value:   strconv.Itoa(request.Nodes),
			Allowed: "for a stress run, 100 to 1e8",
		}
	}
	all := scenarios(request.Nodes, request.Seed)
	workers, warnings, err := request.workersFor(all[0].config)
	if err != nil {
		return Result{}, err
	}
	var totalSlots int64
	for _, s := range all {
		totalSlots += s.totalSlots()
	}
	options := fastsim.Options{
		Replications: replications,
		Workers:      workers,
		Progress:     request.Progress.Counter(totalSlots),
	}
	result := Result{Header: question.NewHeader(warnings), Passed: true, Nodes: request.Nodes, Workers: workers}
	for _, s := range all {
		outcome, err := s.run(ctx, simulate, options)
		if err != nil {
			return Result{}, fmt.Errorf("%s: %w", s.name, err)
		}
		result.Scenarios = append(result.Scenarios, outcome)
		result.Passed = result.Passed && outcome.Passed
		debug.FreeOSMemory() // The peak is to be that of one scenario, and not of several.
	}
	result.PeakMemory = memory.Peak()
	return result, nil
}

// workersFor returns how many replications of a configuration can run at once, with a warning if
// the memory allows fewer than would otherwise run.
func (r Request) workersFor(config fastsim.Config) (workers int, warnings []string, err error) {
	fitting, err := memory.Workers(config, 0, r.Workers, r.Memory)
	if err != nil {
		return 0, nil, err
	}
	wanted, err := memory.Workers(config, 0, r.Workers, math.MaxInt64)
	if err != nil {
		return 0, nil, err
	}
	if fitting < min(wanted, replications) {
		const mebibyte = 1 << 20
		warnings = []string{
			fmt.Sprintf("Workers were lowered to %d, to fit in %d MiB of memory.", fitting, r.Memory/mebibyte),
		}
	}
	return min(fitting, replications), warnings, nil
}
