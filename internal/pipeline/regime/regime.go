package regime

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Regime is how a network, or one class of it, fares in a stretch of a run.
type Regime uint8

// The regimes.
const (
	// Working means that nothing is piling up. The network may still lose packets.
	Working Regime = iota
	// Moving means that the backlog rises or falls by more than chance, with no jam or collapse yet.
	Moving
	// Jammed means that the backlog keeps itself going, and makes the network lose packets.
	Jammed
	// Collapsed means that the backlog has overwhelmed the network, and packets pile up behind it.
	Collapsed
)

// Fails reports whether the regime is Jammed or Collapsed.
func (r Regime) Fails() bool { return r == Jammed || r == Collapsed }

// Stretch is the evidence from a stretch of a run, about a network or one class of it.
// A field that is zero or NaN is no evidence of trouble.
type Stretch struct {
	Model    model.Model // of the nodes that are judged
	Channels Channels    // of the whole network

	BusyShare float64 // the mean share of the nodes that had a packet
	LossShare float64 // the share of the arriving packets that were lost

	// Stranded is how many more packets were left behind at the end than at the start. Whether
	// that is more than chance is judged from the Arrivals.
	Stranded, Arrivals float64
	// KnownToGrow means that another test has shown the backlog to grow, however slowly.
	KnownToGrow bool
}

// Regime classifies the stretch. A collapse and a jam each need a cause and an effect.
//
// Nodes are swamped if nearly all are busy. Channels are overloaded if they have more senders than
// give the most throughput, and gridlocked if they have so many that next to nothing gets through.
//
// In a collapse, the nodes are swamped or the channels gridlocked, and packets pile up. A small
// network is often swamped for a while, so the pile must be larger than chance could make it.
//
// In a jam, buffers or a retry limit stop the pile from growing, so the effect is a notable loss.
// The cause is that retries overload the channels, or keep the nodes from ever being idle.
//
// Nodes that want only their newest packet delivered are meant to be busy, and their information is freshest with the
// channels at their peak. They are jammed only once retries sustain themselves, which leaves it far staler.
func (s Stretch) Regime() Regime {
	pilesUp := s.KnownToGrow || IsBeyondChance(s.Stranded, s.Arrivals)
	heldUpByRetries := s.Channels.Overloaded || (s.isSwamped() && HasRetries(s.Model))
	if s.Model.WantsOnlyNewest() {
		heldUpByRetries = s.Channels.Overloaded && s.Channels.Contention >= SelfSustaining
	}
	switch {
	case pilesUp && (s.isSwamped() || s.Channels.Gridlocked):
		return Collapsed
	case heldUpByRetries && s.LossShare >= NotableLoss:
		return Jammed
	case pilesUp || s.isDraining():
		return Moving
	}
	return Working
}

// isSwamped reports whether a backlog keeps nearly every node busy. Nodes that are rid of each packet
// in the slot in which it came have no backlog, and are busy only with fresh packets. So are nodes that want
// only their newest packet delivered.
func (s Stretch) isSwamped() bool {
	return s.BusyShare >= swampedBusyShare && !s.Model.EndsEmpty() && !s.Model.WantsOnlyNewest()
}

// isDraining reports whether the backlog fell by more than chance.
func (s Stretch) isDraining() bool { return IsBeyondChance(-s.Stranded, s.Arrivals) }

// IsBeyondChance reports whether some packets are more than the noise in a Poisson count of arrivals.
func IsBeyondChance(packets, arrivals float64) bool {
	return packets > chanceDeviations*math.Sqrt(arrivals)
}

// IsOftenJammed reports whether jams that come and go, and take up some share of the time, make a
// network count as jammed.
func IsOftenJammed(timeShare float64) bool { return timeShare >= oftenJammedShare }

// Of classifies a tally of a whole network.
func Of(network model.Model, counted tally.Tally) Regime { return StretchOf(network, counted).Regime() }

// StretchOf returns the evidence in a tally of some nodes, as if they had the channels to themselves.
func StretchOf(nodes model.Model, counted tally.Tally) Stretch {
	return Stretch{
		Model:     nodes,
		Channels:  ChannelsOf(nodes, counted),
		BusyShare: counted.BusySlots / float64(counted.Slots) / float64(nodes.Nodes),
		LossShare: float64(counted.Losses) / float64(counted.Arrivals),
		Stranded:  float64(counted.Arrivals - counted.Successes - counted.Losses),
		Arrivals:  float64(counted.Arrivals),
	}
}

// stretchOfClass returns the evidence about one class. Its nodes and packets are judged by its own
// tally, and the channels by the whole network's.
func stretchOfClass(network model.Model, class int, own, whole tally.Tally) Stretch {
	stretch := StretchOf(network.OfClass(class), own)
	// A class can gridlock itself beside a saturated one, where the whole network is never said to.
	gridlocksItself := stretch.Channels.Gridlocked
	stretch.Channels = ChannelsOf(network, whole)
	stretch.Channels.Gridlocked = stretch.Channels.Gridlocked || gridlocksItself
	return stretch
}

// queueingClasses returns the indices of the classes that can have a backlog, which a saturated
// class cannot. A network without classes is its own first class.
func queueingClasses(network model.Model) []int {
	var indices []int
	for index, class := range network.AllClasses() {
		if !class.IsSaturated() {
			indices = append(indices, index)
		}
	}
	return indices
}

// countsOfClass returns one class's part of some counts.
func countsOfClass(counts tally.Counts, class int) tally.Counts {
	if len(counts.Classes) == 0 {
		return counts
	}
	return counts.Classes[class]
}
