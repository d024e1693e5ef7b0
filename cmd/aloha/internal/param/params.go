package param

import (
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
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

// ErrRateAndLoad refuses a request with both.
var ErrRateAndLoad = &input.Error{Field: "rate", Value: "with a load", Reason: "each of them sets the traffic", Allowed: "one or the other"}

// CollapseCommand returns the command that gives a network's lifetime. The slot may be 0.
func CollapseCommand(network fastsim.Network, slot time.Duration) string {
	if network.Cutoff == fastsim.Infinite && network.MaxAttempts > 0 {
		network.Cutoff = max(1, network.MaxAttempts-1) // no packet goes deeper
	}
	words := []string{"aloha", "collapse"}
	for _, p := range Network {
		if value := p.Get(model.Point{Network: model.Network(network)}); value != p.Default {
			words = append(words, "--"+p.Name, value)
		}
	}
	if slot > 0 {
		words = append(words, "--"+SlotTime.Name, shortDuration(slot))
	}
	return strings.Join(words, " ")
}

// shortDuration has one unit, where Duration.String may have several.
func shortDuration(d time.Duration) string {
	if d < time.Second {
		return strings.Replace(d.String(), "µ", "u", 1)
	}
	return show.Exact(d.Seconds()) + "s"
}
