package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// A run usually has usualReplications, and always has windowsPerRun.
	usualReplications = 8
	windowsPerRun     = 64

	// The first run has firstSlots, or fewer if a replication would then take over firstWork events.
	firstSlots = 2048
	firstWork  = 2e5
	// Once the budget allows no more than finalGrowth times the last run, it is all spent on one
	// more, since one long run says more than two shorter ones.
	finalGrowth = 12
	// If the shortest run that could decide is within directGrowth times the last, it is made next. It has
	// spareSlots times the slots, since its own counts may call for a little more.
	directGrowth = 10
	spareSlots   = 1.1
	// moreBudget times the work narrows an interval to a quarter, which decides most close calls.
	moreBudget = 16

	// After settlingStays mean stays in a phase, e⁻⁶ of the nodes that began in it are left. After
	// settlingWakeUps nodes have woken from it, a node that held a channel has lost it many times.
	settlingStays   = 6
	settlingWakeUps = 30
	// A protocol's variables are given settlingReturns times the slots in which a probe of its formulas saw them
	// settle.
	settlingReturns = 2
)

// probe makes the runs of one test of recovery, and keeps account of their work.
type probe struct {
	network   fastsim.Network
	fresh     fastsim.Network // for runs from empty; see [probe.startingAs]
	model     model.Model     // of the network, from empty
	simulator simulator
	prices    cost.Model
	budget    *search.Budget // in events
}

func newProbe(network fastsim.Network, budget int64, simulator simulator) *probe {
	network = model.WithoutAge(network)
	fromEmpty := model.OfNetwork(network)
	return &probe{
		network:   network,
		fresh:     network,
		model:     fromEmpty,
		simulator: simulator,
		prices:    cost.Of(fromEmpty),
		budget:    search.NewBudget(cost.Allowance(budget)),
	}
}

// run counts some replications from their first slot, and charges them to the budget. Nodes that
// start busy are out of step, as they would be after an outage. Nodes in step leave gaps between
// their attempts, and so carry too much for a long time.
func (p *probe) run(
	ctx context.Context, config fastsim.Config, slots float64, replications int,
) ([]fastsim.Counts, error) {
	config = model.WithStaggeredStart(config)
	config.Windows = windowsPerRun
	// Each window has whole rounds, so that it counts the departures of all its slots.
	grain := windowsPerRun * p.model.FixedRoundSlots()
	config.Slots = int64(math.Ceil(slots/float64(grain))) * grain
	counts, err := p.simulator.run(ctx, config, replications)
	p.budget.Spend(p.prices.Run(config, counts))
	return counts, err
}

// runFrom runs the network under its own load, with some packets at each node to begin with.
func (p *probe) runFrom(ctx context.Context, packets int, slots float64, replications int) ([]fastsim.Counts, error) {
	config := fastsim.Config{Network: p.network, Start: fastsim.Start{Backlog: packets}}
	if packets == 0 {
		config.Network = p.fresh
	}
	counts, err := p.run(ctx, config, slots, replications)
	for index, class := range p.model.Classes {
		if class.IsSaturated() {
			for i := range counts {
				leaveOutPackets(&counts[i], counts[i].Classes[index])
			}
		}
	}
	return counts, err
}

// leaveOutPackets takes a saturated class's packets out of the whole network's windows. They are
// no backlog and no loss. Their attempts stay, since those crowd the channels.
func leaveOutPackets(whole *fastsim.Counts, saturated fastsim.Counts) {
	whole.InitialBacklog -= saturated.InitialBacklog
	for i, own := range saturated.Windows {
		window := &whole.Windows[i]
		window.Arrivals -= own.Arrivals
		window.Losses -= own.Losses
		window.Backlog -= own.Backlog
		window.BusySlots -= own.BusySlots
		window.PacketSlots -= own.PacketSlots
	}
}

// A question looks at runs of some slots. It leaves Recovers nil if they were too short to decide.
// It then also returns the slots below which it expects no run to decide, or 0 if it cannot say.
type question func(slots float64) (found finding.Recovery, leastSlots float64, err error)

// askUntilDecided asks a question of ever longer runs, from at least some slots, until it is decided
// or the budget is spent. An answer that is still undecided says what budget it Needs.
func (p *probe) askUntilDecided(ctx context.Context, leastSlots float64, ask question) (finding.Recovery, error) {
	return p.askFrom(ctx, p.firstRunOf(leastSlots), ask)
}

// firstRun is the length and the forecast price of a question's first look.
type firstRun struct {
	slots    float64
	work     float64 // in events, of all its replications
	mostWork float64 // the same, if the nodes stay crowded for longer than was forecast
}

