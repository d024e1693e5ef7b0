package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// checkClasses compares the verdicts of default answers with what a long run from a deep backlog does.
func checkClasses(ctx context.Context, s settings) (sound bool, err error) {
	outcomes, err := eachTrial(ctx, s.random, s.trials, tryClasses)
	if err != nil {
		return false, err
	}
	return printOutcomes(outcomes).areSound(s.trials), nil
}

func tryClasses(ctx context.Context, random draw, _ int) (outcome, error) {
	config := fastsim.Config{Network: anyClasses(random), Seed: random.Uint64()}
	summary, err := pipeline.Request{Config: config, Options: pipeline.Options{Workers: 1}}.Answer(ctx)
	if err != nil {
		return "", fmt.Errorf("%s: %w", model.Label(config), err)
	}
	after, err := runFromDeepBacklog(ctx, config.Network, random.Uint64())
	if err != nil {
		return "", err
	}
	result := after.compare(summary.Verdict())
	if result != agreed {
		fmt.Printf("%s: %s\n  %s The judge's worst class left %.3f undelivered, and held %.2f of its start.\n",
			result, model.Label(config), wording.Headline(summary), after.undelivered, after.held)
	}
	return result, nil
}

// aftermath is the state of a network long after a deep backlog. Each field is the worst of any class.
type aftermath struct {
	undelivered float64 // the share of the class's packets that were not delivered
	held        float64 // the packets that its nodes held in both replications, over those that one began with
}

// runFromDeepBacklog gives every node a hundred packets, and measures the network some millions of slots later.
func runFromDeepBacklog(ctx context.Context, network fastsim.Network, seed uint64) (aftermath, error) {
	const packetsPerNode = 100
	warmup := int64(4e6 / max(1, network.Load))
	config := model.WithStaggeredStart(fastsim.Config{
		Network: network,
		Start:   fastsim.Start{Backlog: packetsPerNode},
		Warmup:  warmup,
		Slots:   warmup / 4,
		Seed:    seed,
	})
	replications, err := fastsim.Run(ctx, config, fastsim.Options{Replications: 2, Workers: 1})
	if err != nil {
		return aftermath{}, err
	}
	var worst aftermath
	for i, class := range model.Of(config).Classes {
		if class.IsSaturated() {
			continue
		}
		total := measure.Total(measure.OfClass(replications, i))
		worst.undelivered = max(worst.undelivered, 1-float64(total.Successes)/float64(total.Arrivals))
		worst.held = max(worst.held, float64(total.Backlog)/float64(class.Nodes)/packetsPerNode)
	}
	return worst, nil
}

// compare judges a verdict. The aftermath is of only two replications, each with its own offsets of any timers,
// so a verdict is called wrong only if the aftermath is well on the other side of a notable loss.
func (a aftermath) compare(verdict finding.Verdict) outcome {
	plainlyFails := a.undelivered > 2*finding.NotableLoss || a.held > 2
	plainlyWorks := a.undelivered < finding.NotableLoss/4 && a.held < 0.5
	switch {
	case verdict == finding.Uncertain, verdict == finding.NotSettled:
		return undecided
	case verdict == finding.Safe && plainlyFails:
		return wronglyRecover
	case verdict == finding.Unsafe && plainlyWorks:
		return wronglyStuck
	}
	return agreed
}
