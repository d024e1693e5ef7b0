package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/pipeline/starvation"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

const (
	// An answer is too low if a network of justBeyond times its size still qualifies.
	justBeyond = 1.04
	// judgeArrivals is about the packets in a run that judges an answer.
	judgeArrivals = 2e7
	// That run is first looked at after one part in firstLookParts of its replications.
	firstLookParts = 8
	// A test of recovery first gets quickBudget, in slots. More work makes it weigh jams more finely, which the
	// judge does not use, and is needed only if the test is undecided.
	quickBudget = 100_000
	// At most one answer in answersPerMistake may be too high or too low.
	answersPerMistake = 25
)

// The outcomes of a search for a capacity.
const (
	confirmed   outcome = "confirmed"
	tooHigh     outcome = "TOO HIGH"
	tooLow      outcome = "TOO LOW"
	nothingFits outcome = "nothing fits"
)

// limit is a requirement on one metric of one class.
type limit struct {
	metric  measure.Metric
	bound   float64
	isFloor bool // the metric must be at least the bound, and not at most
}

// String returns the limit as a user would write it.
func (l limit) String() string {
	relation := "<="
	if l.isFloor {
		relation = ">="
	}
	return fmt.Sprintf("%s %s %.4g", l.metric, relation, l.bound)
}

// standingOf says on which side of the limit a whole interval lies, if on either.
func (l limit) standingOf(interval measure.Interval) qualify.Standing {
	isAbove := interval.Low > l.bound
	isBelow := interval.High < l.bound
	switch {
	case !isAbove && !isBelow:
		return qualify.TooClose
	case isAbove == l.isFloor:
		return qualify.Meets
	}
	return qualify.Fails
}

// anyLimit draws a requirement on a network's first class, which a light load would meet.
func anyLimit(random draw, network model.Model) limit {
	class := network.AllClasses()[0]
	bestSuccess := 1 - network.Receiver.ErrorRate
	drawn := limit{metric: measure.SuccessProb, bound: bestSuccess * random.logUniform(0.6, 0.95), isFloor: true}

	metric := oneOf(random, measure.SuccessProb, measure.MeanDelay, measure.DelayP90, measure.LossFraction)
	switch {
	case metric == measure.MeanDelay:
		lightDelay := class.AttemptSlots(0) + class.AttemptSlots(1)/4
		drawn = limit{metric: metric, bound: lightDelay * random.logUniform(1.2, 4)}
	case metric == measure.DelayP90:
		// A percentile is a whole number of slots, so its bound lies between two.
		twoAttempts := class.AttemptSlots(0) + class.AttemptSlots(1)
		drawn = limit{metric: metric, bound: math.Round(twoAttempts*random.logUniform(2, 6)) + 0.5}
	case metric == measure.LossFraction && class.CanLose():
		drawn = limit{metric: metric, bound: random.logUniform(0.002, 0.05)}
	}
	drawn.metric = drawn.metric.OfClass(class.Name)
	drawn.bound = show.Round(drawn.bound, 4)
	return drawn
}

// withUsualLossLimits returns a limit, and those on loss that a search adds to it.
func withUsualLossLimits(asked limit, network model.Model) []limit {
	limits := []limit{asked}
	for _, class := range network.Classes {
		loss := measure.LossFraction.OfClass(class.Name)
		if class.CanLose() && loss != asked.metric {
			limits = append(limits, limit{metric: loss, bound: finding.NotableLoss})
		}
	}
	return limits
}

// checkCapacity finds the capacity of random networks, and judges each answer by long runs at it and just beyond.
func checkCapacity(ctx context.Context, s settings) (sound bool, err error) {
	outcomes, err := eachTrial(ctx, s.random, s.trials, s.tryCapacity)
	if err != nil {
		return false, err
	}
	outcomes = slices.DeleteFunc(outcomes, func(one outcome) bool { return one == "" })
	if len(outcomes) == 0 {
		return false, s.errNoMatch()
	}
	counts := printOutcomes(outcomes)
	mistakes := counts[tooHigh] + counts[tooLow]
	answers := len(outcomes) - counts[nothingFits]
	return answersPerMistake*mistakes <= answers, nil
}

// tryCapacity grows the first class of a random network, under a random requirement.
// It gives no outcome for a trial that does not match.
func (s settings) tryCapacity(ctx context.Context, random draw, trial int) (outcome, error) {
	network := anyClasses(random)
	label := fmt.Sprintf("trial %d: %s", trial, labelOf(network))
	if !s.match.MatchString(label) {
		return "", nil
	}
	parsed := model.OfNetwork(network)
	grown := parsed.Classes[0]
	asked := anyLimit(random, parsed)

	began := time.Now()
	found, err := capacity.Find(ctx, capacity.Request{
		Network:  network,
		Vary:     grown.Name,
		GrowLoad: oneOf(random, false, true) && !grown.HasTimers(),
		Require:  []string{asked.String()},
		Seed:     random.Uint64(),
		Workers:  1,
	})
	if err != nil {
		return "", fmt.Errorf("%s: %w", label, err)
	}
	headline, _, _ := strings.Cut(found.Answer(), "\n")
	log.Printf("%s\n  %3.0f s, %s: %s", label, time.Since(began).Seconds(), asked, headline)
	if found.Fits == 0 {
		return nothingFits, nil
	}

	result, err := judgeCapacity(ctx, found, withUsualLossLimits(asked, parsed), random.Uint64())
	log.Printf("trial %d: %s", trial, result)
	if err == nil && result != confirmed {
		fmt.Printf("%s: %s\n  %s\n", result, model.Label(found.Summary.Config), found.Answer())
	}
	return result, err
}

