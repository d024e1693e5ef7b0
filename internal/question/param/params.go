package param

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Network lists the parameters of steady traffic, but for its start.
var Network = slices.DeleteFunc(model.Steady.Params(), func(p model.Param) bool { return p.Takes == model.State })

// WithRate adds the rate to parameters that have a load.
func WithRate(params []model.Param) []model.Param {
	if slices.ContainsFunc(params, func(p model.Param) bool { return p.Name == "load" }) {
		return append(slices.Clip(params), model.PerNode)
	}
	return params
}

// WithRadio adds those of the presets.
func WithRadio(params []model.Param) []model.Param { return slices.Concat(params, model.RadioParams) }

// ErrRateAndLoad refuses a request with both.
var ErrRateAndLoad = &input.Error{Field: "rate", Value: "with a load", Reason: "each of them sets the traffic", Allowed: "one or the other"}
