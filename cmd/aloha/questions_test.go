package main

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/analyze"
	"github.com/alohabench/alohabench/internal/question/burst"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/question/collapse"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/question/tune"
)

// safeNetwork is the network of the flags in point.
var safeNetwork = fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}

// shortRun is a request for what the flags in shortRunFlags ask of a network.
func shortRun(network fastsim.Network) pipeline.Request {
	return pipeline.Request{
		Config:  fastsim.Config{Network: network, Warmup: 1000, Slots: 20_000, Seed: 1},
		Options: pipeline.Options{Replications: 8},
	}
}

const shortRunFlags = "--warmup 1000 --slots 2e4 --replications 8 "

const lossLimit = "loss_fraction<=27%"

// questions has, by command line, the call that asks the same question with no flags and no terminal.
var questions = map[string]func(context.Context) (question.Result, error){
	"simulate" + point + shortRunFlags: func(ctx context.Context) (question.Result, error) {
		return simulate.Run(ctx, simulate.Request{Request: shortRun(safeNetwork)})
	},
	"burst --nodes 50 --q 0.02 --cutoff 1 --replications 8": func(ctx context.Context) (question.Result, error) {
		return burst.Run(ctx, burst.Request{Request: pipeline.Request{
			Config: fastsim.Config{
				Network: fastsim.Network{Nodes: 50, Q: 0.02, Cutoff: 1},
				Burst:   fastsim.Burst{Over: 1},
				Seed:    1,
			},
			Options: pipeline.Options{Replications: 8},
		}})
	},
	"analyze" + point: func(context.Context) (question.Result, error) {
		return analyze.Run(analyze.Request{Network: safeNetwork})
	},
	"compare" + point + shortRunFlags + "--versus q=0.025": func(ctx context.Context) (question.Result, error) {
		changed := safeNetwork
		changed.Q = 0.025
		return compare.Run(ctx, compare.Request{A: shortRun(safeNetwork), B: shortRun(changed)})
	},
	"capacity --rate 0.02 --retry-limit 0 --require " + lossLimit: func(ctx context.Context) (question.Result, error) {
		return capacity.Ask(ctx, capacity.Request{
			Network: fastsim.Network{Nodes: 1, Load: 0.02, MaxAttempts: 1},
			Require: []string{lossLimit},
			Seed:    1,
		}, question.Origin{})
	},
	"outage" + point + "--for 100 --replications 4": func(ctx context.Context) (question.Result, error) {
		request := outage.Request{Network: safeNetwork, OutageSlots: 100, Replications: 4, Seed: 1}
		return outage.Ask(ctx, request, question.Origin{})
	},
	"collapse" + point + "--level 15": func(ctx context.Context) (question.Result, error) {
		request := hittingtime.Request{Network: safeNetwork, Level: 15, Seed: 1}
		return collapse.Run(ctx, collapse.Request{Request: request})
	},
	"tune --nodes 50 --load 0.3 --cutoff 1": func(ctx context.Context) (question.Result, error) {
		network := fastsim.Network{Nodes: 50, Load: 0.3, Cutoff: 1}
		return tune.Run(ctx, tune.Request{Network: network, KeepCutoff: true, Safety: 0.05, Seed: 1})
	},
	"verify" + point + shortRunFlags + "--formula throughput=load": func(ctx context.Context) (question.Result, error) {
		return claimtest.Ask(ctx, claimtest.Request{
			Network:  param.Request{Request: shortRun(safeNetwork)},
			Formulas: []string{"throughput=load"},
			Margin:   0.05,
		})
	},
}

func TestEachQuestionGivesTheJSONThatItsCommandPrints(t *testing.T) {
	t.Parallel()
	for line, ask := range questions {
		t.Run(shellWords(line)[0], func(t *testing.T) {
			result, err := ask(t.Context())
			require.NoError(t, err)
			got, err := question.Marshal(result)
			require.NoError(t, err)
			assert.Equal(t, sharedOutput(t, line+" --format json"), string(got))
		})
	}
}
