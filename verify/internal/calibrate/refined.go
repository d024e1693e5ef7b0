package main

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
)

// checkRefined simulates random networks that the refined model takes to be in its
// range. The model is wrong at one if an interval lies wholly beyond 5% of it.
func checkRefined(ctx context.Context, d draw, trials int) (sound bool, err error) {
	var wrong, unsettled int
	var largest float64
	for done := 0; done < trials; {
		nodes, cutoff := int(d.between(30, 2e4)), d.oneOf(1, 2)
		q := math.Pow(d.between(0.02, 10)/float64(nodes), 1/float64(cutoff))
		config := fastsim.Config{Network: fastsim.Network{Nodes: nodes, Load: 0.01 + 0.48*d.Float64(), Q: q, Cutoff: cutoff}}
		prediction, err := predict.For(config.Network)
		// Longer delays take too long to settle.
		if err != nil || !prediction.Refined.InRange || prediction.Refined.MeanDelay > 2e5 {
			continue
		}
		done++
		summary, err := estimate.Simulate(ctx, config, estimate.Options{Replications: 8, Precision: 0.02, Budget: int64(1e7 / config.Load)})
		if err != nil {
			return false, err
		}
		if summary.State != estimate.Stationary && summary.State != estimate.Metastable {
			unsettled++
			continue
		}
		for _, v := range prediction.ByRefined() {
			got := summary.Metrics[estimate.Metric(v.Metric)]
			largest = max(largest, math.Abs(got.Mean/v.Value-1))
			if got.Low > 1.05*v.Value || got.High < 0.95*v.Value {
				wrong++
				fmt.Printf("WRONG %s: %s is %s, against %.5g\n", model.Label(config), v.Metric, show.Interval(got.Low, got.High), v.Value)
			}
		}
	}
	fmt.Printf("%d networks, of which %d collapsed or did not settle: %d values are beyond 5%%, and the largest error is %.1f%%\n", trials, unsettled, wrong, 100*largest)
	return wrong == 0, nil
}
