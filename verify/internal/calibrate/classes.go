package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// anyClasses draws one to three classes with every option, under a load that is often near the most that they carry.
func anyClasses(d draw) fastsim.Network {
	whole := fastsim.Network{Channels: d.oneOf(1, 1, 2), ErrorRate: float64(d.oneOf(0, 0, 1)) / 10}
	switch d.oneOf(0, 0, 1, 2) {
	case 1:
		whole.Capture, whole.CaptureDB = true, float64(d.oneOf(0, 6))
	case 2:
		whole.Decode = 2
	}
	classes := make([]fastsim.Class, d.oneOf(1, 2, 2, 3))
	load := d.between(0.1, 0.5) * float64(whole.Channels*max(1, whole.Decode))
	if access := withAnyAccess(d, whole); whole.Decode == 0 && access.Access != "" {
		whole, load = access, load/float64(whole.Channels)*float64(access.Channels)/cmp.Or(2*access.Airtime, (access.SuccessTime+1)/2)
	}
	for i := range classes {
		n := fastsim.Network{Nodes: int(d.between(1, 200)), Buffer: d.oneOf(0, 0, 0, 3), MaxAttempts: d.oneOf(0, 0, 0, 12, 30)}
		n.Load = min(load*d.between(0.1, 2)/float64(len(classes)), float64(n.Nodes)/4)
		stay := max(2, float64(n.Nodes*len(classes))/d.between(0.3, 3))
		switch d.oneOf(0, 1, 2) {
		case 0:
			n.Cutoff = d.oneOf(1, 3)
			n.Q = math.Pow(stay, -1/float64(n.Cutoff))
		case 1:
			n.SendRule = fmt.Sprintf("%.3g,%.3g,%.3g", d.between(0.3, 1), 1/math.Sqrt(stay), 1/stay)
		default:
			n.WindowRule, n.Cutoff = fmt.Sprintf("1+%.3g*i^2", stay/8), 4
		}
		switch kind := d.oneOf(0, 0, 0, 1, 1, 2); {
		case kind == 1:
			n.Traffic, n.Jitter = "periodic", float64(d.oneOf(0, 1, 10))/10*float64(n.Nodes)/n.Load
		case kind == 2 && i > 0:
			n = fastsim.Network{Nodes: d.oneOf(1, 3), Traffic: "saturated", WindowRule: "32,64"}
		}
		if whole.Capture {
			n.PowerDB = float64(d.oneOf(0, 0, 10))
		}
		classes[i].Network = n
	}
	return whole.WithClasses(classes...)
}

// worstAfterBacklog returns the largest share of its packets that a class leaves undelivered, long after
// a deep backlog; and the most packets that one of its nodes then holds, as a share of those at the start.
func worstAfterBacklog(ctx context.Context, network fastsim.Network, seed uint64) (undelivered, held float64, err error) {
	const packets = 100
	slots := int64(4e6 / max(1, network.Load))
	config := fastsim.Config{Network: network, Start: fastsim.Start{Backlog: packets}, Warmup: slots, Slots: slots / 4, Seed: seed}
	config = model.WithStaggeredStart(config)
	counts, err := fastsim.Run(ctx, config, fastsim.Options{Replications: 2, Workers: 1})
	for i, class := range model.Of(config).Classes {
		if total := measure.Total(measure.OfClass(counts, i)); !class.IsSaturated() {
			undelivered, held = max(undelivered, 1-float64(total.Successes)/float64(total.Arrivals)), max(held, float64(total.Backlog)/float64(class.Nodes)/packets)
		}
	}
	return undelivered, held, err
}

// checkClasses compares the first word of default answers with what a long run from a deep backlog does.
func checkClasses(ctx context.Context, d draw, trials int) (sound bool, err error) {
	outcomes, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, _ int) (outcome, error) {
		config := fastsim.Config{Network: anyClasses(d), Seed: d.Uint64()}
		s, err := pipeline.Request{Config: config, Options: pipeline.Options{Workers: 1}}.Answer(ctx)
		if err != nil {
			return "", fmt.Errorf("%s: %w", model.Label(config), err)
		}
		undelivered, held, err := worstAfterBacklog(ctx, config.Network, d.Uint64())
		result := agreed
		// Its two replications have their own offsets, so the judge is strict only beyond twice the notable loss.
		switch verdict, fails := s.Verdict(), undelivered > 2*finding.NotableLoss || held > 2; {
		case verdict == finding.Uncertain, verdict == finding.NotSettled:
			result = undecided
		case verdict == finding.Safe && fails:
			result = wronglyRecover
		case verdict == finding.Unsafe && undelivered < finding.NotableLoss/4 && held < 0.5:
			result = wronglyStuck
		}
		if result != agreed {
			fmt.Printf("%s: %s\n  %s The judge's worst class left %.3f undelivered, and held %.2f of its start.\n", result, model.Label(config), wording.Headline(s), undelivered, held)
		}
		return result, err
	})
	return tallyOutcomes(outcomes), err
}
