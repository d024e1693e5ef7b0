package check

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// With an infinite cutoff, the whole test of recovery answers yes, no or undecided. Near a boundary that answer is
// a matter of chance, which no ledger could hold it to. So the gate makes each stage of the test at a fixed size, and
// records the number behind the answer, with an interval.

// Stage is one stage of the test of recovery for an infinite cutoff.
type Stage int

// These are the stages.
const (
	NoStage Stage = iota
	// TailStage measures c, the chance that an attempt from a deep phase fails, over the last half of the run's Slots.
	TailStage
	// BacklogStage follows the backlog that the run starts with until it has shrunk or grown tenfold. The run's Slots
	// are the events after which a replication is given up.
	BacklogStage
)

func (s *Sampler) simulateStage(ctx context.Context, run Run) (Sample, error) {
	// A stage chooses its own streams, so only the seed can keep the ledger's run apart from the gate's.
	config := run.Config
	config.Seed += uint64(s.First)
	options := fastsim.Options{Replications: run.Replications, Workers: s.Workers}

	sample := Sample{Run: run}
	var err error
	if run.Stage == TailStage {
		sample.DeepFailure, err = recovery.DeepFailure(ctx, config, options)
	} else {
		sample.Fates, err = recovery.Follow(ctx, config, float64(run.Slots), options)
	}
	return sample, err
}

// DeepFailure checks that c is Above or Below a bound, which has a name. The run must be a TailStage.
//
// Nodes that have fallen behind their load would raise c by catching up. So c counts as below the bound only if it
// still is with the allowance that the test of recovery makes for that.
func DeepFailure(run Run, rule Rule, boundName string, bound float64) Check {
	return Sampled(run, "c, against "+boundName, rule, func(sample Sample) Reading {
		failure := sample.DeepFailure
		reading := Reading{
			Estimate: infer.Estimate{
				Mean:    failure.Mean,
				StdErr:  failure.StdErr,
				Freedom: float64(sample.Replications - 1),
			},
			Predicted: bound,
		}
		if failure.Mean < bound {
			allowance := (failure.High - failure.Mean) - (failure.Mean - failure.Low)
			reading.Slack = max(0, allowance) / bound
		}
		return reading
	})
}

// BacklogShrinks checks that most deep backlogs shrink tenfold before they grow tenfold. The run must be a
// BacklogStage.
func BacklogShrinks(run Run) Check {
	return Sampled(run, "share of backlogs that shrank", Above, func(sample Sample) Reading {
		return majority(sample.Fates, sample.Fates.Shrank)
	})
}

// BacklogGrows checks that most deep backlogs grow tenfold before they shrink tenfold. The run must be a BacklogStage.
func BacklogGrows(run Run) Check {
	return Sampled(run, "share of backlogs that grew", Above, func(sample Sample) Reading {
		return majority(sample.Fates, sample.Fates.Grew)
	})
}

// majority reads the share of the replications that met one fate, against a half. A replication that was given up
// counts as half of one, so that it speaks for neither side.
//
// The standard error is the largest that a share can have, which is that of a fair coin. The interval is then wide
// enough even if the fate is a coin toss, and does not shrink to nothing when the replications happen to agree.
func majority(fates finding.Fates, metTheFate int) Reading {
	const half = 0.5
	replications := float64(fates.Replications)
	givenUp := float64(fates.Replications - fates.Shrank - fates.Grew)
	share := infer.Estimate{
		Mean:    (float64(metTheFate) + half*givenUp) / replications,
		StdErr:  half / math.Sqrt(replications),
		Freedom: math.Inf(1),
	}
	return Reading{Estimate: share, Predicted: half}
}
