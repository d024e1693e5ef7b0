package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// mostBias is what the mean of many runs may be off by, in the standard errors of one run.
	mostBias = 0.25
	// truthRounding is the relative error of a true value, which matters for an interval of no width.
	truthRounding = 1e-9
	// These are how often a steady run may be said to drift, and how often control variates may be given up.
	allowedFalseDrift = 0.002
	allowedLeftPlain  = 0.01
	// truthSeed is for a run that serves as the truth. No run that is compared with it has this seed.
	truthSeed = 1 << 40
)

// trueValues holds the true value of each metric, by its name.
type trueValues = map[string]float64

// meansOf takes the means of a very long run as the truth.
func meansOf(long finding.Summary) trueValues {
	truth := trueValues{}
	for metric, interval := range long.Metrics {
		truth[string(metric)] = interval.Mean
	}
	return truth
}

// summarize answers a request without the test of recovery, which changes no interval.
func summarize(ctx context.Context, request pipeline.Request) (finding.Summary, error) {
	return request.Measure(ctx)
}

// underManySeeds answers a request once for each trial, with a seed of the trial's own.
func underManySeeds(ctx context.Context, request pipeline.Request, trials int) ([]finding.Summary, error) {
	repeat := func(ctx context.Context, random draw, _ int) (finding.Summary, error) {
		own := request
		own.Seed = random.Uint64()
		own.Workers = 1
		return summarize(ctx, own)
	}
	return eachTrial(ctx, newDraw(request.Seed), trials, repeat)
}

// coverage repeats a request for a steady network under many seeds. It returns the coverage and the bias of each
// metric that has a positive true value, and how often a run raised a false alarm.
func coverage(ctx context.Context, request pipeline.Request, truth trueValues, trials int) ([]figure, error) {
	runs, err := underManySeeds(ctx, request, trials)
	if err != nil {
		return nil, err
	}

	var figures []figure
	for _, definition := range measure.Steady {
		metric := definition.Metric
		value := truth[string(metric)]
		if !(value > 0) {
			continue
		}
		figures = append(figures, coverageOf(runs, metric, value))
		if !isAtItsLeast(runs, metric) {
			figures = append(figures, biasOf(runs, metric, value))
		}
	}
	figures = append(figures, falseDrift(runs), leftPlain(runs, request.Estimator))
	for i := range figures {
		figures[i].name += ", " + describeRequest(request)
	}
	return figures, nil
}

func describeRequest(request pipeline.Request) string {
	lengths := "fixed lengths"
	if request.Slots == 0 {
		lengths = "pilot's lengths"
	}
	return fmt.Sprintf("%s, %s, %s", cmp.Or(request.Estimator, "auto"), lengths, model.Label(request.Config))
}

// coverageOf returns the share of runs whose interval contains a metric's true value. The share may be too high,
// since an interval that is wider than it need be misleads nobody.
func coverageOf(runs []finding.Summary, metric measure.Metric, truth float64) figure {
	covered := countIf(runs, func(run finding.Summary) bool {
		interval := run.Metrics[metric]
		return interval.Low <= truth*(1+truthRounding) && truth*(1-truthRounding) <= interval.High
	})
	return shareFigure("coverage of "+string(metric), covered, len(runs), nominalCoverage).mayBeHigher()
}

// isAtItsLeast reports whether a metric is often estimated as the least that it can be, as the access delay is
// without retries. Its errors then all have one sign, or are zero, so only its coverage can be judged.
func isAtItsLeast(runs []finding.Summary, metric measure.Metric) bool {
	const oftenOneIn = 4
	atLeast := countIf(runs, func(run finding.Summary) bool {
		return run.Metrics[metric].Mean == run.Metrics[metric].Low
	})
	return oftenOneIn*atLeast > len(runs)
}

// biasOf returns the error of the mean over all runs, in the standard errors of one run. Only the part of that
// beyond mostBias counts against it.
func biasOf(runs []finding.Summary, metric measure.Metric, truth float64) figure {
	var means, standardErrors []float64
	for _, run := range runs {
		means = append(means, run.Metrics[metric].Mean)
		standardErrors = append(standardErrors, run.Metrics[metric].StdErr)
	}
	overall := infer.Mean(means)
	errorOfOne := floats.Norm(standardErrors, 2) / math.Sqrt(float64(len(runs))) // the root mean square
	bias := (overall.Mean - truth) / errorOfOne
	return figure{
		name:  "bias of " + string(metric) + " in standard errors",
		value: bias,
		z:     max(0, math.Abs(bias)-mostBias) * errorOfOne / overall.StdErr,
	}
}

// falseDrift returns the share of the runs of a steady network that were not called stationary.
func falseDrift(runs []finding.Summary) figure {
	alarms := countIf(runs, func(run finding.Summary) bool { return run.State() != finding.Stationary })
	return shareFigure("false alarms of drift", alarms, len(runs), allowedFalseDrift).mayBeLower()
}

// leftPlain returns the share of runs that used no control variates. That is a fault only if those were asked for.
func leftPlain(runs []finding.Summary, asked finding.Estimator) figure {
	plain := countIf(runs, func(run finding.Summary) bool { return run.Estimator == finding.Plain })
	share := shareFigure("means left plain", plain, len(runs), allowedLeftPlain).mayBeLower()
	if asked != finding.Controlled {
		share.z = 0
	}
	return share
}
