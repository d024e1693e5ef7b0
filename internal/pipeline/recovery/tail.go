package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// The tails may take tailsShare of the budget. The first run for each has about firstTailWork events.
	tailsShare    = 0.4
	firstTailWork = 1.5e6
	// An index that is clear of 1 and 2 is made precise to indexPrecision, if that takes under precisionWork events.
	indexPrecision = 0.02
	precisionWork  = 8e6
	// longestTailRun, in slots, is reached only if next to no packets come.
	longestTailRun = 1e12
	// indexRounding keeps an exact index of 1 or 2 from being taken for a little more.
	indexRounding = 1e-9
)

// measuredTail is the tail of one class, with what else its runs showed.
type measuredTail struct {
	finding.Tail
	usualQueue float64 // the packets at a node while the network works, or 0 if it did not
	isOfAJam   bool    // the runs were in a jam, which may pass once the nodes have backed off further
	isTooRough bool    // a longer run could show on which side of 1 or 2 the index lies
}

// maySilence reports whether the index could be as low as 1.
func (t measuredTail) maySilence() bool { return !isOver(t.Index.Low, 1) }

// isOver reports whether an index is greater than a moment, which is then finite.
func isOver(index, moment float64) bool { return index > moment+indexRounding }

// measureTails returns the tail of each class that has queues and backs off without limit.
func (p *probe) measureTails(ctx context.Context) ([]measuredTail, error) {
	var indices []int
	for index, class := range p.model.AllClasses() {
		if class.BacksOffForEver() && !class.IsSaturated() {
			indices = append(indices, index)
		}
	}
	tails := make([]measuredTail, len(indices))
	for i, index := range indices {
		var err error
		tails[i], err = p.measureTail(ctx, index, tailsShare*p.budget.Limit()/float64(len(indices)))
		if err != nil {
			return nil, err
		}
	}
	for i := range tails {
		tails[i].Tail = allowForCapture(p.model, tails, i)
	}
	return tails, nil
}

// measureTail makes ever longer runs without one node of a class, until they show on which side of 1 and 2 the index
// of that class lies, or have taken some work. It also stops if the other nodes keep falling behind their load, since
// they then have no steady state to measure.
func (p *probe) measureTail(ctx context.Context, index int, mostWork float64) (measuredTail, error) {
	class := p.model.OfClass(index)
	silence, canBeRun := silenceOne(p.network, index)
	switch {
	case !canBeRun:
		return tailOf(class, measure.Undefined()), nil
	case silence.isAlone:
		errorRate := p.model.Receiver.ErrorRate
		return tailOf(class, measure.Interval{Mean: errorRate, Low: errorRate, High: errorRate}), nil
	}

	part := *p
	part.budget = p.budget.Part(mostWork)
	firstWork := min(firstTailWork, mostWork/4) / usualReplications
	// Timers reach their full load only once their jitter has passed, and only a run's last half is measured.
	jitter := p.model.MaxOverClasses(func(class model.Model) float64 { return class.Traffic.Jitter })
	lengthening := search.Lengthening{
		First:   min(longestTailRun, max(windowsPerRun, 2*jitter, firstWork/silence.workPerSlot())),
		Longest: longestTailRun,
		Budget:  part.budget,
	}
	var tail measuredTail
	lastShortfall := math.Inf(1)
	_, err := lengthening.Run(ctx, func(slots float64) (search.Look, error) {
		counts, err := part.run(ctx, silence.config, slots, usualReplications)
		if err != nil {
			return search.Look{}, err
		}
		seen := silence.measure(counts)
		tail = tailOf(class, seen.failure)
		tail.usualQueue = seen.usualQueue
		tail.isOfAJam = seen.isJammed
		keepsFallingBehind := seen.shortfall >= max(finding.NotableLoss, lastShortfall/2)
		lastShortfall = seen.shortfall
		isPrecise := tail.Index.RelativeHalfWidth() <= indexPrecision || 4*part.budget.Spent() > precisionWork
		return search.Look{Decided: keepsFallingBehind || (!tail.isTooRough && isPrecise)}, nil
	})
	return tail, err
}

// DeepFailure estimates c, the chance that an attempt from a deep phase fails, as [Test] does but from one run of a
// fixed length. That run has the configuration's Slots, of which it measures the last half. The network must have no
// classes, and more nodes than its receiver can decode at once. Of the options, all but First are used.
func DeepFailure(ctx context.Context, config fastsim.Config, options fastsim.Options) (measure.Interval, error) {
	if err := model.PointOf(config).Validate(); err != nil {
		return measure.Undefined(), err
	}
	silence, canBeRun := silenceOne(config.Network, 0)
	if !config.Classes.IsEmpty() || !canBeRun || silence.isAlone {
		return measure.Undefined(), input.Refuse(
			"network",
			model.Label(config),
			"is not one of like nodes that collide",
		)
	}
	p := newProbe(config.Network, 0, engines{seed: config.Seed, options: options})
	counts, err := p.run(ctx, silence.config, float64(config.Slots), options.Replications)
	if err != nil {
		return measure.Undefined(), err
	}
	return silence.measure(counts).failure, nil
}

// tailOf decides what follows for a class from the chance that an attempt from a deep phase fails. Each conclusion
// needs the whole interval on its side.
//
// The mean delay needs a finite second moment of the service time. With a buffer it needs only the first, since a
// packet then waits for a bounded number of others.
func tailOf(class model.Model, failure measure.Interval) measuredTail {
	logFactor := math.Log(class.BackoffFactor())
	index := measure.Interval{
		Mean:       class.TailIndex(failure.Mean),
		Low:        class.TailIndex(failure.High),
		High:       class.TailIndex(failure.Low),
		Drifts:     failure.Drifts,
		Unreliable: failure.Unreliable,
	}
	if failure.StdErr != 0 {
		index.StdErr = failure.StdErr / failure.Mean / -logFactor
	}
	tail := measuredTail{Tail: finding.Tail{Class: class.Name, Failure: failure, Index: index}}
	tail.MeanDelay = finding.MayBeInfinite
	if math.IsNaN(failure.Mean) {
		return tail
	}

	moment := 2.0
	if class.Buffer > 0 {
		moment = 1
	}
	tail.Silences = !isOver(index.High, 1)
	if isOver(index.Low, moment) {
		tail.MeanDelay = finding.Finite
	} else if !isOver(index.High, moment) {
		tail.MeanDelay = finding.Infinite
	}
	straddles := func(edge float64) bool { return isOver(index.High, edge) && !isOver(index.Low, edge) }
	tail.isTooRough = slices.ContainsFunc([]float64{1, moment}, straddles)
	return tail
}
