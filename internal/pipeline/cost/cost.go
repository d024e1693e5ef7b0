package cost

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Control variates make each event dearer, by these measured factors.
const (
	controlFactorOfCoins = 1.5 // in the fast path for nodes that toss coins
	controlFactorOfRest  = 2.9 // in the general engine
)

const (
	// engineFactorOfRest is how many times as long an event takes in a general engine as in the fast path for coins.
	engineFactorOfRest = 4
	// engineFactorOfExtras is the same for a cell and for nodes that are not plain, which take few shortcuts.
	engineFactorOfExtras = 6
	// The fast path keeps its speed while the nodes spread over up to fewPhases, and then slows in proportion.
	fewPhases = 16
)

// ReplicationOverhead is what a replication costs for its set-up and its statistics, however few packets it has.
const ReplicationOverhead = 1000

// eventsPerPacket is what a packet costs if it gets through at once: its arrival and one attempt.
const eventsPerPacket = 2

// Model prices the runs of one network.
type Model struct {
	network model.Model
	// paysForEveryAttempt is false where an engine draws all the senders of a collision in one go.
	paysForEveryAttempt bool
	rounds              rounds
	cell                cell
}

// Of returns the prices of a network, in the engine that fastsim.Run or a fastsim.Walker gives it.
func Of(network model.Model) Model {
	prices := OfOutage(network)
	prices.paysForEveryAttempt = network.PaysForEveryAttempt()
	return prices
}

// OfOutage returns the prices of a network in a fastsim.Outage, which always uses the general engine.
func OfOutage(network model.Model) Model {
	return Model{network: network, paysForEveryAttempt: true, rounds: roundsOf(network), cell: cellOf(network)}
}

// Events returns the work of the slots that a tally counts, without control variates.
func (c Model) Events(counted tally.Tally) float64 {
	attempts := counted.Attempts
	if !c.paysForEveryAttempt {
		attempts = min(attempts, float64(counted.Slots))
	}
	arrivals := float64(counted.Arrivals)
	return attempts + arrivals + c.receiving(float64(counted.Slots), attempts, arrivals)
}

// receiving returns the work that rounds, or the links of a cell, add to the attempts and the arrivals of some slots.
func (c Model) receiving(slots, attempts, arrivals float64) float64 {
	return c.rounds.events(slots, attempts, arrivals) + c.cell.events(slots, attempts)
}

// ControlFactor returns how many times as long a slot takes when control variates are collected.
func (c Model) ControlFactor() float64 {
	if c.network.TossesCoins() {
		return controlFactorOfCoins
	}
	return controlFactorOfRest
}

// EngineFactor returns about how many times as long an event takes as one in the fast path for coins,
// with few phases.
func (c Model) EngineFactor() float64 {
	if c.network.SuitsCoinsEngine() {
		return min(max(1, float64(c.network.CrowdedPhase())/fewPhases), engineFactorOfRest)
	}
	if !c.network.HasPlainNodes() || c.network.IsCell() {
		return engineFactorOfExtras
	}
	return engineFactorOfRest
}

// Start returns the work of setting up one replication, which visits every node and deploys a cell.
func (c Model) Start() float64 { return float64(float64(c.network.Nodes) * (1 + c.cell.perDevice)) }

// staggering returns the work of a staggered start, which takes some nodes that follow a protocol through an outage.
func (c Model) staggering() (work float64) {
	for _, class := range c.network.AllClasses() {
		if class.HasWaitFormula() && class.Traffic.Backlog > 0 {
			work += float64(min(class.Nodes, model.OutageSampleNodes)) * model.MostOutageAttempts / 2
		}
	}
	return work
}

// Replication returns all the work of one replication of a configuration, given the tally of its
// measured slots. The warm-up was not counted, so each of its slots is priced as a measured one.
func (c Model) Replication(config model.Config, measured tally.Tally) float64 {
	events := c.Events(measured)
	work := c.Start() + c.backingOff(config, measured)
	if model.HasStaggeredStart(config) {
		work += c.rounds.beforeStaggered + c.staggering()
	}
	if config.Warmup > 0 {
		work += events * float64(config.Warmup) / float64(max(1, measured.Slots))
	}
	if config.Observe.Controls {
		events *= c.ControlFactor()
	}
	return work + events
}

// Run returns the work of some replications of a configuration.
func (c Model) Run(config model.Config, replications []tally.Counts) float64 {
	var work float64
	for _, counts := range replications {
		if counts.Background != nil {
			work += c.Events(counts.Tally) + OfBackground(config, counts)
		} else {
			work += c.Replication(config, counts.Tally)
		}
	}
	return work
}

// OfBackground returns the work that a background adds to one replication of a burst, with the setting up of every node.
// It is 0 if the burst has none.
func OfBackground(config model.Config, replication tally.Counts) float64 {
	if replication.Background == nil {
		return 0
	}
	return float64(config.Nodes) + float64(replication.Background.Events)
}

// backingOff returns the work that Events leaves out when every node starts busy. A collision that
// moves its senders to a deeper phase has to visit each of them, even in the fast path.
func (c Model) backingOff(config model.Config, measured tally.Tally) float64 {
	if c.paysForEveryAttempt || config.Start == (model.Start{}) && !c.network.IsSaturated() {
		return 0
	}
	unpaidAttempts := measured.Attempts + float64(measured.Arrivals) - c.Events(measured)
	return min(unpaidAttempts, float64(c.network.Nodes)*float64(c.network.CrowdedPhase()))
}

// WorkingSlot forecasts the least work of a slot while the network carries its load.
func (c Model) WorkingSlot() float64 {
	load := c.network.Traffic.Load
	work := eventsPerPacket*load + c.receiving(1, load, load)
	for _, class := range c.network.Classes {
		if class.IsSaturated() {
			work += float64(class.Nodes) / class.DeepestAttemptSlots()
		}
	}
	return work
}

// BackloggedSlot forecasts the work of a slot soon after every node has been given a packet.
// The nodes then back off until they cease to crowd the channels.
func (c Model) BackloggedSlot() float64 {
	return c.busySlot(func(class model.Model) float64 {
		attempts := float64(class.Nodes) / class.CrowdedAttemptSlots()
		if class.MaxAttempts > 0 {
			// A packet that is dropped makes way for one that starts its backoff afresh.
			return min(attempts, float64(class.Nodes)*float64(class.MaxAttempts)/class.PacketLife())
		}
		return attempts
	})
}

// FailingSlot forecasts the work of a slot once every attempt has failed for a long time, as in
// an outage or a collapse. The nodes that have a packet are then in their last phase.
func (c Model) FailingSlot() float64 {
	return c.busySlot(func(class model.Model) float64 {
		attempts := float64(class.Nodes) / class.DeepestAttemptSlots()
		if class.MaxAttempts > 0 && !class.IsSaturated() {
			// No packet is sent more often than the retry limit allows.
			return min(attempts, class.Traffic.Load*float64(class.MaxAttempts))
		}
		return attempts
	})
}

// busySlot returns the work of a slot in which each class makes some attempts.
func (c Model) busySlot(attemptsOf func(class model.Model) float64) float64 {
	if c.network.IsSteered() {
		attemptsOf = crowdedAttempts
	}
	attempts := c.network.SumOverClasses(attemptsOf)
	if !c.paysForEveryAttempt {
		attempts = min(attempts, 1)
	}
	return attempts + c.network.Traffic.Load + c.receiving(1, attempts, c.network.Traffic.Load)
}
