package fastsim

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// waitControls are the scheduler's controls. Each sets one kind of draw against its mean:
// an arrival, a wait or a channel. As with the engine's, the means are worked out from
// the configuration, apart from the tables that are sampled.
type waitControls struct {
	controlSheet
	config   Config
	meanWait []float64 // by phase

	origin int64 // the first slot of the window
	sums   [mostGroups]groupSums
	held   [mostGroups]amount // the busy nodes
	// Arrivals that may collide at once: two in one slot, or one in a slot with a sender due.
	pairs, intoDue, dueSlots float64
}

// groupSums holds a window's draws for the nodes in one group of phases.
type groupSums struct {
	queueings, exposure amount // arrivals at them, and their slots of being open to one
	waits, queuedWaits  drawn  // the second is weighed by the packets behind the head
	clashes             drawn  // waits that end in a slot that already has a sender
	lone                drawn  // senders that had a channel to themselves
}

type drawn struct{ observed, expected float64 }

func (d *drawn) add(observed, expected float64) {
	d.observed += observed
	d.expected += expected
}

const (
	// longestMeanWait keeps every wait far below wheel.Never, where it would be cut short.
	longestMeanWait = 1 << 40
	// furthestClash bounds the slots that are looked at for one draw.
	furthestClash = 2048
)

// newWaitControls returns nil if the run has none.
func newWaitControls(config Config) *waitControls {
	last := config.Cutoff
	if config.MaxAttempts > 0 {
		last = config.MaxAttempts - 1
	}
	if !config.Observe.Controls || last >= mostControlledPhases {
		return nil
	}
	c := &waitControls{controlSheet: newControlSheet(last), config: config}
	for phase, stretched := 0, 1.0; phase <= last; phase++ {
		mean := stretched/config.firstSend() - 1
		if config.ContentionWindow > 0 {
			mean = (math.Round(float64(float64(config.ContentionWindow)*stretched)+1e-9) - 1) / 2
		}
		if !(mean < longestMeanWait) {
			return nil
		}
		if c.meanWait = append(c.meanWait, mean); phase < config.Cutoff {
			stretched /= config.Q
		}
	}
	return c
}

func (c *waitControls) begin(now int64, stations []station) {
	c.list, c.state, c.origin, c.held = nil, c.readState(stations), now, [mostGroups]amount{}
	for _, node := range stations {
		if node.packets > 0 {
			c.held[c.groupOfPhase(int(node.collisions))].add(1, float64(node.packets))
		}
	}
}

func (c *waitControls) readState(stations []station) []float64 {
	state := c.emptyState()
	for _, node := range stations {
		if node.packets > 0 {
			c.addNode(state, int(node.collisions), node.packets-1)
		}
	}
	return state
}

// change notes nodes and packets that a group gains in a slot. Arrivals meet them from the next.
func (c *waitControls) change(now int64, group int, by amount) {
	c.held[group] = c.held[group].plus(by, 1)
	c.sums[group].exposure = c.sums[group].exposure.plus(by, float64(c.origin-now-1))
}

// received notes a slot's arrivals, and whether a sender was due before they came.
func (c *waitControls) received(arrivals int64, due int) {
	c.pairs += float64(arrivals * (arrivals - 1) / 2)
	c.intoDue += float64(arrivals * int64(due))
	c.dueSlots += float64(due)
}

func (c *waitControls) queued(now int64, node station) {
	group := c.groupOfPhase(int(node.collisions))
	c.sums[group].queueings.add(1, float64(node.packets))
	if int(node.packets) != c.config.Buffer {
		c.change(now, group, amount{packets: 1})
	}
}

func (c *waitControls) attempted(now int64, node station) {
	c.change(now, c.groupOfPhase(int(node.collisions)), amount{-1, -float64(node.packets)})
}

// booked notes a wait that begins some slots after the wheel's present one.
func (c *waitControls) booked(now int64, due *wheel.Wheel, node station, after, wait int64) {
	group, mean := c.groupOfPhase(int(node.collisions)), c.meanWait[min(int(node.collisions), c.lastPhase)]
	c.change(now, group, amount{1, float64(node.packets)})
	sums, behind := &c.sums[group], float64(node.packets-1)
	sums.waits.add(float64(wait), mean)
	sums.queuedWaits.add(float64(behind*float64(wait)), float64(behind*mean))
	if window := int64(2*mean) + 1; c.config.ContentionWindow > 0 && window <= furthestClash && after+window <= wheel.Span {
		sums.clashes.add(float64(due.Occupied(after+wait, after+wait+1)), float64(due.Occupied(after, after+window))/float64(window))
	}
}

func (c *waitControls) dealt(now int64, stations []station, d dealt) {
	// The chance of being alone, by repeated squaring, which gives the same bits everywhere.
	alone, missed := 1.0, 1-1/float64(c.config.Channels)
	for others := int64(len(d.winners)+len(d.losers)) + d.freshWon + d.freshLost - 1; others > 0; others, missed = others/2, missed*missed {
		if others%2 == 1 {
			alone *= missed
		}
	}
	c.sums[0].lone.add(float64(d.freshWon), float64(float64(d.freshWon+d.freshLost)*alone))
	// Those that collided are about to leave phase 0, which no booking has put them in.
	c.change(now, 0, amount{float64(d.freshLost), float64(d.freshLost)})
	for won, senders := range [][]int32{d.losers, d.winners} {
		for _, id := range senders {
			c.sums[c.groupOfPhase(int(stations[id].collisions))].lone.add(float64(won), alone)
		}
	}
}

// closeWindow adds a window to each control.
func (c *waitControls) closeWindow(window Tally, stations []station) {
	n, slots := c.config, float64(window.Slots)
	rate := n.Load / float64(n.Nodes)
	if !n.Start.Saturated {
		c.record("arrivals", 0, EventCount, float64(window.Arrivals), n.Load*slots)
		c.record("arrivals, by others in their slot", 0, QueueSum, c.pairs, n.Load*(n.Load-rate)/2*slots)
		c.record("arrivals with a sender due", 0, EventCount, c.intoDue, n.Load*c.dueSlots)
	}
	for g, sums := range c.sums[:c.groups] {
		if !n.Start.Saturated {
			exposure := sums.exposure.plus(c.held[g], slots)
			c.record("queueings", g, EventCount, sums.queueings.nodes, rate*exposure.nodes)
			c.record("queueings, by packets behind", g, QueueSum, sums.queueings.packets-sums.queueings.nodes, rate*(exposure.packets-exposure.nodes))
			c.record("waits, by packets behind", g, QueueSum, sums.queuedWaits.observed, sums.queuedWaits.expected)
		}
		c.record("waits", g, QueueSum, sums.waits.observed, sums.waits.expected)
		if n.ContentionWindow > 0 {
			c.record("waits that end with another", g, EventCount, sums.clashes.observed, sums.clashes.expected)
		}
		if n.Channels > 1 {
			c.record("successes, given the senders", g, EventCount, sums.lone.observed, sums.lone.expected)
		}
	}
	c.endWindow(c.readState(stations))
	c.origin, c.sums, c.pairs, c.intoDue, c.dueSlots = c.origin+window.Slots, [mostGroups]groupSums{}, 0, 0, 0
}
