package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// judgeAttempts is about the attempts that one of a judge's runs takes to decide. A run whose backlog is still
	// draining is lengthened, up to mostJudgeAttempts.
	judgeAttempts     = 8e6
	mostJudgeAttempts = 16 * judgeAttempts
	judgeReplications = 4
	// largeBuffer is the packets from which a full buffer behaves like a queue that never empties.
	largeBuffer = 64
	// sameLoss is the difference, as a share of the load, within which two losses are those of one state.
	sameLoss = 0.02
)

// recoveryJudge says whether a network recovers from a backlog, by long plain runs of which it looks at the second
// halves alone. It uses none of the rules of the test of recovery that it is there to check.
type recoveryJudge struct {
	network fastsim.Network
	seed    uint64
	// leastWarmup, in slots, gives a network the time that the test of recovery said it would take.
	leastWarmup float64
}

// run simulates the network from a start, for about some attempts in all, as if every node were in its last phase.
// A run of judgeAttempts also lasts for at least 20 of the longest backoffs, and 4 of the longest packet lives.
func (j recoveryJudge) run(ctx context.Context, start fastsim.Start, attempts float64) ([]fastsim.Counts, error) {
	network := model.OfNetwork(j.network)
	longestBackoff := network.SlowestAttemptSlots()
	attemptsPerSlot := max(1, float64(network.Nodes)/longestBackoff)
	slotsForAttempts := attempts / (2 * judgeReplications) / attemptsPerSlot
	slotsToSettle := max(20*longestBackoff, 4*float64(network.MaxAttempts)*longestBackoff)
	half := int64(max(j.leastWarmup, slotsForAttempts, attempts/judgeAttempts*slotsToSettle))

	config := fastsim.Config{Network: j.network, Start: start, Warmup: half, Slots: half + 1, Seed: j.seed}
	options := fastsim.Options{Replications: judgeReplications, Workers: 1}
	return fastsim.Run(ctx, model.WithStaggeredStart(config), options)
}

func (j recoveryJudge) hasLargeBuffers() bool {
	return j.network.Buffer == 0 || j.network.Buffer >= largeBuffer
}

// saturationDecides reports whether the network recovers if, and only if, it carries its load when saturated.
func (j recoveryJudge) saturationDecides() bool {
	return j.network.MaxAttempts == 0 && j.hasLargeBuffers()
}

// backloggedStart fills small buffers, and gives large ones two packets.
func (j recoveryJudge) backloggedStart() fastsim.Start {
	if j.hasLargeBuffers() {
		return fastsim.Start{Backlog: 2}
	}
	return fastsim.Start{Backlog: j.network.Buffer}
}

// undeliveredFrom returns the share of the load that is not delivered, long after a start. It takes the best
// replication, since a jam that ends in any of them is not one that lasts.
func (j recoveryJudge) undeliveredFrom(ctx context.Context, start fastsim.Start, attempts float64) (float64, error) {
	// Large buffers drain slowly, and lose packets until they have.
	var replications []fastsim.Counts
	untilDrained := search.Lengthening{First: attempts, Longest: mostJudgeAttempts, WholeSteps: true}
	_, err := untilDrained.Run(ctx, func(attempts float64) (look search.Look, err error) {
		replications, err = j.run(ctx, start, attempts)
		return search.Look{Decided: err != nil || !isDraining(replications)}, err
	})

	least := 1.0
	for _, counts := range replications {
		arrivals := float64(counts.Arrivals + 1) // never zero
		lost := float64(counts.Losses) / arrivals
		undelivered := 1 - float64(counts.Successes)/arrivals
		least = min(least, max(lost, undelivered))
	}
	return least, err
}

// isDraining reports whether the backlog fell by more than three standard deviations of the arrivals.
func isDraining(replications []fastsim.Counts) bool {
	total := measure.Total(replications)
	fall := total.Successes + total.Losses - total.Arrivals
	return float64(fall) > 3*math.Sqrt(float64(total.Arrivals))
}

