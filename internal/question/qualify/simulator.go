package qualify

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/search"
)

// simulator is the source of a Judge's evidence.
type simulator interface {
	// recovery tests whether a network recovers from a deep backlog, and spends from a budget of events.
	recovery(ctx context.Context, request pipeline.Request, events *search.Budget) (finding.Recovery, error)
	// lifetime estimates a network's mean time to collapse.
	lifetime(ctx context.Context, request hittingtime.Request) (finding.Lifetime, error)
	// pilot chooses the lengths of a default run.
	pilot(ctx context.Context, request pipeline.Request) (pipeline.Plan, error)
	// run simulates a request whose lengths are set. It returns the summary and the work, in events.
	run(ctx context.Context, request pipeline.Request) (finding.Summary, float64, error)
	// sharing measures how evenly the nodes of a run share the channel. It also returns the work, in events.
	sharing(ctx context.Context, request pipeline.Request, run finding.Summary) ([]finding.Sharing, float64, error)
}

// pipelineSimulator is the real simulator.
type pipelineSimulator struct{}

func (pipelineSimulator) recovery(
	ctx context.Context, request pipeline.Request, events *search.Budget,
) (finding.Recovery, error) {
	options := fastsim.Options{Workers: request.Workers, Progress: request.Counter}
	return recovery.TestWithin(ctx, request.Config, events, options)
}

func (pipelineSimulator) lifetime(ctx context.Context, request hittingtime.Request) (finding.Lifetime, error) {
	return pipeline.Lifetime(ctx, request, 0)
}

func (pipelineSimulator) pilot(ctx context.Context, request pipeline.Request) (pipeline.Plan, error) {
	return request.Plan(ctx)
}

func (pipelineSimulator) sharing(
	ctx context.Context, request pipeline.Request, run finding.Summary,
) ([]finding.Sharing, float64, error) {
	return request.Sharing(ctx, run)
}

func (pipelineSimulator) run(ctx context.Context, request pipeline.Request) (finding.Summary, float64, error) {
	request.Slots = plan.InWholeRounds(model.Of(request.Config), request.Slots)
	planned, err := request.Plan(ctx)
	if err != nil {
		return finding.Summary{}, 0, err
	}
	prices := cost.Of(model.Of(planned.Config))
	var work float64
	pricedReplications := func(yield func(fastsim.Counts, error) bool) {
		for counts, err := range request.Run(ctx, planned) {
			work += prices.Run(planned.Config, []fastsim.Counts{counts})
			request.Counter(request.Warmup + counts.Slots)
			if !yield(counts, err) {
				return
			}
		}
	}
	summary, err := request.Summarize(planned, pricedReplications)
	return summary, work, err
}