// judgeCapacity calls an answer too high if it plainly fails, and too low if a slightly larger size plainly qualifies.
func judgeCapacity(ctx context.Context, found capacity.Result, limits []limit, seed uint64) (outcome, error) {
	config := fastsim.Config{Network: found.Summary.Config.Network, Warmup: found.Summary.Config.Warmup, Seed: seed}
	atAnswer, err := judgeLimits(ctx, config, limits, qualify.Meets)
	switch {
	case err != nil:
		return "", err
	case atAnswer == qualify.Fails:
		return tooHigh, nil
	case found.Limit.Code == qualify.Range:
		return confirmed, nil
	}

	config.Network = slightlyLarger(found)
	beyond, err := judgeLimits(ctx, config, limits, qualify.Fails)
	switch {
	case err != nil:
		return "", err
	case beyond == qualify.Meets:
		return tooLow, nil
	}
	return confirmed, nil
}

// slightlyLarger returns the network of an answer, with its first class justBeyond times as large.
func slightlyLarger(found capacity.Result) fastsim.Network {
	point := model.PointOf(found.Summary.Config)
	members := point.Members()
	grown := &members[0]
	if found.GrowLoad {
		grown.Load *= justBeyond
	} else {
		nodes := math.Ceil(justBeyond * float64(grown.Nodes))
		grown.Load = grown.Load * nodes / float64(grown.Nodes)
		grown.Nodes = int(nodes)
	}
	return point.WithMembers(members).Network
}

// judgeStarvation says whether the network of a run plainly starves nodes, plainly does not, or neither.
func judgeStarvation(ctx context.Context, run finding.Summary) (qualify.Standing, error) {
	sharing, _, err := starvation.Measure(ctx, run, 0, fastsim.Options{Workers: 1})
	run.Sharing = sharing
	worst, _ := run.UnevenSharing()
	switch {
	case err != nil, run.Starves():
		return qualify.Fails, err
	case worst.Dispersion.High >= finding.StarvingDispersion:
		return qualify.TooClose, nil
	}
	return qualify.Meets, nil
}

// judgeRecovery tests a network for recovery, with as much work as it takes.
func judgeRecovery(ctx context.Context, config fastsim.Config) (finding.Recovery, error) {
	found, err := recovery.Test(ctx, config, quickBudget, fastsim.Options{Workers: 1})
	if err != nil || found.Recovers != nil {
		return found, err
	}
	return recovery.Test(ctx, config, 0, fastsim.Options{Workers: 1})
}

// judgeLimits tests a network for recovery and starvation, and holds one long plain run to some limits.
// It returns the worst standing.
//
// The run stops early if its first replications already have the standing that would bear the answer out. For the
// whole run to contradict them, their intervals would have to miss by far. A run that has rare jams to meet is always
// made in full, and so is one that would show a mistake.
func judgeLimits(
	ctx context.Context, config fastsim.Config, limits []limit, bearsOut qualify.Standing,
) (qualify.Standing, error) {
	config.Observe.Delays = true
	found, err := judgeRecovery(ctx, config)
	if err != nil || found.KnownNotToRecover() {
		return qualify.Fails, err
	}
	if !found.KnownToRecover() && bearsOut == qualify.Fails {
		return qualify.TooClose, nil // No run could make this network qualify.
	}

	network := model.Of(config)
	replications := 32
	if network.HasTimers() {
		replications = 512 // The offsets of the timers decide each replication.
	}
	// A run of a very light load is no longer than one of 2% of what the channels can carry.
	load := max(network.Traffic.Load, network.PeakAttemptRate()/50)
	config.Slots = int64(judgeArrivals / float64(replications) / load)
	config.Warmup = max(config.Warmup, config.Slots/8)

	var counts []fastsim.Counts
	var worst qualify.Standing
	for wanted := replications / firstLookParts; wanted <= replications; wanted *= 2 {
		options := fastsim.Options{First: len(counts), Replications: wanted - len(counts), Workers: 1}
		more, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return qualify.Fails, err
		}
		counts = append(counts, more...)
		worst = qualify.Meets
		for _, one := range limits {
			worst = max(worst, one.standingOf(one.metric.Definition().Plain(counts, network)))
		}
		if worst == bearsOut && found.Jams == nil {
			break
		}
	}

	sharing, err := judgeStarvation(ctx, diagnose.Steady(config, counts))
	if !found.KnownToRecover() {
		worst = max(worst, qualify.TooClose)
	}
	return max(worst, sharing), err
}
