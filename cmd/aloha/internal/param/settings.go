package param

import (
	"math"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Request is a simulation as a user asks for it.
type Request struct {
	fastsim.Config
	estimate.Options
	SlotSeconds float64 // zero if not given
	Preset      Preset
	ByRate      bool // the load was given as a rate
}

// Slot returns the length of a slot, or 0.
func (r Request) Slot() time.Duration { return time.Duration(math.Round(r.SlotSeconds * 1e9)) }

// Setting is one part of a request other than its point, named alike as a flag
// and in a study file.
type Setting struct {
	Name, Takes, Usage, Default string
	Set                         func(r *Request, text string) error
}

// These are the settings that other commands than simulate take too.
var (
	Replications = Setting{"replications", "count", "independent replications", "16", func(r *Request, text string) (err error) {
		r.Replications, err = input.Count("replications", text, 1, input.MaxReplications)
		return err
	}}
	Precision = Setting{"precision", "share", "relative half-width for the pilot run to aim at, such as 1%", "", func(r *Request, text string) (err error) {
		r.Precision, err = input.Fraction("precision", text)
		return err
	}}
	Seed = Setting{"seed", "integer", "seed of the random streams", "1", func(r *Request, text string) (err error) {
		r.Seed, err = input.Unsigned("seed", text)
		return err
	}}
	Workers = Setting{"workers", "count", "replications to run at once (default one for each core)", "", func(r *Request, text string) (err error) {
		r.Workers, err = input.Count("workers", text, 1, 4096)
		return err
	}}
	Estimator = Setting{"estimator", "name", "controlled, for narrower intervals from fewer slots, or plain", string(estimate.Controlled), func(r *Request, text string) error {
		if r.Estimator = estimate.Estimator(strings.ToLower(strings.TrimSpace(text))); r.Estimator != estimate.Controlled && r.Estimator != estimate.Plain {
			return input.Refuse("estimator", text, "not a known estimator")
		}
		return nil
	}}
)

// Settings lists the rest of those that simulate takes, after SlotTime and PresetSetting.
var Settings = []Setting{
	{"warmup", takesSlots, "slots to discard from each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Warmup, err = input.Count[int64]("warmup", text, 0, input.MaxSlots)
		r.NoWarmup = r.Warmup == 0
		return err
	}},
	{"slots", takesSlots, "slots to measure in each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Slots, err = input.Count[int64]("slots", text, 1, input.MaxSlots)
		return err
	}},
	Replications, Precision,
	{"budget", takesSlots, "most slots that the pilot run may give one replication (default 2e8, or up to 1e11 for a --precision)", "", func(r *Request, text string) (err error) {
		r.Budget, err = input.Count[int64]("budget", text, 10_000, input.MaxSlots)
		return err
	}},
	Estimator, Seed, Workers,
}
