package pipeline

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Every age begins at 0, so nodes that wait by their age all wake together. That can put them in a jam which lasts,
// though they would work for just as long once they were out of step. A run from spread ages shows that other state.

const (
	// The run from spread ages has at most spreadReplications.
	spreadReplications = 4
	// Two mean ages are of different states if their intervals are apart by a factor of otherAgeRatio.
	otherAgeRatio = 1.25
)

// findOtherAge repeats a run from spread ages, if its nodes wait by their age. It returns the mean age of that run if
// it is steady, and is not that of the first. Otherwise it returns nil. A single replication is a raw sample, and is
// not repeated.
func (r Request) findOtherAge(ctx context.Context, run finding.Summary) (*measure.Interval, error) {
	age, isMeasured := run.Metrics[measure.MeanAge]
	if !isMeasured || run.Replications == 1 || !run.Model().AnyClass(model.Class.WaitsByAge) {
		return nil, nil //nolint:nilnil // There is no other age.
	}
	p := Plan{Config: model.WithSpreadAges(run.Config), Replications: min(run.Replications, spreadReplications)}
	p.Config.Observe = fastsim.Observe{Age: true}
	options := r.openEndedOptions()
	options.Replications = p.Replications
	spread, err := r.Summarize(p, runInBatches(ctx, p.Config, options))
	if err != nil {
		return nil, err
	}
	other := spread.Metrics[measure.MeanAge]
	isApart := otherAgeRatio*other.High < age.Low || !age.Drifts && other.Low > otherAgeRatio*age.High
	if other.Drifts || !isApart {
		return nil, nil //nolint:nilnil // There is no other age.
	}
	return &other, nil
}
