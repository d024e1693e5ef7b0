package param

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// LoadName is the name of the parameter for which the rate, model.RateParam, can stand in.
const LoadName = "load"

// Network lists the parameters of steady traffic, apart from its starting state.
var Network = slices.DeleteFunc(model.Steady.Params(), func(p model.Param) bool { return p.Takes == model.State })

// LoadNames lists the keys that each set the load, so that only one of them may be given.
var LoadNames = []string{LoadName, model.RateParam.Name, model.EveryParam.Name}

// RefuseTwoLoads refuses a request that has two of the [LoadNames].
func RefuseTwoLoads(earlier, later string) error {
	return &input.Error{
		Field:   later,
		Value:   "with a " + earlier,
		Reason:  "each of them sets the traffic",
		Allowed: "one or the other",
	}
}

// BackoffAdvice says what to give a network that lacks its backoff altogether.
const BackoffAdvice = "give --q and --cutoff for a backoff that grows, or a --window from 2 for a fixed one, " +
	"or a --protocol"

// LacksBackoff reports whether a point that lacks some parameters has no backoff at all.
func LacksBackoff(point model.Point, missing []string) bool {
	hasRule := point.SendRule != "" || point.WindowRule != ""
	return slices.Contains(missing, "cutoff") && point.Q == 0 && !hasRule
}

// Index returns the place of the parameter with a name in a list, or −1.
func Index(params []model.Param, name string) int {
	return slices.IndexFunc(params, func(p model.Param) bool { return p.Name == name })
}

// WithRate adds the rate and the period to a list of parameters, if the list has the load.
func WithRate(params []model.Param) []model.Param {
	if Index(params, LoadName) < 0 {
		return params
	}
	return append(slices.Clip(params), model.RateParam, model.EveryParam)
}

// WithRadio adds to a list the parameters from which a preset works out its times.
func WithRadio(params []model.Param) []model.Param { return slices.Concat(params, model.RadioParams) }

// IsRadio reports whether a parameter is one from which a preset works out its times.
func IsRadio(p model.Param) bool { return Index(model.RadioParams, p.Name) >= 0 }
