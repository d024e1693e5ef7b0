package compare

import (
	"context"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question"
)

// Request is two settings to simulate. They should have the same seed, and the same length of a slot.
type Request struct {
	A      pipeline.Request
	B      pipeline.Request
	Origin question.Origin
}

// Run simulates both settings, and compares them. The result does not depend on the workers.
//
// Pairing gains most if the two runs are alike, so both get the longer warm-up, the longer run and
// the more replications that the pilot of either asks for.
func Run(ctx context.Context, request Request) (Result, error) {
	if withoutNames(request.A.Config) == withoutNames(request.B.Config) {
		return Result{}, errSameSetting
	}
	if err := checkPairs(request.A.Replications); err != nil {
		return Result{}, err
	}
	a, err := planSide(ctx, request.A)
	if err != nil {
		return Result{}, err
	}
	b, err := planSide(ctx, request.B)
	if err != nil {
		return Result{}, err
	}
	warmup := max(a.Plan.Config.Warmup, b.Plan.Config.Warmup)
	slots := max(a.Plan.Config.Slots, b.Plan.Config.Slots)
	replications := min(max(a.Plan.Replications, b.Plan.Replications), memory.MostKept)
	for _, side := range []*pipeline.Sample{&a, &b} {
		side.Plan.Config.Warmup = warmup
		side.Plan.Config.Slots = slots
		side.Plan.Replications = replications
		*side, err = side.Request.RunSample(ctx, side.Plan)
		if err != nil {
			return Result{}, err
		}
		if err := side.TestRecovery(ctx); err != nil {
			return Result{}, err
		}
		if err := side.MeasureSharing(ctx); err != nil {
			return Result{}, err
		}
	}
	return compareSamples(ctx, a, b, nil, request.Origin)
}

// withoutNames returns a configuration that does not depend on what its protocols are called.
func withoutNames(config model.Config) model.Config {
	return model.WithPoint(config, model.PointOf(config).WithoutNames())
}

// planSide returns a sample of one setting that has a request and a plan, and no replications yet.
func planSide(ctx context.Context, request pipeline.Request) (pipeline.Sample, error) {
	// The pilot may not lower the number of pairs. It keeps the choice only where replications keep
	// their draws, since more are then needed.
	request.ReplicationsMayChange = request.ReplicationsMayChange && model.Of(request.Config).KeepsItsDraws()

	request, err := request.WithinMemory(memlimit.Available() / 2) // Both settings are in memory at once.
	if err != nil {
		return pipeline.Sample{}, err
	}
	plan, err := request.Plan(ctx)
	return pipeline.Sample{Request: request, Plan: plan}, err
}
