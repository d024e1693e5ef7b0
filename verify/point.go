package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

// pointAlpha gives 95% intervals, away from the gate.
const pointAlpha = 0.05

// At finds whether a network works and recovers, as [estimate.Simulate] does, tests the claims that apply to it,
// with 95% intervals, and says why the others do not. A pilot run chooses the
// lengths, and fresh replications are reported.
func At(ctx context.Context, network fastsim.Network, options Options) (Report, error) {
	selected, err := options.selected()
	if err != nil {
		return Report{}, err
	}
	prediction, err := predict.For(network)
	if err != nil {
		return Report{}, err
	}
	report, sampler := Report{Confidence: 1 - pointAlpha, Margin: options.margin()}, options.sampler(0)
	site := claims.Site{Network: network, Prediction: prediction}
	summary, err := estimate.Simulate(ctx, fastsim.Config{Network: network, Seed: options.Seed},
		estimate.Options{Estimator: options.Estimator, Workers: options.Workers, Progress: options.Progress})
	if report.Summary = &summary; err != nil {
		return Report{}, err
	}
	if sampler.Options.Workers, err = memory.Workers(summary.Config, summary.Replications, options.Workers, memlimit.Available()); err != nil {
		return Report{}, err
	}
	if !network.IsPaperModel() {
		report.Warnings = prediction.Warnings
	}
	report.Warnings = append(report.Warnings, report.Summary.Warnings...)

	for _, claim := range selected {
		checks, reason := claim.ChecksAt(site)
		outcomes, err := sampler.Judge(ctx, checks, pointAlpha, report.Margin)
		if err != nil {
			return Report{}, err
		}
		switch result := describe(claim).with(outcomes); {
		case result.applies():
			report.Claims = append(report.Claims, result)
		case len(checks) > 0:
			report.Skipped = append(report.Skipped, Skip{claim.ID, result.Checks[0].Note})
		default:
			report.Skipped = append(report.Skipped, Skip{claim.ID, reason})
		}
	}
	return report, nil
}

// Formula is a claim of your own: that Predict gives a metric's steady-state
// value, to within the margin.
type Formula struct {
	ID      string
	Metric  estimate.Metric
	Predict func(fastsim.Network) float64
}

// Test checks the formula on each network, from empty, as [At] checks the
// paper's. It ignores options.Claims. [Claim.Err] says whether it holds on all.
func (f Formula) Test(ctx context.Context, options Options, networks ...fastsim.Network) (Claim, error) {
	switch err := options.validate(); {
	case err != nil:
		return Claim{}, err
	case f.Predict == nil || len(networks) == 0:
		return Claim{}, errors.New("testing a formula needs its Predict function and at least one network")
	case !slices.Contains(estimate.Metrics(), f.Metric):
		return Claim{}, fmt.Errorf("metric %q is not one of %v", f.Metric, estimate.Metrics())
	}
	var checks []check.Check
	for _, network := range networks {
		if err := network.Validate(); err != nil {
			return Claim{}, err
		}
		run, predicted := check.Piloted(network, fastsim.Start{}), f.Predict(network)
		if !show.Finite(predicted) {
			return Claim{}, fmt.Errorf("formula %q predicts %v at %s", f.ID, predicted, model.Label(run.Config))
		}
		run.Observe = measure.Metric(f.Metric).Definition().With(run.Observe)
		checks = append(checks, check.Metric(run, measure.Metric(f.Metric), check.Equivalent, predicted))
	}
	outcomes, err := options.sampler(0).Judge(ctx, checks, pointAlpha, options.margin())
	if err != nil {
		return Claim{}, err
	}
	return Claim{ID: f.ID, Kind: "user", Statement: fmt.Sprintf("The formula gives %s.", f.Metric)}.with(outcomes), nil
}
