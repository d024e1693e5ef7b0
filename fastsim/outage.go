package fastsim

import (
	"context"
	"errors"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/continuous"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Outage runs a network whose receiver can go down. It samples the same process as [Run], and its draws do not depend
// on how a replication is cut into calls to Walk. It is not safe for concurrent use.
type Outage struct {
	engine generalEngine
	// saturatedPackets is the packets that the nodes of saturated classes always hold. They are left out of a backlog.
	saturatedPackets int64
	// lateStart is the fraction of a slot by which each outage begins late.
	lateStart   float64
	isUnslotted bool
}

var errNoOutage = errors.New("an Outage must come from NewOutage")

// NewOutage returns replication 0 of a network, which is empty and has its receiver up.
func NewOutage(network Network, seed uint64) (*Outage, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	o := &Outage{engine: newGeneralEngine(specOf(Config{Network: network, Seed: seed}))}
	o.isUnslotted = model.OfNetwork(network).Access == model.Unslotted
	o.Begin(0)
	o.saturatedPackets = o.engine.Counters().Backlog
	return o, nil
}

// Begin starts a replication, with the network empty and its receiver up.
func (o *Outage) Begin(replication int) {
	if o.engine != nil {
		o.engine.SetDown(false)
		o.engine.Begin(replication)
	}
}

// SetDown takes the receiver down from the next slot on, or brings it up again. While it is down, every attempt fails.
// With unslotted access, those are the attempts that end while it is down. With sensing, they are those that begin.
func (o *Outage) SetDown(down bool) {
	if engine, isContinuous := o.engine.(*continuous.Engine); isContinuous && down {
		engine.SetDownAfter(o.lateStart)
	} else if o.engine != nil {
		o.engine.SetDown(down)
	}
}

// SetLateStart has each later outage begin a fraction of a slot after the call of SetDown, so that its length need not
// be whole. The fraction is below 1, and must be 0 unless the access is unslotted.
func (o *Outage) SetLateStart(fraction float64) error {
	if fraction != 0 && !(o.isUnslotted && fraction > 0 && fraction < 1) {
		return errors.New("an outage can begin late only by a fraction of a slot, and with unslotted access")
	}
	o.lateStart = fraction
	return nil
}

// Walk simulates at most the given slots. It stops early, and reports reached, when a slot or an attempt ends with a
// backlog of at most level packets. A negative level is never reached. The packets of a saturated class do not count in
// the backlog.
//
// Of the counts, Walk fills in the Tally, and the Tally of each class. If the level was reached within a slot, Unused
// is the rest of that slot, and Losses leaves out the packets that were lost in that rest.
func (o *Outage) Walk(ctx context.Context, level, slots int64) (counts Counts, reached bool, err error) {
	if o.engine == nil {
		return counts, false, errNoOutage
	}
	log := o.engine.Counters()
	counts.Classes = make([]Counts, len(log.ClassLogs))
	reached = o.backlog() <= level
	for !reached && counts.Slots < slots && log.Err == nil {
		if err := ctx.Err(); err != nil {
			return counts, false, err
		}
		if level < 0 {
			o.engine.Simulate(slots - counts.Slots)
		} else {
			o.engine.SimulateWithin(level-o.backlog(), math.MaxInt64, slots-counts.Slots)
		}
		counts.Tally = counts.Then(log.TallyToCrossing())
		for i, class := range log.ClassLogs {
			counts.Classes[i].Tally = counts.Classes[i].Then(class.TallyToCrossing())
		}
		// In continuous time the backlog may reach the level, and rise again before the slot ends.
		crossedAt := log.Stretch.Crossing.At
		if crossedAt > 0 {
			counts.Unused = float64(log.LastTally.Slots) - crossedAt
		}
		reached = crossedAt > 0 || o.backlog() <= level
	}
	counts.Backlog = o.backlog()
	for i, class := range log.ClassLogs {
		counts.Classes[i].Backlog = class.Backlog
	}
	return counts, reached, log.Err
}

// backlog returns the packets in the network, without those of saturated classes.
func (o *Outage) backlog() int64 { return o.engine.Counters().Backlog - o.saturatedPackets }
