package slotted

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// controls each set one kind of draw against its mean: an arrival, a wait, or a sender's luck
// with the receiver. The means are worked out from the model, apart from the tables that are sampled.
type controls struct {
	record.Sheet
	spec     record.Spec
	meanWait []float64 // by phase
	succeeds []float64 // the chance of that, by the other senders in the slot

	origin int64 // the first slot of the window
	sums   [record.MostGroups]groupSums
	held   [record.MostGroups]record.Amount // the busy nodes
	// Arrivals that may collide at once: two in one slot, or one in a slot with a sender due.
	pairs, intoDue, dueSlots float64
}

// groupSums holds a window's draws for the nodes in one group of phases.
type groupSums struct {
	queueings, exposure record.Amount // arrivals at them, and their slots of being open to one
	waits, queuedWaits  drawn         // the second is weighed by the packets behind the head
	clashes             drawn         // waits that end in a slot that already has a sender
	successes           drawn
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

// newControls returns nil if the run has none.
func newControls(spec record.Spec) *controls {
	b, last := spec.Backoff, spec.Backoff.Cutoff
	if spec.MaxAttempts > 0 {
		last = spec.MaxAttempts - 1
	}
	if !spec.Observe.Controls || last >= record.MostControlledPhases || spec.Traffic.Arrivals == model.Periodic {
		return nil
	}
	c := &controls{Sheet: record.NewSheet(last), spec: spec}
	for phase, stretched := 0, 1.0; phase <= last; phase++ {
		mean := stretched/b.First - 1
		if b.Window > 0 {
			mean = (math.Round(float64(float64(b.Window)*stretched)+1e-9) - 1) / 2
		}
		switch {
		case b.Rule != nil && b.Window > 0:
			mean = (b.Rule[min(phase, b.Cutoff)] - 1) / 2
		case b.Rule != nil:
			mean = 1/b.Rule[min(phase, b.Cutoff)] - 1
		}
		if !(mean < longestMeanWait) {
			return nil
		}
		if c.meanWait = append(c.meanWait, mean); phase < b.Cutoff {
			stretched /= b.Factor
		}
	}
	return c
}

func (c *controls) begin(now int64, nodes record.BusyNodes) {
	c.Begin(nodes)
	c.origin, c.held = now, [record.MostGroups]record.Amount{}
	for phase, behind := range nodes {
		c.held[c.GroupOf(phase)].Add(1, float64(behind)+1)
	}
}

// change notes nodes and packets that a group gains in a slot. Arrivals meet them from the next.
func (c *controls) change(now int64, group int, by record.Amount) {
	c.held[group] = c.held[group].Plus(by, 1)
	c.sums[group].exposure = c.sums[group].exposure.Plus(by, float64(c.origin-now-1))
}

// received notes a slot's arrivals, and whether a sender was due before they came.
func (c *controls) received(arrivals int64, due int) {
	c.pairs += float64(arrivals * (arrivals - 1) / 2)
	c.intoDue += float64(arrivals * int64(due))
	c.dueSlots += float64(due)
}

func (c *controls) queued(now int64, failures, packets uint32) {
	group := c.GroupOf(int(failures))
	c.sums[group].queueings.Add(1, float64(packets))
	if int(packets) != c.spec.Buffer {
		c.change(now, group, record.Amount{Packets: 1})
	}
}

func (c *controls) booked(now int64, due *wheel.Wheel, failures, packets uint32, from, wait int64) {
	group, mean := c.GroupOf(int(failures)), c.meanWait[min(int(failures), c.LastPhase)]
	c.change(now, group, record.Amount{Nodes: 1, Packets: float64(packets)})
	sums, behind := &c.sums[group], float64(packets-1)
	sums.waits.add(float64(wait), mean)
	sums.queuedWaits.add(float64(behind*float64(wait)), float64(behind*mean))
	if window := int64(2*mean) + 1; c.spec.Backoff.Window > 0 && window <= furthestClash && from+window <= now+wheel.Span {
		sums.clashes.add(float64(due.Occupied(from+wait, from+wait+1)), float64(due.Occupied(from, from+window))/float64(window))
	}
}

// usualSenders bounds the table of their chances.
const usualSenders = 1024

func (c *controls) successAmong(others int) float64 {
	return c.spec.Receiver.Heard() * receiver.Clear(c.spec.Receiver, int64(others), 1/c.spec.Channels())
}

func (c *controls) attempted(now int64, senders []wheel.Packet, failed int, packets []uint32) {
	for others := len(c.succeeds); others < min(len(senders), usualSenders); others++ {
		c.succeeds = append(c.succeeds, c.successAmong(others))
	}
	chance := c.succeeds[min(len(senders), usualSenders)-1]
	if len(senders) > usualSenders {
		chance = c.successAmong(len(senders) - 1)
	}
	for i, p := range senders {
		group := c.GroupOf(int(p.Failures()))
		c.change(now, group, record.Amount{Nodes: -1, Packets: -float64(packets[p.Owner()])})
		c.sums[group].successes.add(float64(min(1, max(0, i+1-failed))), chance)
	}
}

// closeWindow adds a window to each control.
func (c *controls) closeWindow(window tally.Tally, nodes record.BusyNodes) []tally.Control {
	load, slots, random := c.spec.Traffic.Load, float64(window.Slots), !c.spec.IsSaturated()
	rate := load / float64(c.spec.Nodes)
	if random {
		c.Record("arrivals", 0, tally.EventCount, float64(window.Arrivals), load*slots)
		c.Record("arrivals, by others in their slot", 0, tally.QueueSum, c.pairs, load*(load-rate)/2*slots)
		c.Record("arrivals with a sender due", 0, tally.EventCount, c.intoDue, load*c.dueSlots)
	}
	for g, sums := range c.sums[:c.Groups] {
		if random {
			exposure := sums.exposure.Plus(c.held[g], slots)
			c.Record("queueings", g, tally.EventCount, sums.queueings.Nodes, rate*exposure.Nodes)
			c.Record("queueings, by packets behind", g, tally.QueueSum, sums.queueings.Packets-sums.queueings.Nodes, rate*(exposure.Packets-exposure.Nodes))
			c.Record("waits, by packets behind", g, tally.QueueSum, sums.queuedWaits.observed, sums.queuedWaits.expected)
		}
		c.Record("waits", g, tally.QueueSum, sums.waits.observed, sums.waits.expected)
		if c.spec.Backoff.Window > 0 {
			c.Record("waits that end with another", g, tally.EventCount, sums.clashes.observed, sums.clashes.expected)
		}
		// Senders that are decoded together succeed or fail together, which is more noise than an audit allows a count.
		if !c.spec.Receiver.IsPlain() && c.spec.Receiver.Decode == 1 {
			c.Record("successes, given the senders", g, tally.EventCount, sums.successes.observed, sums.successes.expected)
		}
	}
	c.origin, c.sums, c.pairs, c.intoDue, c.dueSlots = c.origin+window.Slots, [record.MostGroups]groupSums{}, 0, 0, 0
	return c.EndWindow(nodes)
}
