package starvation

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// packetsPerNode is what a node should deliver in one run, unless that would take over mostMeasuredWork.
	// A shorter run still shows a winner that sends many packets in a row.
	packetsPerNode   = 100
	mostMeasuredWork = 1e5
	// A warm-up takes at most mostWarmupWork, and those of the first round together at most warmupShareOfRun of
	// the reported run's work. Each may still take mostMeasuredWork, or warmupWorkPerNode for each node.
	warmupShareOfRun  = 0.5
	mostWarmupWork    = 1e6
	warmupWorkPerNode = 30

	// The first round has enough runs to see firstNodes nodes in all, but from fewestRuns to mostFirstRuns.
	firstNodes    = 160
	fewestRuns    = 4
	mostFirstRuns = 16
	// Later rounds grow up to mostRuns, within mostWork for all classes together.
	mostRuns = 256
	mostWork = 1e7

	// A node that starves has a packet all the while, and the packets that come to it are not delivered. Even if
	// only one node in ten starved, its class would have twice these figures.
	leastBusyShare        = 0.05
	leastUndeliveredShare = 0.05

	usualSuccessProb = 0.5

	// firstStream lies beyond the random streams of the reported run and of a test of recovery. A pilot shares it.
	firstStream = 1 << 30
)

// Measure returns the sharing of each class that could starve in a run of steady traffic, and the work that it did,
// in events. It simulates on random streams of its own. It keeps to the [cost.Allowance] of the user's budget of
// slots, or else to the work of the run itself. Only the Workers and Progress of the options are used.
func Measure(
	ctx context.Context, run finding.Summary, budgetSlots int64, options fastsim.Options,
) ([]finding.Sharing, float64, error) {
	var found []finding.Sharing
	budget := search.NewBudget(min(mostWork, cost.Allowance(budgetSlots)))
	for index, class := range run.EachClass() {
		if run.Model().Nodes == 1 || !couldStarve(class) {
			continue
		}
		config := configFor(run, class)
		// Among millions of nodes, even the warm-ups of the fewest short runs can dwarf the run that was asked for.
		if fewestRuns*workOf(run, config) > max(budget.Limit(), wholeWorkOf(run)) {
			continue
		}
		sharing, err := measureClass(ctx, config, index, options, budget)
		if err != nil {
			return nil, 0, err
		}
		if sharing.Packets > 0 {
			found = append(found, sharing)
		}
	}
	return found, budget.Spent(), nil
}

// couldStarve reports whether a class has all that it takes for winners to keep the channel. Its backoff must treat
// winners and losers differently, and it must deliver less than its nodes have to send. Nodes that get all their
// packets through do not starve, however long their turns are, and their delay tells what the waiting costs. And the
// losers must leave a winner in peace: either most attempts succeed, or a loser can stay silent for as long as each
// node takes to get a turn.
func couldStarve(class finding.Summary) bool {
	nodes := class.Model()
	mean := func(metric measure.Metric) float64 { return class.Metrics[metric].Mean }

	// A network that is only filling up delivers less than its load too, but not for good.
	keepsGrowing := class.State() == finding.Growing || class.State() == finding.Unbounded
	fallsBehind := keepsGrowing && mean(measure.Throughput) <= (1-leastUndeliveredShare)*nodes.Traffic.Load
	fallsShort := fallsBehind || mean(measure.LossFraction) >= leastUndeliveredShare
	hasPacketsWaiting := nodes.IsSaturated() || (fallsShort && mean(measure.BusyFraction) >= leastBusyShare)

	turnSlots := float64(nodes.Nodes) / mean(measure.Throughput)
	leavesWinnerInPeace := mean(measure.SuccessProb) >= usualSuccessProb || nodes.SlowestAttemptSlots() >= turnSlots
	return favoursWinners(nodes.Class) && hasPacketsWaiting && leavesWinnerInPeace && mean(measure.Throughput) > 0
}

// favoursWinners reports whether a class's backoff makes a node that has failed wait longer than one that has not.
// The devices of a cell are left out: their places and duty cycles make their successes uneven with no winner.
func favoursWinners(class model.Class) bool {
	return class.Devices == nil && (class.DeepestPhase() > 0 || class.Backoff.Wait > 0)
}

// IsSuspected guesses, with no run, whether a network that recovers may starve nodes. It does if a loser can stay
// silent for longer than the time between its own packets, and so lose them. A search that has no other need of a run
// then makes one.
func IsSuspected(network model.Model) bool {
	return network.Nodes > 1 && network.AnyClass(func(class model.Class) bool {
		losesWhileSilent := class.CanLose() && class.SlowestAttemptSlots() >= class.Period()
		return favoursWinners(class) && (class.IsSaturated() || losesWhileSilent)
	})
}

