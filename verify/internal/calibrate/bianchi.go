package main

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
)

// checkBianchi is checkRefined for Bianchi's model. It takes in the collision probability too.
func checkBianchi(ctx context.Context, d draw, trials int) (sound bool, err error) {
	var wrong int
	var largest float64
	for done := 0; done < trials; {
		n := fastsim.Network{Nodes: int(d.between(2, 3000)), Q: 0.5, Cutoff: 1 + d.IntN(14), ContentionWindow: int(d.between(8, 128))}
		predicted := predict.Bianchi(n)
		if !predicted.InRange {
			continue
		}
		done++
		longest := model.OfNetwork(n).Stay(n.Cutoff)
		config := fastsim.Config{Network: n, Start: fastsim.Start{Saturated: true}, Warmup: int64(1000 + min(3e6, 12*longest))}
		config.Slots = int64(max(2e4/predicted.Throughput/predicted.CollisionProb, min(2e6, 4*longest)))
		summary, err := estimate.Simulate(ctx, config, estimate.Options{Replications: 8, Estimator: estimate.Plain})
		if err != nil {
			return false, err
		}
		p := summary.Metrics[estimate.SuccessProb]
		judge := func(name string, got estimate.Interval, want float64) {
			if largest = max(largest, math.Abs(got.Mean/want-1)); got.Low > 1.05*want || got.High < 0.95*want {
				wrong++
				fmt.Printf("WRONG %s: %s is %.5g, against %.5g\n", model.Label(config), name, got.Mean, want)
			}
		}
		judge("c", estimate.Interval{Mean: 1 - p.Mean, Low: 1 - p.High, High: 1 - p.Low}, predicted.CollisionProb)
		for _, v := range (predict.Prediction{Bianchi: predicted}).ByBianchi() {
			judge(v.Metric, summary.Metrics[estimate.Metric(v.Metric)], v.Value)
		}
	}
	fmt.Printf("%d networks: %d values are beyond 5%%, and the largest error is %.1f%%\n", trials, wrong, 100*largest)
	return wrong == 0, nil
}

// checkSensing holds the published and the corrected throughput with carrier sensing to the range that they claim.
func checkSensing(ctx context.Context, d draw, trials int) (sound bool, err error) {
	var published, corrected float64
	for done := 0; done < trials; {
		n := fastsim.Network{
			Nodes: int(d.between(2, 1000)), Q: 0.5, Cutoff: d.IntN(11), ContentionWindow: int(d.between(8, 256)), Traffic: "saturated", Access: "sensing", SuccessTime: d.between(4, 400),
		}
		n.CollisionTime = max(1, n.SuccessTime*d.between(0.05, 1))
		predicted := predict.Sensing(n)
		if !predicted.InRange {
			continue
		}
		done++
		slots := int64(2e4 / predicted.Throughput)
		counts, err := fastsim.Run(ctx, fastsim.Config{Network: n, Warmup: slots, Slots: slots}, fastsim.Options{Replications: 8})
		if err != nil {
			return false, err
		}
		got := measure.PerSlot(counts, func(t fastsim.Tally) int64 { return t.Successes }).Mean
		first, second := math.Abs(got/predicted.Throughput-1), math.Abs(got/predicted.Corrected-1)
		if published, corrected = max(published, first), max(corrected, second); max(first, second) > 0.05 {
			fmt.Printf("WRONG %s: %.5g, against %.5g and %.5g, with p = %.2f\n", model.Label(fastsim.Config{Network: n}), got, predicted.Throughput, predicted.Corrected, predicted.SuccessProb)
		}
	}
	fmt.Printf("%d networks: the largest error is %.1f%% as published, and %.1f%% corrected\n", trials, 100*published, 100*corrected)
	return max(published, corrected) <= 0.05, nil
}
