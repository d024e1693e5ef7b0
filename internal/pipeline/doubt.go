package pipeline

import (
	"context"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/search"
)

// A pilot run does not wait for losses, so a run may leave the loss on either side of the threshold
// of a verdict. Such a run is made again at a greater size, for as long as a few seconds of work allow.

const (
	// doubtGrowth times the size narrows an interval to an eighth. So large a step leaves few looks, and
	// the earlier run, whose result led to the step, is too small a part of the later one to bias it.
	doubtGrowth = 64
	// doubtShareOfBudget is the share of the work allowed for a test of recovery that these runs may take.
	doubtShareOfBudget = 0.5
)

// settleDoubtfulLoss returns the summary of a larger run than a plan's, if the loss of the plan's own
// summary is in doubt and the request leaves the size open. Otherwise it returns that summary.
func (r Request) settleDoubtfulLoss(ctx context.Context, p Plan, summary finding.Summary) (finding.Summary, error) {
	if r.knownToFail || !isUndecidedByItsLoss(summary) {
		return summary, nil
	}
	p.Config = summary.Config
	p.Replications = summary.Replications

	// More slots add nothing to traffic that ends, or to the draws that a replication keeps.
	byReplications := !r.HasSteadyState() || summary.Model().KeepsItsDraws()
	lengthening := search.Lengthening{
		Growth: doubtGrowth,
		Budget: search.NewBudget(doubtShareOfBudget * cost.Allowance(r.Budget)),
	}
	switch {
	case byReplications && r.leavesReplicationsOpen():
		lengthening.First = float64(p.Replications)
		lengthening.Longest = input.MaxReplications
	case !byReplications && r.Slots == 0:
		lengthening.First = float64(p.Config.Slots)
		mostSlots, _ := r.MostSlots()
		lengthening.Longest = float64(max(p.Config.Slots, mostSlots-p.Config.Warmup))
	default:
		return summary, nil
	}

	_, err := lengthening.Run(ctx, func(size float64) (look search.Look, err error) {
		if size > lengthening.First { // The run of the first size has been made.
			rounded := min(plan.RoundUpFinely(size), int64(lengthening.Longest))
			if byReplications {
				p.Replications = int(rounded)
			} else {
				p.Config.Slots = plan.InWholeRounds(summary.Model(), rounded)
			}
			p = r.cutIntoPeriods(p)
			summary, err = r.Summarize(p, r.Run(ctx, p))
		}
		if err != nil {
			return look, err
		}
		lengthening.Budget.Spend(workOf(summary))
		return search.Look{Decided: !isUndecidedByItsLoss(summary)}, nil
	})
	return summary, err
}

// isUndecidedByItsLoss reports whether a run found no fault, and left its loss in doubt.
func isUndecidedByItsLoss(summary finding.Summary) bool {
	return summary.LossIsInDoubt() && summary.Verdict() == finding.Uncertain
}

// workOf estimates the events that a run took, from its means.
func workOf(summary finding.Summary) float64 {
	network := summary.Model()
	slots := float64(summary.Config.Warmup + summary.Config.Slots)
	attempts := summary.Metrics[measure.AttemptRate].Mean * slots
	packets := network.Traffic.Load * slots
	if _, isOfABurst := summary.Metrics[measure.DeliveredFraction]; isOfABurst {
		packets = float64(network.WithoutBackground().Nodes)
		attempts = summary.Metrics[measure.AttemptsPerPacket].Mean*packets + summary.Background.Events
	}
	return float64(summary.Replications) * (cost.ReplicationOverhead + cost.Of(network).Start() + attempts + packets)
}
