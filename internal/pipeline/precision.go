package pipeline

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/search"
)

// A pilot run chooses the length of a run, because stopping when an interval looks narrow favours
// intervals that are too narrow. This file has two exceptions, both for a precision that the user
// asked for, and both of too little effect to matter. The others are in doubt.go, and in
// [Request.Measure], which discards a run with a head start whose regression has gone astray.

const (
	// mostRunsForPrecision bounds the runs that are made for one precision. The length that a pilot
	// chose falls short about once in 30 times, by chance, so even a second run is rare.
	mostRunsForPrecision = 3
	// fewestToStop is the number of replications from which a run may stop as soon as it is precise.
	// From so many on, stopping early costs under one percentage point of coverage.
	fewestToStop = 32
	// replicationsPerLook is how many replications are added before the precision is checked again.
	replicationsPerLook = 4
)

// repeatUntilPrecise runs a plan. If the run misses the precision that was asked for, and the
// request left the slots open, the whole run is repeated at a greater length.
func (r Request) repeatUntilPrecise(ctx context.Context, p Plan) (finding.Summary, error) {
	// A replication keeps its timers' offsets and its deployment however long it is. Only more replications then help.
	byReplications := model.Of(r.Config).KeepsItsDraws() && r.leavesReplicationsOpen()
	lengthening := search.Lengthening{First: float64(p.Config.Slots), MostRuns: mostRunsForPrecision}
	if byReplications {
		lengthening.First = float64(p.Replications)
	}

	var summary finding.Summary
	_, err := lengthening.Run(ctx, func(length float64) (look search.Look, err error) {
		if byReplications {
			p.Replications = int(length)
		} else {
			p.Config.Slots = int64(length)
		}
		p = r.cutIntoPeriods(p)
		summary, err = r.Summarize(p, r.Run(ctx, p))
		if err != nil {
			return look, err
		}

		neededSlots := r.Goal().SlotsToReach(summary)
		look.Decided = r.Slots != 0 || neededSlots == p.Config.Slots
		look.Next = float64(neededSlots)
		if byReplications {
			look.Next = min(input.MaxReplications, float64(p.Replications)*look.Next/float64(p.Config.Slots))
		}
		return look, nil
	})
	return summary, err
}

// addReplicationsUntilPrecise runs the replications of a plan that has many, until they meet the
// precision, or are twice as many as planned. Workers may run ahead, but the summary is of the
// first replications that are enough, so it does not depend on the workers.
func (r Request) addReplicationsUntilPrecise(ctx context.Context, p Plan) (finding.Summary, error) {
	_, plannedWork := p.Work()
	options := fastsim.Options{Workers: r.Workers, Progress: r.Progress.Counter(plannedWork)}
	var counts []fastsim.Counts
	runUpTo := func(replications int) error {
		if len(counts) >= replications {
			return nil
		}
		options.First = len(counts)
		options.Replications = max(replications-len(counts), r.Workers)
		if replications > p.Replications {
			// The planned work is done, so each further step counts its own.
			options.Progress = r.Progress.Counter(plannedWork / int64(p.Replications) * int64(options.Replications))
		}
		more, err := fastsim.Run(ctx, p.Config, options)
		counts = append(counts, more...)
		return err
	}

	var summary finding.Summary
	lengthening := search.Lengthening{First: fewestToStop, Longest: float64(2 * p.Replications), WholeSteps: true}
	_, err := lengthening.Run(ctx, func(replications float64) (look search.Look, err error) {
		if err := runUpTo(int(replications)); err != nil {
			return look, err
		}
		summary, err = r.SummarizeAll(p, counts[:int(replications)])
		if err != nil {
			return look, err
		}
		look.Decided = r.Goal().SlotsToReach(summary) == p.Config.Slots
		look.Next = replications + replicationsPerLook
		return look, nil
	})
	return summary, err
}

// reviewDefaultPrecision makes the warnings of a run to the default precision say what the run reached. The plan
// warned if its work might not be enough, but it leaves much to spare, and a run can also miss by chance.
func (r Request) reviewDefaultPrecision(summary *finding.Summary) {
	if r.Precision != 0 || r.Slots != 0 || !r.HasSteadyState() || !summary.IsSteady() || summary.Replications == 1 {
		return
	}
	isTooDear := func(warning finding.Warning) bool { return warning.Code == finding.PrecisionTooDear }
	missed, widest := r.Goal().Misses(*summary)
	switch {
	case missed == nil:
		summary.Warnings = slices.DeleteFunc(summary.Warnings, isTooDear)
	case r.leavesReplicationsOpen() && !slices.ContainsFunc(summary.Warnings, isTooDear):
		summary.Warnings = append(summary.Warnings, finding.Warning{
			Code:    finding.PrecisionMissed,
			Metrics: missed,
			Asked:   plan.DefaultPrecision,
			Found:   widest,
		})
	}
}

// warnOfMissedPrecision adds a warning for the intervals that came out wider than was asked for.
func warnOfMissedPrecision(summary *finding.Summary, precision float64) {
	if precision <= 0 {
		return
	}
	// A steady network that loses nothing carries exactly its load, so no run waits for that interval.
	isTheLoad := func(metric measure.Metric) bool { return summary.IsSteady() && fit.IsByBalance(*summary, metric) }
	if isTheLoad(measure.Throughput) && summary.Metrics[measure.Throughput].RelativeHalfWidth() > precision {
		summary.Warn(finding.ThroughputIsLoad)
	}

	promises := trafficOf(summary.Config).promisesPrecision
	misses := func(d measure.Definition, interval measure.Interval) bool {
		return promises(d, interval) && interval.RelativeHalfWidth() > precision && !isTheLoad(d.Metric)
	}
	promised := summary.WithoutBackground().Metrics
	if _, widest := promised.Widest(misses); widest > 0 {
		summary.Warnings = append(summary.Warnings, finding.Warning{
			Code:    finding.PrecisionMissed,
			Metrics: promised.Which(misses),
			Asked:   precision,
			Found:   widest,
		})
	}
}
