package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// LeastBudget is the events that a test may always take: some five seconds on one core.
const LeastBudget = 200_000_000

const (
	replications = 8
	// firstStream lies beyond the indices of the pilot and of any reported replication.
	firstStream = 1 << 29
	// alpha is for each look at the evidence. Only a network at the very edge can be
	// misjudged, and then at half this rate.
	alpha = 1e-3

	// The first run has up to firstSlots, and fewer if they would take over firstAttempts.
	firstSlots    = 2048
	firstAttempts = 2e5
	windows       = 64

	// settlingStays in a phase leave e⁻⁶ of the nodes that began in it. In handOvers, enough
	// nodes have woken from it for one that held the channel to have lost it many times.
	settlingStays = 6
	handOvers     = 30
	// moreBudget is how many times its budget an undecided test asks for, with nothing else to go by.
	moreBudget = 16
)

// probe makes the runs of one test, and keeps account of them.
type probe struct {
	network       fastsim.Network
	model         model.Model // of that network, from empty
	seed          uint64
	options       fastsim.Options
	budget, spent float64
}

func newProbe(config fastsim.Config, budget int64, options fastsim.Options) *probe {
	options.First = firstStream
	return &probe{network: config.Network, model: modelof.Network(config.Network), seed: config.Seed, options: options, budget: float64(max(LeastBudget, budget))}
}

// run counts some replications from their first slot. Nodes that start busy are out of step, as
// they would be after an outage. In step they leave gaps, and so carry more for a long time.
func (p *probe) run(ctx context.Context, start fastsim.Start, slots float64, count int) ([]fastsim.Counts, error) {
	config := fastsim.Config{Network: p.network, Start: start, Staggered: true, Seed: p.seed, Windows: windows, Slots: int64(math.Ceil(slots/windows)) * windows}
	options := p.options
	options.Replications = count
	counts, err := fastsim.Run(ctx, config, options)
	for _, c := range counts {
		// Each node has to be started, and may have to sink through the phases that it crowds.
		nodes := float64(config.Nodes)
		p.spent += nodes + min(c.Attempts+float64(c.Arrivals), measure.Work(p.model, c.Tally)+nodes*float64(p.model.CrowdedPhase()))
	}
	return counts, err
}

// lengthen calls a test with ever more slots, from at least some, until it decides or the budget is spent.
func (p *probe) lengthen(least float64, test func(slots float64) (finding.Recovery, error)) (found finding.Recovery, err error) {
	m, nodes := p.model, float64(p.model.Nodes)
	attempts := nodes / m.Stay(m.CrowdedPhase())
	slots := max(least, windows, min(firstSlots, firstAttempts/attempts))
	if m.MaxAttempts > 0 {
		attempts = min(attempts, nodes*float64(m.MaxAttempts)/m.PacketLife())
	} else if !m.PaysForEveryAttempt() {
		attempts = 1
	}
	for cost := replications * (nodes + min(slots*attempts, nodes*windows)); p.spent+cost <= p.budget; {
		before := p.spent
		if found, err = test(slots); found.Recovers != nil || err != nil {
			return found, err
		}
		factor := min((p.budget-p.spent)/(p.spent-before), input.MaxSlots/2/slots)
		if factor < 1.5 {
			break
		} else if factor > 20 { // short of that, one long run says more than two
			factor = 4
		}
		slots, cost = slots*factor, 0
	}
	found.Needs = min(input.MaxSlots, max(found.Needs, moreBudget*p.budget, moreBudget*replications*windows*nodes))
	return found, nil
}

// settling returns the slots in which the phases of a network forget how they began, given
// what it was seen to do.
func (p *probe) settling(seen fastsim.Tally) float64 {
	m := p.model
	return diagnose.SlowestStay(m, seen) * (settlingStays + handOvers*m.Channels()/float64(m.Nodes))
}

// quarters returns each replication's tally from one quarter of its run up to another.
func quarters(counts []fastsim.Counts, from, to int) []fastsim.Counts {
	parts := make([]fastsim.Counts, len(counts))
	for i, c := range counts {
		for _, window := range c.Windows[from*windows/4 : to*windows/4] {
			parts[i].Tally = parts[i].Then(window)
		}
	}
	return parts
}

func atLeast(e infer.Estimate) float64 { return e.Mean - e.HalfWidth(alpha) }

func atMost(e infer.Estimate) float64 { return e.Mean + e.HalfWidth(alpha) }
