// Package param reads what a user asks for, by flags or in a study: package model's parameters
// in any unit, the settings of a run, and presets.
package param

import (
	"math"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// Request is a simulation as a user asks for it.
type Request struct {
	pipeline.Request
	SlotSeconds float64 // zero if not given
	Preset      Preset
	ByRate      bool // the load was given as a rate
}

// Point returns the request's.
func (r Request) Point() model.Point { return model.PointOf(r.Config) }

// SetPoint replaces it.
func (r *Request) SetPoint(p model.Point) { r.Config = model.WithPoint(r.Config, p) }

// SetSlot gives a slot its length, or 0.
func (r *Request) SetSlot(seconds float64) {
	r.SlotSeconds, r.SlotTime = seconds, time.Duration(math.Round(seconds*1e9))
}

// Setting is one part of a request other than its point, named alike as a flag
// and in a study file.
type Setting struct {
	Name           string
	Takes          model.Unit
	Usage, Default string
	Set            func(r *Request, text string) error
}

// auto leaves a setting to the pilot run.
const auto = "auto"

// IsAuto reports whether a text leaves a value to be chosen.
func IsAuto(text string) bool { return strings.EqualFold(strings.TrimSpace(text), auto) }

// These are the settings that other commands than simulate take too.
var (
	Replications = Setting{"replications", "count", "independent replications; auto is 16, unless from 4 to 64 is far quicker", auto, func(r *Request, text string) (err error) {
		if r.FewerWillDo = IsAuto(text); r.FewerWillDo {
			r.Replications = plan.Replications
			return nil
		}
		r.Replications, err = input.Count("replications", text, 1, input.MaxReplications)
		return err
	}}
	Precision = Setting{"precision", "share", "relative half-width for the pilot run to aim at, such as 1%", "", func(r *Request, text string) (err error) {
		r.Precision, err = input.Fraction("precision", text)
		return err
	}}
	Budget = Setting{"budget", model.Slots, "most slots that the pilot run may give one replication (default 2e8, or up to 1e11 for a --precision)", "", func(r *Request, text string) (err error) {
		r.Budget, err = input.Count[int64]("budget", text, 10_000, input.MaxSlots)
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
	Estimator = Setting{"estimator", "name", "controlled, for narrower intervals from fewer slots, or plain; auto takes the quicker", auto, func(r *Request, text string) error {
		if IsAuto(text) {
			r.Estimator = ""
		} else if r.Estimator = finding.Estimator(strings.ToLower(strings.TrimSpace(text))); r.Estimator == "" || r.Estimator.Validate() != nil {
			return input.Refuse("estimator", text, "not a known estimator")
		}
		return nil
	}}
)

// Settings lists the rest of those that simulate takes, after SlotTime and PresetSetting.
var Settings = []Setting{
	{"warmup", model.Slots, "slots to discard from each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Warmup, err = input.Count[int64]("warmup", text, 0, input.MaxSlots)
		r.NoWarmup = r.Warmup == 0
		return err
	}},
	{"slots", model.Slots, "slots to measure in each replication (default from a pilot run)", "", func(r *Request, text string) (err error) {
		r.Slots, err = input.Count[int64]("slots", text, 1, input.MaxSlots)
		return err
	}},
	Replications, Precision, Budget, Estimator, Seed, Workers,
}

// SteadyOnly names the settings that a burst lacks.
var SteadyOnly = []string{"warmup", "slots", "estimator", "fairness"}

// BurstBudget is to a burst what budget is among Settings.
var BurstBudget = Setting{"budget", model.Slots, "most slots that a replication may last (default until it drains or jams)", "", func(r *Request, text string) (err error) {
	r.Slots, err = input.Count[int64]("budget", text, 1, input.MaxSlots)
	return err
}}
