package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

// passages has one that is simulated directly, two by splitting, and one for which the
// budget earns only a bound. The last has unlimited buffers, and no exact value.
var passages = []hittingtime.Request{
	{Network: fastsim.Network{Nodes: 200, Load: 0.3, Q: 0.1, Cutoff: 1, Buffer: 1}, Level: 60},
	{Network: fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}, Level: 60},
	{Network: fastsim.Network{Nodes: 60, Load: 0.12, Q: 0.14, Cutoff: 1, Buffer: 1}, Level: 40},
	{Network: fastsim.Network{Nodes: 500, Load: 0.25, Q: 0.03, Cutoff: 1, Buffer: 1}, Level: 150, Budget: 6e6},
	{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.06, Cutoff: 1}, Level: 150},
}

func passageNetworks() (networks []fastsim.Network) {
	for _, request := range passages {
		networks = append(networks, request.Network)
	}
	return networks
}

func checkCollapse(ctx context.Context, chosen []fastsim.Network, trials int) (sound bool, err error) {
	sound = true
	for _, request := range passages {
		if !slices.Contains(chosen, request.Network) {
			continue
		}
		truth, err := trueTime(ctx, request)
		if err != nil {
			return false, err
		}
		var right float64
		var errors []float64
		for request.Seed = range uint64(trials) {
			found, err := request.Run(ctx)
			if err != nil {
				return false, err
			}
			if found.Low <= truth && truth <= found.High || request.Budget > 0 && found.AtLeast <= truth {
				right++
			}
			errors = append(errors, found.Mean/truth-1)
		}
		where := fmt.Sprintf("%s slots, %s", show.Rough(truth), model.Label(fastsim.Config{Network: request.Network}))
		if request.Budget > 0 {
			bounds := shareOf("bounds that hold, "+where, right, trials, 0.975)
			bounds.z = min(0, bounds.z)
			sound = report([]figure{bounds}) && sound
			continue
		}
		// The inverse of an unbiased rate is too long by its relative variance, under 1%.
		bias := infer.Mean(errors)
		sound = report([]figure{
			shareOf("coverage of "+where, right, trials, 0.95),
			{"relative error of " + where, bias.Mean, bias.Mean / math.Hypot(bias.StdErr, 0.01)},
		}) && sound
	}
	return sound, nil
}

// trueTime is exact with a buffer of 1, and otherwise has a sixth of the usual error.
func trueTime(ctx context.Context, request hittingtime.Request) (float64, error) {
	if request.Network.Buffer == 1 {
		return chain.TimeToLevel(request.Network, int(request.Level))
	}
	request.Seed, request.Precision = math.MaxUint64, hittingtime.DefaultPrecision/6
	found, err := request.Run(ctx)
	return found.Mean, err
}
