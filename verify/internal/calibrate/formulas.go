package main

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
)

const (
	// formulaMargin is the relative error that an analytic model may have, within the range that it claims.
	formulaMargin       = 0.05
	formulaReplications = 8
	// eventsToCount is how many successes or collisions a replication should see.
	eventsToCount = 2e4
)

// formulaErrors sums up how far a model's predictions were from simulation.
type formulaErrors struct {
	wrong   int     // the predictions whose whole simulated interval is beyond the margin
	largest float64 // the largest relative error of a simulated mean
}

// add compares one prediction with its simulated interval, and prints it if it is wrong.
func (e *formulaErrors) add(config fastsim.Config, name string, simulated estimate.Interval, predicted float64) {
	e.largest = max(e.largest, math.Abs(simulated.Mean/predicted-1))
	if simulated.Low > (1+formulaMargin)*predicted || simulated.High < (1-formulaMargin)*predicted {
		e.wrong++
		fmt.Printf("WRONG %s: %s is %s, against %.5g\n",
			model.Label(config), name, show.Interval(simulated.Low, simulated.High), predicted)
	}
}

func (e *formulaErrors) String() string {
	return fmt.Sprintf("%d values are beyond %.0f%%, and the largest error is %.1f%%",
		e.wrong, 100*formulaMargin, 100*e.largest)
}

// checkRefined simulates random networks that the refined model takes to be in its range.
func checkRefined(ctx context.Context, s settings) (sound bool, err error) {
	const mostArrivals = 1e7 // in one replication
	var deviations formulaErrors
	unsettled := 0
	for range s.trials {
		network, prediction := anyRefinedNetwork(s.random)
		config := fastsim.Config{Network: network}
		summary, err := estimate.Simulate(ctx, config, estimate.Options{
			Replications: formulaReplications,
			Precision:    0.02,
			Budget:       int64(mostArrivals / network.Load),
		})
		if err != nil {
			return false, err
		}
		if summary.State != estimate.Stationary && summary.State != estimate.Metastable {
			unsettled++
			continue
		}
		for _, predicted := range prediction.ByRefined() {
			deviations.add(
				config,
				predicted.Metric,
				summary.Metrics[estimate.Metric(predicted.Metric)],
				predicted.Value,
			)
		}
	}
	fmt.Printf("%d networks, of which %d collapsed or did not settle: %s\n", s.trials, unsettled, &deviations)
	return deviations.wrong == 0, nil
}

// anyRefinedNetwork draws a network in the refined model's range, whose delay is short enough for a run to settle.
func anyRefinedNetwork(random draw) (fastsim.Network, predict.Prediction) {
	const longestDelay = 2e5
	for {
		network := fastsim.Network{Nodes: int(random.logUniform(30, 2e4)), Cutoff: oneOf(random, 1, 2)}
		sendersInLastPhase := random.logUniform(0.02, 10)
		network.Q = math.Pow(sendersInLastPhase/float64(network.Nodes), 1/float64(network.Cutoff))
		network.Load = 0.01 + 0.48*random.Float64()
		prediction, err := predict.For(network)
		if err == nil && prediction.Refined.InRange && prediction.Refined.MeanDelay <= longestDelay {
			return network, prediction
		}
	}
}

// checkBianchi simulates random saturated networks that Bianchi's model takes to be in its range.
// It checks the collision probability too.
func checkBianchi(ctx context.Context, s settings) (sound bool, err error) {
	var deviations formulaErrors
	for range s.trials {
		network := anyBianchiNetwork(s.random)
		bianchi := predict.Bianchi(network)
		// Both the warm-up and the run should outlast the longest backoff several times, within reason.
		longestBackoff := model.OfNetwork(network).AttemptSlots(network.Cutoff)
		config := fastsim.Config{
			Network: network,
			Start:   fastsim.Start{Saturated: true},
			Warmup:  int64(1000 + min(3e6, 12*longestBackoff)),
			Slots:   int64(max(eventsToCount/bianchi.Throughput/bianchi.CollisionProb, min(2e6, 4*longestBackoff))),
		}
		options := estimate.Options{Replications: formulaReplications, Estimator: estimate.Plain}
		summary, err := estimate.Simulate(ctx, config, options)
		if err != nil {
			return false, err
		}

		success := summary.Metrics[estimate.SuccessProb]
		collision := estimate.Interval{Mean: 1 - success.Mean, Low: 1 - success.High, High: 1 - success.Low}
		deviations.add(config, "the collision probability", collision, bianchi.CollisionProb)
		for _, predicted := range (predict.Prediction{Bianchi: bianchi}).ByBianchi() {
			deviations.add(
				config,
				predicted.Metric,
				summary.Metrics[estimate.Metric(predicted.Metric)],
				predicted.Value,
			)
		}
	}
	fmt.Printf("%d networks: %s\n", s.trials, &deviations)
	return deviations.wrong == 0, nil
}

// anyBianchiNetwork draws a network with binary exponential backoff that is in the range of Bianchi's model.
func anyBianchiNetwork(random draw) fastsim.Network {
	for {
		network := fastsim.Network{
			Nodes:            int(random.logUniform(2, 3000)),
			Q:                0.5,
			Cutoff:           1 + random.IntN(14),
			ContentionWindow: int(random.logUniform(8, 128)),
		}
		if predict.Bianchi(network).InRange {
			return network
		}
	}
}

// checkSensing holds both the published and the corrected throughput with carrier sensing to their range.
func checkSensing(ctx context.Context, s settings) (sound bool, err error) {
	var largestPublished, largestCorrected float64
	for range s.trials {
		network := anySensingNetwork(s.random)
		predicted := predict.Sensing(network)
		slots := int64(eventsToCount / predicted.Throughput)
		config := fastsim.Config{Network: network, Warmup: slots, Slots: slots}
		replications, err := fastsim.Run(ctx, config, fastsim.Options{Replications: formulaReplications})
		if err != nil {
			return false, err
		}

		throughput := measure.PerSlot(replications, func(counted fastsim.Tally) int64 { return counted.Successes }).Mean
		publishedError := math.Abs(throughput/predicted.Throughput - 1)
		correctedError := math.Abs(throughput/predicted.Corrected - 1)
		largestPublished = max(largestPublished, publishedError)
		largestCorrected = max(largestCorrected, correctedError)
		if max(publishedError, correctedError) > formulaMargin {
			fmt.Printf("WRONG %s: %.5g, against %.5g and %.5g, with p = %.2f\n",
				labelOf(network), throughput, predicted.Throughput, predicted.Corrected, predicted.SuccessProb)
		}
	}
	fmt.Printf("%d networks: the largest error is %.1f%% as published, and %.1f%% corrected\n",
		s.trials, 100*largestPublished, 100*largestCorrected)
	return max(largestPublished, largestCorrected) <= formulaMargin, nil
}

// anySensingNetwork draws a saturated network with carrier sensing that is in the range of its model.
func anySensingNetwork(random draw) fastsim.Network {
	for {
		network := fastsim.Network{
			Nodes:            int(random.logUniform(2, 1000)),
			Q:                0.5,
			Cutoff:           random.IntN(11),
			ContentionWindow: int(random.logUniform(8, 256)),
			Traffic:          "saturated",
			Access:           "sensing",
			SuccessTime:      random.logUniform(4, 400),
		}
		network.CollisionTime = max(1, network.SuccessTime*random.logUniform(0.05, 1))
		if predict.Sensing(network).InRange {
			return network
		}
	}
}
