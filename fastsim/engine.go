package fastsim

import (
	"github.com/alohabench/alohabench/fastsim/internal/coins"
	"github.com/alohabench/alohabench/fastsim/internal/continuous"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/rounds"
	"github.com/alohabench/alohabench/fastsim/internal/slotted"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// engine simulates one replication of a network after another, in the same memory. It works in stretches: runs of slots
// that are short enough for no counter to overflow, and for a cancellation to be noticed soon.
type engine interface {
	// Counters returns the engine's clock and counts, and any error that has ended the replication.
	Counters() *record.Log
	// Begin puts the network in the starting state of a replication.
	Begin(replication int)
	// BeginMeasuring discards what the warm-up recorded.
	BeginMeasuring()
	// Simulate runs one stretch of at most the given slots, and returns its tally.
	Simulate(slots int64) Tally
	// SimulateWithin is Simulate, but stops after a slot in which the packets that the network has gained during the
	// stretch leave the range (low, high).
	SimulateWithin(low, high, slots int64) Tally
	// CloseWindow ends a window whose tally is given, and returns the control variates so far, if there are any.
	CloseWindow(window Tally) []Control
	// TracedQueue returns the queue length of the first node.
	TracedQueue() int64
	// Recount counts the packets in the state, and returns an error if that contradicts the running counts.
	Recount() (packets int64, err error)

	// The remaining methods serve only an engine whose spec Walks.

	// Rekey switches to one of a seed's random streams, and leaves the state as it is.
	Rekey(seed uint64, stream int)
	Save() record.Saved
	// Restore puts the engine in a saved state, at slot 0.
	Restore(record.Saved)
}

// generalEngine is an engine that keeps its nodes in package nodes, and has a receiver of its own. The engine of
// package coins does neither.
type generalEngine interface {
	engine
	// SetDown begins or ends an outage, during which every attempt fails.
	SetDown(down bool)
}

// specOf returns what an engine is built from, for a valid configuration.
func specOf(config Config) record.Spec {
	horizon := config.Warmup + config.Slots
	if config.Slots == 0 {
		horizon = input.MaxSlots // The run is a burst with no budget.
	}
	return record.Spec{
		Model:        model.Of(config),
		Observe:      config.Observe,
		Seed:         config.Seed,
		Horizon:      horizon,
		BurstStart:   config.Warmup,
		RunToHorizon: config.Windows > 0,
		SpreadAges:   model.HasSpreadAges(config),
		Staggered:    model.HasStaggeredStart(config),
	}
}

// suitsCoins reports whether the engine of package coins can serve a run, which it then does fastest.
//
// That engine cannot stagger a start, and seldom needs to. Coins have no memory, so packets cannot be in step, and they
// sink to the crowded phase by themselves. The exceptions are a retry limit, as the packets' counts of attempts are in
// step, and a backoff in which a slower phase comes before a faster one. Even then, only that engine can observe a
// threshold.
func suitsCoins(spec record.Spec) bool {
	if spec.Access != model.Slotted || spec.Classes != nil || !spec.SuitsCoinsEngine() {
		return false
	}
	startsStaggered := spec.Staggered && spec.Traffic.Backlog > 0
	needsStagger := startsStaggered && (spec.MaxAttempts > 0 || spec.SpeedsUp())
	return !needsStagger || spec.Observe.Threshold != 0
}

// newEngine returns the fastest engine for a run.
func newEngine(spec record.Spec) engine {
	if suitsCoins(spec) {
		return coins.New(spec)
	}
	return newGeneralEngine(spec)
}

// newGeneralEngine returns the engine that has the order of events of a run's protocol or access.
func newGeneralEngine(spec record.Spec) generalEngine {
	switch {
	case spec.IsSteered():
		return rounds.New(spec)
	case spec.Access == model.Slotted:
		return slotted.New(spec)
	default:
		return continuous.New(spec)
	}
}
