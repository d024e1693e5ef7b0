package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

const (
	// boundCoverage is how often a lower bound claims to hold. It is one end of a 95% interval.
	boundCoverage = 0.975
	// allowedTimeBias allows for a time that is the inverse of an unbiased rate, and so is too long by its
	// relative variance, which is under 1%.
	allowedTimeBias = 0.01
)

// hittingTimes cover each way of estimating the time until a backlog reaches a level.
var hittingTimes = []hittingtime.Request{
	// This one is simulated directly, and the next two by splitting.
	{Network: fastsim.Network{Nodes: 200, Load: 0.3, Q: 0.1, Cutoff: 1, Buffer: 1}, Level: 60},
	{Network: fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}, Level: 60},
	{Network: fastsim.Network{Nodes: 60, Load: 0.12, Q: 0.14, Cutoff: 1, Buffer: 1}, Level: 40},
	// This budget is enough only for a lower bound.
	{Network: fastsim.Network{Nodes: 500, Load: 0.25, Q: 0.03, Cutoff: 1, Buffer: 1}, Level: 150, Budget: 6e6},
	// With unlimited buffers there is no exact value.
	{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.06, Cutoff: 1}, Level: 150},
}

// checkCollapse measures the coverage and the bias of estimates of a hitting time.
func checkCollapse(ctx context.Context, s settings) (sound bool, err error) {
	var networks []fastsim.Network
	for _, request := range hittingTimes {
		networks = append(networks, request.Network)
	}
	return s.reportEach(networks, func(network fastsim.Network) ([]figure, error) {
		return figuresOfHittingTime(ctx, hittingTimes[slices.Index(networks, network)], s.trials)
	})
}

// figuresOfHittingTime repeats an estimate under many seeds, and compares each with the true time.
func figuresOfHittingTime(ctx context.Context, request hittingtime.Request, trials int) ([]figure, error) {
	truth, err := trueHittingTime(ctx, request)
	if err != nil {
		return nil, err
	}
	expectsBound := request.Budget > 0
	covered := 0
	var relativeErrors []float64
	for seed := range uint64(trials) {
		request.Seed = seed
		found, err := request.Run(ctx)
		if err != nil {
			return nil, err
		}
		intervalCovers := found.Low <= truth && truth <= found.High
		boundHolds := expectsBound && found.AtLeast <= truth
		if intervalCovers || boundHolds {
			covered++
		}
		relativeErrors = append(relativeErrors, found.Mean/truth-1)
	}

	where := fmt.Sprintf("%s slots, %s", show.Rough(truth), labelOf(request.Network))
	if expectsBound {
		return []figure{shareFigure("bounds that hold, "+where, covered, trials, boundCoverage).mayBeHigher()}, nil
	}
	bias := infer.Mean(relativeErrors)
	return []figure{
		shareFigure("coverage of "+where, covered, trials, nominalCoverage),
		{name: "relative error of " + where, value: bias.Mean, z: bias.Mean / math.Hypot(bias.StdErr, allowedTimeBias)},
	}, nil
}

// trueHittingTime is exact with a buffer of 1. Otherwise it is an estimate with a sixth of the usual error.
func trueHittingTime(ctx context.Context, request hittingtime.Request) (float64, error) {
	if request.Network.Buffer == 1 {
		return chain.TimeToLevel(request.Network, int(request.Level))
	}
	request.Seed = math.MaxUint64
	request.Precision = hittingtime.DefaultPrecision / 6
	found, err := request.Run(ctx)
	return found.Mean, err
}
