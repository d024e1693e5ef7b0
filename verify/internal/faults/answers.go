package main

// questionFaults are in the code that turns counts into answers.
var questionFaults = []fault{
	{
		name:  "a class that drains never making room",
		claim: "simulator-classes", file: "internal/pipeline/recovery/turns.go",
		sound:  "if len(stillBacklogged) == len(backlogged) {",
		faulty: "if len(stillBacklogged) > 0 {",
	},
	{
		name:  "surviving the roulette does not raise the weight",
		claim: "simulator-collapse", file: "internal/pipeline/hittingtime/trial.go",
		sound:  "weight *= 2",
		faulty: "weight *= 1",
	},
	{
		name: "an outage 0.3% too long", claim: "simulator-outage", file: "internal/question/outage/replication.go",
		sound:  "during, err := r.walkFor(ctx, r.OutageSlots)",
		faulty: "r.OutageSlots += r.OutageSlots * 3 / 1000; during, err := r.walkFor(ctx, r.OutageSlots)",
	},
	{
		name: "recovery from an outage one packet too early", claim: "simulator-outage", file: "fastsim/outage.go",
		sound:  "log := o.engine.Counters()\n",
		faulty: "log := o.engine.Counters(); if level >= 0 { level++ }\n",
	},
	{
		name:  "controlled estimates 0.3% too large",
		claim: "simulator-chain", file: "internal/base/infer/controlled.go",
		sound:  "return Jackknife(means[numerator]/",
		faulty: "return Jackknife(1.003*means[numerator]/",
	},
}

// formulaFaults are in the paper's formulas, and in the refined ones.
var formulaFaults = []fault{
	{
		name: "the Lambert branches swapped", claim: "stable-points", file: "analytic/analysis.go",
		sound:  "math.Abs(LambertW0(-load)), -LambertWMinus1(-load)",
		faulty: "-LambertWMinus1(-load), math.Abs(LambertW0(-load))",
	},
	{
		name: "q_u off by 2%", claim: "bounds", file: "analytic/analysis.go",
		sound:  "unstableRate / network.nodeCount(),",
		faulty: "1.02 * unstableRate / network.nodeCount(),",
	},
	{
		name: "p_A solved for n−1 nodes", claim: "undesired-formulas", file: "analytic/analysis.go",
		sound:  "attemptRate*slotsPerAttempt <= n.nodeCount()",
		faulty: "attemptRate*slotsPerAttempt <= n.nodeCount()-1",
	},
	{
		name: "the refined backlog without its queues", claim: "refined-delay", file: "analytic/refined.go",
		sound:  "(1 + n.Load/slack)",
		faulty: "1",
	},
}
