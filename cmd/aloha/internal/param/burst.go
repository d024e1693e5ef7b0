package param

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BurstOnly lists the parameters that steady traffic lacks.
var BurstOnly = []Param{
	{
		Name: "over", Takes: takesSlots, Label: "arrival period", Usage: "slots over which the packets arrive", Default: "1", Whole: true,
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Burst.Over, err = input.Count[int64]("over", text, 1, input.MaxOver)
			return err
		},
		Get: func(c fastsim.Config) string { return strconv.FormatInt(c.Burst.Over, 10) },
	},
	{
		Name: "shape", Takes: takesName, Usage: "distribution of the arrivals: uniform or beta:A,B", Default: "uniform", Offers: []string{"uniform", "beta:3,4"},
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Burst.Shape, err = parseShape(text)
			return err
		},
		Get: func(c fastsim.Config) string { return c.Burst.Shape.String() },
	},
	{
		Name: "grants", Takes: "count", Label: "grants in a slot", Usage: "most senders that succeed in a slot, or inf", Default: "inf", Whole: true,
		Set: func(c *fastsim.Config, text string) error {
			grants, err := input.Limit("grants", text, 1, input.MaxChannels)
			c.Burst.Grants = zeroIfInfinite(grants, 0)
			return err
		},
		Get: func(c fastsim.Config) string { return infiniteIfZero(c.Burst.Grants, 0) },
	},
	{
		Name: "detection", Takes: takesName, Usage: "perfect, or ramp: a lone k-th attempt is heard with probability 1 − e^−k", Default: "perfect", Offers: []string{"perfect", "ramp"},
		Set: func(c *fastsim.Config, text string) error {
			word := strings.ToLower(strings.TrimSpace(text))
			if c.Burst.Ramp = word == "ramp"; !c.Burst.Ramp && word != "perfect" {
				return input.Refuse("detection", text, "not a known kind of detection")
			}
			return nil
		},
		Get: func(c fastsim.Config) string { return map[bool]string{false: "perfect", true: "ramp"}[c.Burst.Ramp] },
	},
	{
		Name: "barring", Takes: "number", Label: "barring rate (chance of going ahead)", Usage: "probability that a first attempt goes ahead when it is due", Default: "1",
		Set: func(c *fastsim.Config, text string) error {
			barring, err := input.Real("barring", text)
			if err == nil && (barring < input.MinBarring || barring > 1) {
				err = input.OutOfRange("barring", barring)
			}
			if c.Burst.Barring = barring; barring == 1 {
				c.Burst.Barring = 0 // as for q0
			}
			return err
		},
		Get: func(c fastsim.Config) string { return Format(cmp.Or(c.Burst.Barring, 1)) },
	},
	{
		Name: "barring-time", Takes: takesSlots, Label: "barring time", Usage: "mean slots until a barred attempt is due again", Whole: true,
		Unused: func(c fastsim.Config) bool { return c.Burst.Barring == 0 },
		Set: func(c *fastsim.Config, text string) (err error) {
			c.Burst.BarringTime, err = input.Count[int64]("barring-time", text, 1, input.MaxBarringTime)
			return err
		},
		Get: func(c fastsim.Config) string {
			if c.Burst.BarringTime == 0 {
				return ""
			}
			return strconv.FormatInt(c.Burst.BarringTime, 10)
		},
	},
}

// SteadyOnly names the parameters and settings that a burst lacks.
var SteadyOnly = []string{"load", "rate", "buffer", "start", "warmup", "slots", "estimator", "fairness"}

// Burst lists the parameters of a burst, in the order of a study's columns.
var Burst = append(slices.DeleteFunc(slices.Clone(Network), func(p Param) bool { return slices.Contains(SteadyOnly, p.Name) }), BurstOnly...)

// BurstBudget is to a burst what budget is among Settings.
var BurstBudget = Setting{"budget", takesSlots, "most slots that a replication may last (default until it drains or jams)", "", func(r *Request, text string) (err error) {
	r.Slots, err = input.Count[int64]("budget", text, 1, input.MaxSlots)
	return err
}}

// BurstOptions returns those of a request for a burst.
func (r Request) BurstOptions() estimate.BurstOptions {
	return estimate.BurstOptions{Replications: r.Replications, Precision: r.Precision, Workers: r.Workers, Progress: r.Progress}
}

// Of returns the parameters of a point's kind.
func Of(c fastsim.Config) []Param {
	if c.IsBurst() {
		return Burst
	}
	return Point
}

// parseShape reads what Shape.String writes, in any letter case.
func parseShape(text string) (shape fastsim.Shape, err error) {
	word := strings.ToLower(strings.TrimSpace(text))
	if word == "uniform" {
		return shape, nil
	}
	pair, isBeta := strings.CutPrefix(word, "beta:")
	shapes := strings.Split(pair, ",")
	if !isBeta || len(shapes) != 2 {
		return shape, input.Refuse("shape", text, "not a known shape")
	}
	a, errA := input.Real("shape", shapes[0])
	b, errB := input.Real("shape", shapes[1])
	switch {
	case errA != nil, errB != nil:
		return shape, input.Refuse("shape", text, "A and B must be numbers")
	case min(a, b) < input.MinShape, max(a, b) > input.MaxShape:
		return shape, input.Refuse("shape", text, "out of range")
	case a == 1 && b == 1:
		return shape, nil // one spelling of uniform
	}
	return fastsim.Shape{A: a, B: b}, nil
}
