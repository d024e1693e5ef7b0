package fastsim

import (
	"context"
	"errors"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/continuous"
	"github.com/alohabench/alohabench/fastsim/internal/slotted"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Outage runs a network whose receiver can go down. It samples the same process as [Run], and
// its draws do not depend on how a replication is cut into walks. It is not safe for concurrent use.
type Outage struct {
	engine interface {
		engine
		SetDown(bool)
	}
	standing int64 // the packets of saturated classes, which are no backlog
}

var errNoOutage = errors.New("an Outage must come from NewOutage")

// NewOutage returns replication 0 of a network, empty, with its receiver up.
func NewOutage(network Network, seed uint64) (*Outage, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	o, spec := new(Outage), specOf(Config{Network: network, Seed: seed})
	// The engine for coins has no receiver of its own to turn off.
	switch {
	case spec.Access != model.Slotted:
		o.engine = continuous.New(spec)
	case spec.Classes != nil:
		o.engine = slotted.NewMixed(spec)
	default:
		o.engine = slotted.New(spec)
	}
	o.Begin(0)
	o.standing = o.engine.Books().Backlog
	return o, nil
}

// Begin starts a replication: the network is empty, and its receiver up.
func (o *Outage) Begin(replication int) {
	if o.SetDown(false); o.engine != nil {
		o.engine.Begin(replication)
	}
}

// SetDown makes every attempt fail from the next slot on, or ends that. Without slots those
// are the attempts that end, and with sensing the steps that begin, while it is down.
func (o *Outage) SetDown(down bool) {
	if o.engine != nil {
		o.engine.SetDown(down)
	}
}

// Walk simulates up to a number of slots, and ends early, with reached, at the first end of a slot or an
// attempt with a backlog of at most a level. A negative level is never reached, and a saturated
// class's packets are no backlog. It fills the Tally and the Classes' tallies. If the level was reached
// within a slot, Unused is the rest of that slot, and Losses leave it out.
func (o *Outage) Walk(ctx context.Context, level, slots int64) (counts Counts, reached bool, err error) {
	if o.engine == nil {
		return counts, false, errNoOutage
	}
	log := o.engine.Books()
	counts.Classes = make([]Counts, len(log.Classes))
	reached = log.Backlog-o.standing <= level
	for !reached && counts.Slots < slots && log.Err == nil {
		if err := ctx.Err(); err != nil {
			return counts, false, err
		}
		if level < 0 {
			o.engine.Simulate(slots - counts.Slots)
		} else {
			o.engine.SimulateWithin(level+o.standing-log.Backlog, math.MaxInt64, slots-counts.Slots)
		}
		counts.Tally = counts.Then(log.UntilFall())
		for i, class := range log.Classes {
			counts.Classes[i].Tally = counts.Classes[i].Then(class.UntilFall())
		}
		if fall := log.Stretch.Fall; fall.At > 0 {
			counts.Unused = float64(log.Last.Slots) - fall.At
		}
		reached = log.Stretch.Fall.At > 0 || log.Backlog-o.standing <= level
	}
	counts.Backlog = log.Backlog - o.standing
	for i, class := range log.Classes {
		counts.Classes[i].Backlog = class.Backlog
	}
	return counts, reached, log.Err
}
