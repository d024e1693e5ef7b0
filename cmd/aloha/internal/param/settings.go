package param

import (
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Request is a simulation as a user asks for it.
type Request struct {
	fastsim.Config
	estimate.Options
}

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
		r.Warmup, err = input.Count[int64]("warmup", text, 0, input.MaxSlots)
		r.NoWarmup = r.Warmup == 0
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
		r.Precision, err = input.Fraction("precision", text)
		return err
	}},
	{"budget", "most slots that the pilot run may give one replication", strconv.Itoa(estimate.DefaultBudget), func(r *Request, text string) (err error) {
		r.Budget, err = input.Count[int64]("budget", text, 10_000, input.MaxSlots)
		return err
	}},
	Seed, Workers,
}
