package tune

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/search"
)

// guide gives quick estimates for a network whose saturated throughput decides its recovery. They say
// where to look, and break ties. No setting qualifies on a guide's word. A budget may be nil.
type guide interface {
	// exactRecoveryBound reports whether a formula says which values of q recover under the network's load.
	exactRecoveryBound(network fastsim.Network) (bound recoveryBound, isExact bool)
	// capacity returns the saturated throughput, in packets a slot. That is marked as drifting, and reads too low,
	// if the request's budget left the nodes no time to sink into their phases.
	capacity(
		ctx context.Context, network fastsim.Network, look closeness, budget *search.Budget,
	) (measure.Interval, error)
	// sketchLifetime returns the mean time to collapse to within a factor of about 2. It may read too
	// low if that time is far above the required slots.
	sketchLifetime(
		ctx context.Context,
		network fastsim.Network,
		required float64,
		budget *search.Budget,
	) (sketch, error)
	// forecastWork returns about the fewest simulated events that it takes to find the best q at a
	// network's cutoff. The network's q should be near its edge, which is the largest q that recovers.
	// The result is infinite if no run that the search allows is long enough for the queues to settle.
	forecastWork(network fastsim.Network) float64
	// saturate makes a fresh saturated run, to be reported.
	saturate(ctx context.Context, network fastsim.Network) (finding.Summary, error)
}

// closeness says how closely a guide looks at a saturated throughput.
type closeness uint8

const (
	roughly closeness = iota // to about 1%, which is enough to compare cutoffs
	closely                  // to about closeHalfWidth, which is enough to keep a surplus of 1%
)

// closeHalfWidth is the relative half-width that a close look aims at.
const closeHalfWidth = 0.003

// recoveryBound is what a formula says of one cutoff.
type recoveryBound struct {
	q           float64 // the largest that recovers, or zero if none does
	mostCarried float64 // the largest saturated throughput of any q, in packets a slot
}

// sketch is a rough estimate of a mean time to collapse.
type sketch struct {
	logSlots    float64
	wasCutShort bool // it ran out of slots, and so reads too low
}

// simulatedGuide is the guide that uses formulas where they are exact, and short runs elsewhere.
type simulatedGuide struct {
	request    Request
	countSlots func(slots int64)
}

func newSimulatedGuide(request Request) simulatedGuide {
	return simulatedGuide{request: request, countSlots: request.Progress.Counter(0)}
}

// searchSeed keeps the guide's random streams apart from those of any run that is reported.
func (g simulatedGuide) searchSeed() uint64 { return ^g.request.Seed }

func hasExactCapacity(network fastsim.Network) bool {
	return network.Cutoff == 1 && network.IsPaperModel()
}

func (g simulatedGuide) exactRecoveryBound(network fastsim.Network) (recoveryBound, bool) {
	if !hasExactCapacity(network) {
		return recoveryBound{}, false
	}
	// As q tends to 0, the saturated throughput of n nodes rises to n/(2n-1).
	nodes := float64(network.Nodes)
	bound := recoveryBound{mostCarried: nodes / (2*nodes - 1)}
	if network.Load >= bound.mostCarried {
		return bound, true
	}
	saturation, err := analytic.Saturate(predict.Model(network))
	bound.q = saturation.RecoveryBound
	return bound, err == nil && bound.q > 0
}

func (g simulatedGuide) capacity(
	ctx context.Context, network fastsim.Network, look closeness, budget *search.Budget,
) (measure.Interval, error) {
	if throughput, _ := predict.Saturated(network); !math.IsNaN(throughput) {
		return exactly(throughput), nil
	}
	config := g.saturatedRun(network, look)
	config.Seed = g.searchSeed()
	workers, err := g.workersFor(config)
	if err != nil {
		return measure.Interval{}, err
	}
	options := fastsim.Options{Replications: searchReplications, Workers: workers, Progress: g.countSlots}
	counts, err := fastsim.Run(ctx, config, options)
	if err != nil {
		return measure.Interval{}, err
	}
	// The plain mean is precise enough here, and control variates would double the cost.
	m := model.Of(config)
	budget.Spend(cost.Of(m).Run(config, counts))
	throughput := measure.Throughput.Definition().Plain(counts, m)
	throughput.Drifts = config.Warmup < int64(saturatedLengths(network, roughly).warmup/2)
	return throughput, nil
}

// workersFor returns as many of the request's workers as fit in memory.
func (g simulatedGuide) workersFor(config fastsim.Config) (int, error) {
	request := pipeline.Request{Config: config, Options: pipeline.Options{Workers: g.request.Workers}}
	request, err := request.WithinMemory(memlimit.Available())
	return request.Workers, err
}

