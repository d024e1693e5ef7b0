package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/paper"
)

// Formula is a claim of your own: that Predict gives a metric's steady-state value, to within the margin.
type Formula struct {
	ID      string
	Metric  estimate.Metric
	Predict func(fastsim.Network) float64
}

// Test checks the formula on each network, from empty, as [At] checks the paper's formulas. It ignores
// options.Claims. [Claim.Err] says whether the formula holds on all the networks.
func (f Formula) Test(ctx context.Context, options Options, networks ...fastsim.Network) (Claim, error) {
	if err := options.validate(); err != nil {
		return Claim{}, err
	}
	if f.Predict == nil || len(networks) == 0 {
		return Claim{}, errors.New("testing a formula needs its Predict function and at least one network")
	}
	if !slices.Contains(estimate.Metrics(), f.Metric) {
		return Claim{}, fmt.Errorf("metric %q is not one of %v", f.Metric, estimate.Metrics())
	}
	var checks []check.Check
	for _, network := range networks {
		c, err := f.checkAt(network)
		if err != nil {
			return Claim{}, err
		}
		checks = append(checks, c)
	}

	sampler := check.Sampler{
		Seed:      options.Seed,
		Estimator: options.Estimator,
		Workers:   options.Workers,
		Progress:  progress.Func(options.Progress).Counter(0),
	}
	outcomes, err := sampler.Judge(ctx, checks, paper.NetworkAlpha, options.margin())
	if err != nil {
		return Claim{}, err
	}
	untested := Claim{ID: f.ID, Kind: claimreport.KindUser, Statement: fmt.Sprintf("The formula gives %s.", f.Metric)}
	return check.Report(untested, outcomes), nil
}

func (f Formula) checkAt(network fastsim.Network) (check.Check, error) {
	if err := network.Validate(); err != nil {
		return check.Check{}, err
	}
	run := check.Piloted(network, fastsim.Start{})
	predicted := f.Predict(network)
	if !show.Finite(predicted) {
		return check.Check{}, fmt.Errorf("formula %q predicts %v at %s", f.ID, predicted, model.Label(run.Config))
	}
	run.Observe = f.Metric.Definition().WithNeededRecords(run.Observe)
	return check.Metric(run, f.Metric, check.Equivalent, predicted), nil
}