// mostLoad returns about the most load under which the network recovers. It serves only to draw interesting
// loads, so its runs are short.
func (j recoveryJudge) mostLoad(ctx context.Context) (float64, error) {
	// No network that is drawn carries more than this.
	ceiling := 0.5 * float64(j.network.Channels) / cmp.Or(j.network.Airtime, j.network.SuccessTime/2, 1)
	if j.saturationDecides() {
		saturated, err := j.run(ctx, fastsim.Start{Saturated: true}, judgeAttempts/4)
		if err != nil {
			return 0, err
		}
		throughput := measure.PerSlot(saturated, func(counted fastsim.Tally) int64 { return counted.Successes })
		return max(ceiling/100, throughput.Mean), nil
	}

	// Five halvings bring a ratio of 32 within the resolution.
	const resolution, jammedLoss = 1.15, 0.1
	loads := search.Bracket{Passed: search.End{Value: ceiling / 32}, Failed: search.End{Value: ceiling}}
	loads, _, err := search.Bisection{
		Resolution: resolution,
	}.Run(
		ctx,
		loads,
		func(load float64) (search.Reading, error) {
			j.network.Load = load
			undelivered, err := j.undeliveredFrom(ctx, j.backloggedStart(), judgeAttempts/8)
			return search.Reading{Passes: undelivered <= jammedLoss}, err
		},
	)
	return math.Sqrt(loads.Passed.Value * loads.Failed.Value), err
}

// judgement is whether a network recovers, with the evidence in words.
type judgement struct {
	recovers *bool // nil if the runs do not plainly say
	evidence string
}

// decide judges the network. Large queues must drain when saturated. Where packets can be lost, a jam may remain
// even so, and the network must also end up losing no more after a backlog than from empty.
func (j recoveryJudge) decide(ctx context.Context) (judgement, error) {
	if j.hasLargeBuffers() {
		queues, err := j.decideBySaturation(ctx)
		queuesDrain := queues.recovers != nil && *queues.recovers
		if err != nil || j.saturationDecides() || !queuesDrain {
			return queues, err
		}
	}
	return j.decideByLosses(ctx)
}

// decideBySaturation compares the load with the packets that leave a saturated network, at 99% confidence.
func (j recoveryJudge) decideBySaturation(ctx context.Context) (judgement, error) {
	const alpha = 0.01
	saturated, err := j.run(ctx, fastsim.Start{Saturated: true}, judgeAttempts)
	if err != nil {
		return judgement{}, err
	}
	leaving := measure.PerSlot(saturated, func(counted fastsim.Tally) int64 {
		return counted.Successes + counted.Losses
	})
	found := judgement{evidence: fmt.Sprintf("saturated, %.4g leave in a slot", leaving.Mean)}
	if math.Abs(leaving.Mean-j.network.Load) > leaving.HalfWidth(alpha) {
		found.recovers = new(leaving.Mean > j.network.Load)
	}
	return found, nil
}

// decideByLosses compares the loss long after a backlog with that from empty. It gives no opinion on a network
// that loses much from both starts, since that one is not safe whichever it is called.
func (j recoveryJudge) decideByLosses(ctx context.Context) (judgement, error) {
	afterBacklog, err := j.undeliveredFrom(ctx, j.backloggedStart(), judgeAttempts)
	if err != nil {
		return judgement{}, err
	}
	fromEmpty, err := j.undeliveredFrom(ctx, fastsim.Start{}, judgeAttempts)
	if err != nil {
		return judgement{}, err
	}
	found := judgement{
		evidence: fmt.Sprintf("it loses %.3f after a backlog, and %.3f from empty", afterBacklog, fromEmpty),
	}
	switch {
	case afterBacklog > fromEmpty+2*sameLoss:
		found.recovers = new(false)
	case afterBacklog < 2*sameLoss && afterBacklog < fromEmpty+sameLoss/2:
		found.recovers = new(true)
	}
	return found, nil
}
