// Package tune recommends the backoff factor with the least mean delay, among
// those from which a network recovers from any backlog.
package tune

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/internal/progress"
	"github.com/alohabench/alohabench/verify/estimate"
)

// DefaultCutoffs are compared when the user names none. Deeper ones can lower
// the mean further, but their tails make it slow to measure.
var DefaultCutoffs = []int{1, 2, 4, 8}

// Request describes the network to tune.
type Request struct {
	Nodes   int
	Load    float64
	Cutoffs []int
	Safety  float64 // the share by which saturated throughput must exceed the load

	Seed     uint64
	Workers  int
	Progress progress.Func
}

// Choice is the best q for one cutoff. Q and Delay are NaN if none carries the load.
type Choice struct {
	Cutoff              int
	Q                   float64
	Delay               float64
	Method              string  // how Delay was found
	SaturatedThroughput float64 // at Q; without one, the most that any q was found to give

	settled bool
}

// beats never prefers a delay that had not settled, as it reads too low. Among
// such, the one found first stays: it has the larger q, and settles sooner.
func (c Choice) beats(other Choice) bool {
	return c.settled && (!other.settled || c.Delay < other.Delay)
}

// Result holds a recommendation, or the reason for none.
type Result struct {
	Choices []Choice
	Best    *Choice
	// Fresh simulations of Best, which played no part in choosing it.
	FromEmpty, FromSaturated estimate.Summary
	Recovers                 bool    // the saturated run's interval is steady, and above the load
	MostCarried              float64 // without a Best: the largest load that any q would do for
	Warnings                 []string
}

const infiniteCutoff = "With an infinite cutoff there is no mean delay to rely on. A packet reaches phase i with probability (1−p)^i and waits " +
	"about q^−i slots there, so the mean is infinite once 1−p ≥ q², and cannot be measured well once 1−p ≥ q⁴. Nor does a saturated network have a " +
	"steady state by which to judge recovery. Choose a finite cutoff."

func (r Request) validate() error {
	if err := input.CheckTraffic(r.Nodes, r.Load); err != nil {
		return err
	}
	if r.Load < 1e-6 {
		return &input.Error{Field: "load", Value: fmt.Sprint(r.Load), Reason: "too few collisions to tune for", Allowed: "from 1e-6 to the number of nodes"}
	}
	if !(r.Safety >= 0 && r.Safety <= 1) {
		return input.OutOfRange("safety", r.Safety)
	}
	for _, cutoff := range r.Cutoffs {
		if cutoff < 1 || cutoff > maxCutoff && cutoff != fastsim.Infinite {
			return &input.Error{Field: "cutoff", Value: fmt.Sprint(cutoff), Allowed: fmt.Sprintf("for tuning, 1 to %d, or inf", maxCutoff)}
		}
	}
	return nil
}

// Run searches each cutoff, and confirms the best by simulation.
func (r Request) Run(ctx context.Context) (Result, error) {
	if err := r.validate(); err != nil {
		return Result{}, err
	}
	result := Result{MostCarried: math.NaN()}
	var most float64
	for _, cutoff := range r.Cutoffs {
		if cutoff == fastsim.Infinite {
			result.Warnings = append(result.Warnings, infiniteCutoff)
			continue
		}
		choice, err := search{r, cutoff}.choose(ctx)
		if err != nil {
			return Result{}, err
		}
		result.Choices, most = append(result.Choices, choice), max(most, choice.SaturatedThroughput)
		if !math.IsNaN(choice.Q) && (result.Best == nil || choice.beats(*result.Best)) {
			result.Best = &choice
		}
	}
	if result.Best != nil {
		return result, r.confirm(ctx, &result)
	}
	if len(result.Choices) > 0 {
		result.MostCarried = most / (1 + r.Safety)
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"No q carries a load of %g with %g%% to spare. The most that any q tried can carry is %.4g, or %.4g with that margin, and only as q shrinks and delay soars.",
			r.Load, 100*r.Safety, most, result.MostCarried))
	}
	return result, nil
}

func (r Request) confirm(ctx context.Context, result *Result) (err error) {
	config := fastsim.Config{Network: search{r, result.Best.Cutoff}.network(result.Best.Q), Seed: r.Seed}
	options := estimate.Options{Budget: min(estimate.DefaultBudget, max(4e7, 400*int64(r.Nodes))), Workers: r.Workers, Progress: r.Progress}
	if result.FromEmpty, err = estimate.Simulate(ctx, config, options); err != nil {
		return err
	}
	// This run need only tell the throughput from the load.
	config.Start.Saturated, options.Precision, options.Budget = true, max(0.005, r.Safety/2), max(4e6, 40*int64(r.Nodes))
	if result.FromSaturated, err = estimate.Simulate(ctx, config, options); err != nil {
		return err
	}
	result.Warnings = append(result.Warnings, result.FromEmpty.Warnings...)
	saturated := result.FromSaturated.Metrics[estimate.Throughput]
	if result.Recovers = saturated.Low > r.Load && !saturated.Drifts; !result.Recovers {
		result.Warnings = append(result.Warnings, "The run from saturated did not confirm that the network recovers; a larger --safety would make it plainer.")
	}
	return nil
}