// firstRunOf plans a first look of at least some slots.
func (p *probe) firstRunOf(leastSlots float64) firstRun {
	slots := max(
		leastSlots,
		windowsPerRun*float64(p.model.FixedRoundSlots()),
		min(firstSlots, firstWork/p.prices.BackloggedSlot()),
	)
	// The nodes of a backlog soon thin out, so even a long first run is taken to cost no more than
	// one event for each node in each window, or than its arrivals.
	mostFirstWork := windowsPerRun * p.prices.Start()
	whileCrowded := min(slots*p.prices.BackloggedSlot(), mostFirstWork)
	replication := p.prices.Start() + max(whileCrowded, slots*p.model.Traffic.Load)
	return firstRun{
		slots:    slots,
		work:     usualReplications * replication,
		mostWork: usualReplications * max(mostFirstWork, replication),
	}
}

// askFrom is [probe.askUntilDecided] from a first look that has been planned. It makes none that it cannot afford.
func (p *probe) askFrom(ctx context.Context, first firstRun, ask question) (finding.Recovery, error) {
	lengthening := search.Lengthening{First: first.slots, Longest: input.MaxSlots / 2, Budget: p.budget}
	var found finding.Recovery
	if p.budget.Affords(first.work) {
		_, err := lengthening.Run(ctx, func(slots float64) (look search.Look, err error) {
			spentBefore := p.budget.Spent()
			var leastSlots float64
			found, leastSlots, err = ask(slots)
			look.Decided = found.Recovers != nil
			switch {
			case leastSlots >= slots && leastSlots <= directGrowth*slots:
				look.Next = spareSlots * leastSlots
			case p.budget.Left() <= finalGrowth*(p.budget.Spent()-spentBefore):
				look.Next = finalGrowth * slots
			}
			return look, err
		})
		if err != nil || found.Recovers != nil {
			return found, err
		}
	}
	enoughToStart := moreBudget * first.mostWork
	found.Needs = min(input.MaxSlots, max(found.Needs, p.largerBudget(), enoughToStart))
	return found, nil
}

// largerBudget returns the budget that an undecided test asks for, with nothing else to go by.
func (p *probe) largerBudget() float64 {
	return min(max(moreBudget*p.budget.Limit(), cost.UsualAllowance), input.MaxSlots)
}

// settlingSlots returns the slots in which the nodes forget the phases and the variables that they began with,
// if their attempts go on failing as they did in some replications.
func (p *probe) settlingSlots(seen []fastsim.Counts) float64 {
	stays := settlingStays + settlingWakeUps*p.model.Channels()/float64(p.model.Nodes)
	var slots float64
	for index := range p.model.AllClasses() {
		class := p.model.OfClass(index)
		total := measure.Total(measure.OfClass(seen, index))
		// A class that had no packet has nothing to forget.
		if total.Attempts+total.BusySlots > 0 || class.IsUniform() {
			slots = max(slots, stays*diagnose.SlowestStay(class, total))
		}
		if class.Remembers() {
			slots = max(slots, settlingReturns*p.slotsToForget(class, total, measure.Total(seen)))
		}
	}
	return slots
}

// slotsToForget returns the slots in which the variables of a class's protocol move as far as they will, given the
// class's tally and that of the whole network. On crowded channels the nodes have yet to slow down, if they ever do.
// Otherwise they may have yet to speed up.
func (p *probe) slotsToForget(class model.Model, own, whole fastsim.Tally) float64 {
	if regime.ChannelsOf(p.model, whole).Overloaded {
		return class.ClimbSlots()
	}
	idleSlots := max(0, float64(class.Nodes)*float64(own.Slots)-own.BusySlots)
	return max(class.ClimbSlots(), class.ReturnSlots(idleSlots/float64(max(1, own.Successes+own.Losses))))
}

// slotsToSettle returns the slots of a run whose last half, which alone is judged, comes after [probe.settlingSlots].
func (p *probe) slotsToSettle(seen []fastsim.Counts) float64 { return 2 * p.settlingSlots(seen) }

// quarter returns the counts of each replication in one quarter of its run, numbered from 1 to 4.
func quarter(counts []fastsim.Counts, number int) []fastsim.Counts {
	return joinWindows(counts, (number-1)*windowsPerRun/4, number*windowsPerRun/4)
}

// lastHalf returns the counts of each replication in the last half of its run.
func lastHalf(counts []fastsim.Counts) []fastsim.Counts {
	return joinWindows(counts, windowsPerRun/2, windowsPerRun)
}

// joinWindows returns the counts of each replication, and of its classes, in a range of its windows.
func joinWindows(counts []fastsim.Counts, from, to int) []fastsim.Counts {
	parts := make([]fastsim.Counts, len(counts))
	for i, replication := range counts {
		parts[i] = measure.Reshape(replication, func(whole fastsim.Counts) fastsim.Counts {
			return fastsim.Counts{Tally: measure.Join(whole.Windows[from:to])}
		})
	}
	return parts
}