// rateOf returns the prices of slots that are as busy as those of a run.
func rateOf(run finding.Summary) cost.Rate {
	network := run.Model()
	packets := max(network.Traffic.Load, run.Metrics[measure.Throughput].Mean)
	return cost.Of(network).RateAt(run.Metrics[measure.AttemptRate].Mean, packets)
}

// workOf returns the events in one replication of a configuration, if its slots are as busy as those of a run.
func workOf(run finding.Summary, config fastsim.Config) float64 {
	return rateOf(run).Replication(config.Warmup, config.Slots, false)
}

// wholeWorkOf returns the events in all the replications of a run.
func wholeWorkOf(run finding.Summary) float64 {
	return float64(run.Replications) * workOf(run, run.Config)
}

// firstRuns returns how many runs the first round makes for a class of some nodes.
func firstRuns(nodes int) float64 {
	return float64(min(mostFirstRuns, max(fewestRuns, firstNodes/nodes)))
}

// configFor returns the short run that measures one class. It has the start of the run that was summarized,
// and as much of that run's warm-up as it can afford.
func configFor(run, class finding.Summary) fastsim.Config {
	network := run.Model()
	slotWork := rateOf(run).Slot(false)
	inProportion := warmupShareOfRun * wholeWorkOf(run) / firstRuns(class.Config.Nodes)
	warmupWork := max(min(inProportion, mostWarmupWork), mostMeasuredWork, warmupWorkPerNode*float64(network.Nodes))
	turnSlots := float64(class.Config.Nodes) / class.Metrics[measure.Throughput].Mean

	config := model.WithPoint(fastsim.Config{Seed: run.Config.Seed}, model.PointOf(run.Config))
	config.Observe.Fairness = true
	// A network that is still sinking into its deep phases is looked at in the middle of the run.
	warmup := run.Config.Warmup
	if !class.IsSteady() {
		warmup += run.Config.Slots / 2
	}
	config.Warmup = int64(min(float64(warmup), warmupWork/slotWork, input.MaxSlots/2))
	config.Slots = int64(math.Ceil(min(packetsPerNode*turnSlots, mostMeasuredWork/slotWork, input.MaxSlots/2)))
	return config
}

// measureClass makes ever more runs, until the sharing of the class with an index is known to be on one side of
// the threshold. Each round has fresh random streams, and is judged by itself.
func measureClass(
	ctx context.Context, config fastsim.Config, index int, options fastsim.Options, budget *search.Budget,
) (finding.Sharing, error) {
	network := model.Of(config)
	class := network.AllClasses()[index]
	rounds := search.Lengthening{
		First:   firstRuns(class.Nodes),
		Longest: mostRuns,
		Budget:  budget,
	}
	var sharing finding.Sharing
	options.First = firstStream
	_, err := rounds.Run(ctx, func(runs float64) (search.Look, error) {
		options.Replications = int(runs)
		counts, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return search.Look{}, err
		}
		options.First += options.Replications
		budget.Spend(cost.Of(network).Run(config, counts))

		sharing = sharingOf(class, measure.OfClass(counts, index), counts)
		isInDoubt := sharing.Dispersion.Low < finding.StarvingDispersion &&
			sharing.Dispersion.High >= finding.StarvingDispersion
		return search.Look{Decided: !isInDoubt}, nil
	})
	return sharing, err
}

// sharingOf estimates the sharing of a class from its own counts in some runs, and from those of the whole network.
//
// In each run, a node's fair number of successes is its class's usual part of all that the network delivered. So
// neither a jam that slows every node nor a class's steady priority counts as uneven, but two classes that take
// the channel in long turns do.
func sharingOf(class model.Class, own, whole []fastsim.Counts) finding.Sharing {
	nodes := float64(class.Nodes)
	successes := float64(measure.Total(own).Successes)
	if successes == 0 {
		return finding.Sharing{Class: class.Name}
	}
	partOfWhole := successes / float64(measure.Total(whole).Successes)

	rows := make([][]float64, len(own))
	for i, counts := range own {
		fair := partOfWhole * float64(whole[i].Successes) / nodes
		mean := float64(counts.Successes) / nodes
		var variance float64
		if counts.Successes > 0 {
			variance = mean * mean * (1/counts.Fairness - 1) // Jain's index is mean² ÷ (mean² + variance).
		}
		rows[i] = []float64{variance + (mean-fair)*(mean-fair), fair}
	}
	dispersion := infer.Ratio(rows)
	halfWidth := dispersion.HalfWidth(measure.Alpha)
	return finding.Sharing{
		Class:   class.Name,
		Packets: successes / nodes / float64(len(own)),
		Dispersion: measure.Interval{
			Mean:   dispersion.Mean,
			StdErr: dispersion.StdErr,
			Low:    max(0, dispersion.Mean-halfWidth),
			High:   dispersion.Mean + halfWidth,
		},
	}
}