// saturatedRun returns the configuration of a saturated run, within the request's budget.
func (g simulatedGuide) saturatedRun(network fastsim.Network, look closeness) fastsim.Config {
	run := saturatedLengths(network, look)
	if most := g.request.mostSlots(); run.warmup+run.slots > most {
		// The warm-up is kept as far as it can be, since a bias would do more harm than noise does.
		run.warmup = min(run.warmup, max(most/2, most-run.slots))
		run.slots = most - run.warmup
	}
	config := run.configOf(network)
	config.Start = fastsim.Start{Saturated: true}
	return model.WithStaggeredStart(config)
}

// saturatedLengths returns the lengths of a run whose warm-up lasts until the nodes have sunk to the last phase.
// A node that succeeds can hold its channel for a long time, so the warm-up and the measured slots each also
// last until the channel has changed hands many times.
func saturatedLengths(network fastsim.Network, look closeness) lengths {
	const (
		handOvers, sinkingStays = 30, 8
		// These slots are shared among the channels.
		warmupSlots, roughSlots, closeSlots, mostSlots = 1000, 4000, 6e4, 5e6
		fewestSlots                                    = 200
	)
	measuredSlots := roughSlots
	if look == closely {
		measuredSlots = closeSlots
	}
	m := model.OfNetwork(network)
	channels := m.PeakAttemptRate()
	changingHands := handOvers * m.SlowestAttemptSlots() * channels / float64(network.Nodes)
	warmup := warmupSlots/channels + sinkingStays*m.AttemptSlots(network.Cutoff-1) + changingHands
	measured := max(fewestSlots, float64(measuredSlots)/channels) + changingHands
	longest := max(10*fewestSlots, mostSlots/channels)
	return lengths{warmup: min(longest, warmup), slots: min(longest, measured)}
}

func (g simulatedGuide) sketchLifetime(
	ctx context.Context, network fastsim.Network, required float64, budget *search.Budget,
) (sketch, error) {
	// A sketch may spend a fifth of an estimate's slots. One that comes near that has been stopped.
	const usualSlots, nearlyAll = 2e8, 0.9 / 5
	estimateSlots := g.request.scaled(usualSlots)
	config := fastsim.Config{Network: network}
	workers, err := g.workersFor(config)
	if err != nil {
		return sketch{}, err
	}
	logSlots, simulated, err := hittingtime.Request{
		Network:  network,
		Budget:   int64(estimateSlots),
		Enough:   timedUpTo(required),
		Seed:     g.searchSeed(),
		Workers:  workers,
		Progress: g.request.Progress,
	}.Sketch(ctx)
	budget.Spend(float64(simulated) * cost.Of(model.Of(config)).BackloggedSlot())
	return sketch{logSlots: logSlots, wasCutShort: float64(simulated) >= nearlyAll*estimateSlots}, err
}

func (g simulatedGuide) forecastWork(network fastsim.Network) float64 {
	const (
		saturatedRuns = 4 // are about what it takes to find an edge
		fillingStays  = 8
		// Up to this cutoff, the refined model gives the delay of a network that is too large to fill.
		deepestPredicted = 2
	)
	if hasExactCapacity(network) {
		return 0
	}
	// A run must last for some stays in the last phase, and so must its warm-up.
	m := model.OfNetwork(network)
	fillingWork := searchReplications * 2 * fillingStays * m.DeepestAttemptSlots() * cost.Of(m).WorkingSlot()
	if fillingWork > g.request.allowed(guidedSettlingWork) && network.Cutoff > deepestPredicted {
		return math.Inf(1)
	}
	run := g.saturatedRun(network, roughly)
	prices := cost.Of(model.Of(run))
	sinking := prices.Start() * float64(network.Cutoff) // Each node passes through every phase.
	replication := sinking + float64(run.Warmup+run.Slots)*prices.FailingSlot()
	return saturatedRuns * searchReplications * replication
}

func (g simulatedGuide) saturate(ctx context.Context, network fastsim.Network) (finding.Summary, error) {
	config := g.saturatedRun(network, closely)
	config.Seed = g.request.Seed
	options := pipeline.Options{
		Replications: searchReplications,
		Budget:       g.request.Budget,
		Estimator:    cmp.Or(g.request.Estimator, finding.Plain),
		Workers:      g.request.Workers,
		Progress:     g.request.Progress,
	}
	return pipeline.Request{Config: config, Options: options}.Answer(ctx)
}
