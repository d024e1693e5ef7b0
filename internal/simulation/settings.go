package simulation

import (
	"fmt"
	"strconv"

	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Setting is one part of a request other than its point, named alike as a flag
// and in a study file.
type Setting struct {
	Name, Usage, Default string
	Set                  func(r *Request, text string) error
}

// Seed and Workers are the settings that every simulating command takes.
var (
	Seed = Setting{"seed", "seed of the random streams", "1", func(r *Request, text string) (err error) {
		r.Seed, err = input.Unsigned("seed", text)
		return err
	}}
	Workers = Setting{"workers", "replications to run at once (default one for each core)", "", func(r *Request, text string) (err error) {
		r.Workers, err = input.Count("workers", text, 1, 4096)
		return err
	}}
)

// Settings lists them all.
var Settings = []Setting{
	{"warmup", "slots to discard from each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Goal.KeepWarmup = true
		r.Warmup, err = input.Count[int64]("warmup", text, 0, input.MaxSlots)
		return err
	}},
	{"slots", "slots to measure in each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Slots, err = input.Count[int64]("slots", text, 1, input.MaxSlots)
		return err
	}},
	{"replications", "independent replications", "16", func(r *Request, text string) (err error) {
		r.Replications, err = input.Count("replications", text, 1, input.MaxReplications)
		return err
	}},
	{"precision", "relative half-width for the pilot run to aim at, such as 1%", "", func(r *Request, text string) (err error) {
		r.Goal.Precision, err = input.Fraction("precision", text)
		return err
	}},
	{"budget", "most slots that the pilot run may give one replication", strconv.Itoa(estimate.DefaultBudget), func(r *Request, text string) (err error) {
		r.Goal.Budget, err = input.Count[int64]("budget", text, 10_000, input.MaxSlots)
		return err
	}},
	Seed, Workers,
}

// missedPrecision says where an interval came out wider than was asked for.
func (r Request) missedPrecision(summary estimate.Summary) (warnings []string) {
	for _, metric := range estimate.Metrics() {
		i := summary.Metrics[metric]
		if reached := (i.High - i.Low) / 2 / i.Mean; r.Goal.Precision > 0 && reached > r.Goal.Precision {
			warnings = append(warnings, fmt.Sprintf("%s has a half-width of %.2g%%, not the %g%% asked for.", metric, 100*reached, 100*r.Goal.Precision))
		}
	}
	return warnings
}
