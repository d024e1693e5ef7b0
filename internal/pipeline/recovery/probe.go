package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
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
	return &probe{network: config.Network, model: model.OfNetwork(config.Network), seed: config.Seed, options: options, budget: float64(max(LeastBudget, budget))}
}

// run counts some replications from their first slot. Nodes that start busy are out of step, as
// they would be after an outage. In step they leave gaps, and so carry more for a long time.
func (p *probe) run(ctx context.Context, config fastsim.Config, slots float64, count int) ([]fastsim.Counts, error) {
	config = model.WithStaggeredStart(config)
	config.Seed, config.Windows, config.Slots = p.seed, windows, int64(math.Ceil(slots/windows))*windows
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

// runFrom is run for the network as it is, with some packets at each node. A saturated class's packets
// are no backlog and no loss, though their attempts crowd the channels.
func (p *probe) runFrom(ctx context.Context, packets int, slots float64, count int) ([]fastsim.Counts, error) {
	counts, err := p.run(ctx, fastsim.Config{Network: p.network, Start: fastsim.Start{Backlog: packets}}, slots, count)
	less := func(t *fastsim.Tally, own fastsim.Tally) {
		t.Arrivals, t.Losses, t.Backlog = t.Arrivals-own.Arrivals, t.Losses-own.Losses, t.Backlog-own.Backlog
		t.BusySlots, t.PacketSlots = t.BusySlots-own.BusySlots, t.PacketSlots-own.PacketSlots
	}
	for class, c := range p.model.Classes {
		for i := 0; c.IsSaturated() && i < len(counts); i++ {
			own := counts[i].Classes[class]
			counts[i].InitialBacklog -= own.InitialBacklog
			for w := range own.Windows {
				less(&counts[i].Windows[w], own.Windows[w])
			}
		}
	}
	return counts, err
}

// lengthen calls a test with ever more slots, from at least some, until it decides or the budget is spent.
func (p *probe) lengthen(least float64, test func(slots float64) (finding.Recovery, error)) (found finding.Recovery, err error) {
	m, nodes := p.model, float64(p.model.Nodes)
	crowd := func(m model.Model) float64 { return float64(m.Nodes) / m.Stay(m.CrowdedPhase()) }
	slots := max(least, windows, min(firstSlots, firstAttempts/m.Sum(crowd)))
	attempts := m.Sum(func(m model.Model) float64 {
		if m.MaxAttempts > 0 {
			return min(crowd(m), float64(m.Nodes)*float64(m.MaxAttempts)/m.PacketLife())
		} else if !m.PaysForEveryAttempt() {
			return 1
		}
		return crowd(m)
	})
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
func (p *probe) settling(seen []fastsim.Counts) (slots float64) {
	for class := range p.model.Each() {
		if m, own := p.model.Of(class), measure.Total(measure.OfClass(seen, class)); own.Attempts+own.BusySlots > 0 || m.IsUniform() {
			slots = max(slots, diagnose.SlowestStay(m, own)*(settlingStays+handOvers*m.Channels()/float64(p.model.Nodes)))
		}
	}
	return slots
}

// quarters returns each replication's tally from one quarter of its run up to another.
func quarters(counts []fastsim.Counts, from, to int) []fastsim.Counts {
	parts := make([]fastsim.Counts, len(counts))
	for i, c := range counts {
		parts[i] = measure.Reshape(c, func(c fastsim.Counts) fastsim.Counts {
			return fastsim.Counts{Tally: measure.Join(c.Windows[from*windows/4 : to*windows/4])}
		})
	}
	return parts
}

func atLeast(e infer.Estimate) float64 { return e.Mean - e.HalfWidth(alpha) }

func atMost(e infer.Estimate) float64 { return e.Mean + e.HalfWidth(alpha) }
