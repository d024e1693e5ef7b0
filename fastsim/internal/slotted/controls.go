package slotted

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// longestMeanWait, in slots, keeps every wait far below wheel.Never, where a wait is cut short and its mean is off.
	longestMeanWait = 1 << 40
	// widestClashWindow bounds the slots of the calendar that are searched for the expectation of one draw.
	widestClashWindow = 2048
	// tabulatedSenders bounds the table of success probabilities.
	tabulatedSenders = 1024
)

// controls computes a run's control variates. Each compares one kind of random draw with its expectation: the arrivals,
// the waits, or a sender's luck at the receiver. The expectations are worked out from the model, and not from the
// tables that the engine samples, so a control whose mean is not zero shows a fault in the engine.
type controls struct {
	record.ControlTable
	spec         record.Spec
	meanWaits    []float64 // by phase, in slots
	successProbs []float64 // of one sender, by the number of other senders in its slot

	class     *nodes.Class // the only one of the network
	calendar  *wheel.Wheel
	failures  []uint32 // by node: its head's failures
	now       int64    // the present slot
	senderDue int64    // 1 if the present slot had a sender before its arrivals, and otherwise 0

	windowStart int64 // the first slot of the window
	sums        [record.MaxGroups]groupSums
	present     [record.MaxGroups]record.Amount // the busy nodes and their packets now

	// These count, over the window, the arrivals that may collide at once.
	arrivalPairs       float64 // pairs of arrivals in one slot
	arrivalsWithSender float64 // arrivals in a slot that already has a sender
	slotsWithSender    float64 // the slots that had a sender before their arrivals
}

// groupSums holds a window's sums for the nodes in one group of phases.
type groupSums struct {
	queueings     record.Amount // arrivals at these nodes, and the packets that those arrivals found
	exposure      record.Amount // the slots in which these nodes, and their packets, could meet an arrival
	waits         drawSum
	waitsByBehind drawSum // each wait times the packets behind its head
	clashes       drawSum // waits that end in a slot that already has a sender
	successes     drawSum
}

// drawSum totals some random draws, and their expectations.
type drawSum struct{ observed, expected float64 }

func (d *drawSum) add(observed, expected float64) {
	d.observed += observed
	d.expected += expected
}

// newControls returns nil if the run does not ask for control variates, or cannot have them.
func newControls(spec record.Spec) *controls {
	lastPhase := spec.Backoff.Cutoff
	if spec.MaxAttempts > 0 {
		lastPhase = spec.MaxAttempts - 1
	}
	isSupported := spec.Classes == nil && spec.HasMemorylessTraffic() && lastPhase < record.MaxControlledPhases
	if !spec.Observe.Controls || !isSupported || !spec.HasPlainNodes() {
		return nil
	}
	c := &controls{ControlTable: record.NewControlTable(lastPhase), spec: spec}
	growth := 1.0
	for phase := range lastPhase + 1 {
		mean := meanWait(spec.Backoff, phase, growth)
		if mean >= longestMeanWait || math.IsNaN(mean) {
			return nil
		}
		c.meanWaits = append(c.meanWaits, mean)
		if phase < spec.Backoff.Cutoff {
			growth /= spec.Backoff.Factor
		}
	}
	c.failures = make([]uint32, spec.Nodes)
	return c
}

// meanWait returns the mean wait in a phase, in slots. By that phase, backing off has multiplied the window, or divided
// the send probability, by growth.
func meanWait(backoff model.Backoff, phase int, growth float64) float64 {
	switch {
	case backoff.Rule != nil && backoff.Window > 0:
		return (backoff.Rule[min(phase, backoff.Cutoff)] - 1) / 2
	case backoff.Rule != nil:
		return 1/backoff.Rule[min(phase, backoff.Cutoff)] - 1
	case backoff.Window > 0:
		window := math.Round(float64(backoff.Window*growth) + 1e-9) // A tie rounds up.
		return (window - 1) / 2
	}
	return growth/backoff.First - 1
}

// begin starts the first window, for a class whose heads are on a calendar.
func (c *controls) begin(class *nodes.Class, calendar *wheel.Wheel) {
	c.class = class
	c.calendar = calendar
	c.Begin(record.Singly(c.busyNodes))
	c.windowStart = class.Clock
	c.present = [record.MaxGroups]record.Amount{}
	calendar.Each(func(head wheel.Packet) {
		c.failures[head.Node()] = head.Failures()
		c.present[c.GroupOf(int(head.Failures()))].AddNode(float64(class.Packets[head.Node()]))
	})
}

// busyNodes is a [record.BusyNodes]. The phase that it yields is a head's count of failures.
func (c *controls) busyNodes(yield func(phase int, behind uint32) bool) {
	more := true
	c.calendar.Each(func(head wheel.Packet) {
		more = more && yield(int(head.Failures()), c.class.Packets[head.Node()]-1)
	})
}

// beginSlot must be called before the arrivals of each slot that has an arrival or a sender.
func (c *controls) beginSlot(now int64) {
	c.now = now
	c.senderDue = int64(c.calendar.CountOccupied(now, now+1))
	c.slotsWithSender += float64(c.senderDue)
}

// change records nodes and packets that a group gains in the present slot, and that arrivals meet from the next slot
// on. closeWindow counts all that is present as exposed for the whole window, so the slots up to now are subtracted
// here.
func (c *controls) change(group int, gain record.Amount) {
	c.present[group] = c.present[group].Plus(gain, 1)
	c.sums[group].exposure = c.sums[group].exposure.Plus(gain, float64(c.windowStart-c.now-1))
}

// arrived records the number of the slot's arrivals.
func (c *controls) arrived(arrivals int64) {
	c.arrivalPairs += float64(arrivals * (arrivals - 1) / 2)
	c.arrivalsWithSender += float64(arrivals * c.senderDue)
}

// queued records an arrival at a busy node, before the packet is let in or refused.
func (c *controls) queued(node uint32) {
	group := c.GroupOf(int(c.failures[node]))
	packets := c.class.Packets[node]
	c.sums[group].queueings.AddNode(float64(packets))
	if int(packets) != c.spec.Buffer {
		c.change(group, record.Amount{Packets: 1})
	}
}

// drewWait records a head's wait, which starts in the slot from. The head must not be on the calendar yet.
func (c *controls) drewWait(head wheel.Packet, from, wait int64) {
	failures := head.Failures()
	packets := c.class.Packets[head.Node()]
	c.failures[head.Node()] = failures
	group := c.GroupOf(int(failures))
	c.change(group, record.Amount{Nodes: 1, Packets: float64(packets)})

	sums := &c.sums[group]
	mean := c.meanWaits[min(int(failures), c.LastPhase)]
	behind := float64(packets - 1)
	sums.waits.add(float64(wait), mean)
	sums.waitsByBehind.add(float64(behind*float64(wait)), float64(behind*mean))

	// A uniform wait ends in an occupied slot with the probability that is the occupied share of its window.
	window := int64(2*mean) + 1
	if c.spec.Backoff.Window > 0 && window <= widestClashWindow && from+window <= c.now+wheel.Span {
		clashed := c.calendar.CountOccupied(from+wait, from+wait+1)
		occupied := c.calendar.CountOccupied(from, from+window)
		sums.clashes.add(float64(clashed), float64(occupied)/float64(window))
	}
}

// successProb returns the probability that a sender succeeds, given the number of other senders in its slot.
func (c *controls) successProb(others int) float64 {
	return c.spec.Receiver.LoneSuccessProb() * receiver.SurvivalProbability(
		c.spec.Receiver,
		int64(others),
		1/c.spec.Channels(),
	)
}

// attempted records a slot's senders, of which senders[:failed] failed, before the outcome changes their nodes.
func (c *controls) attempted(senders []wheel.Packet, failed int) {
	for others := len(c.successProbs); others < min(len(senders), tabulatedSenders); others++ {
		c.successProbs = append(c.successProbs, c.successProb(others))
	}
	probability := c.successProbs[min(len(senders), tabulatedSenders)-1]
	if len(senders) > tabulatedSenders {
		probability = c.successProb(len(senders) - 1)
	}
	for i, sender := range senders {
		group := c.GroupOf(int(sender.Failures()))
		// The node leaves its group. If it stays busy, drewWait puts it in its next one.
		c.change(group, record.Amount{Nodes: -1, Packets: -float64(c.class.Packets[sender.Node()])})
		c.sums[group].successes.add(float64(variate.OneIf(i >= failed)), probability)
	}
}

// closeWindow adds the window to each control, starts the next window, and returns the controls so far.
func (c *controls) closeWindow(window tally.Tally) []tally.Control {
	slots := float64(window.Slots)
	hasArrivals := !c.spec.IsSaturated()
	if hasArrivals {
		c.recordArrivals(window)
	}
	for group := range c.Groups {
		if hasArrivals {
			c.recordQueues(group, slots)
		}
		c.recordAttempts(group)
	}
	c.windowStart += window.Slots
	c.sums = [record.MaxGroups]groupSums{}
	c.arrivalPairs = 0
	c.arrivalsWithSender = 0
	c.slotsWithSender = 0
	return c.EndWindow(record.Singly(c.busyNodes))
}

// nodeRate returns the probability that one node gets a packet in a slot.
func (c *controls) nodeRate() float64 { return c.spec.Traffic.Load / float64(c.spec.Nodes) }

// recordArrivals records the controls on the arrivals at the whole network.
func (c *controls) recordArrivals(window tally.Tally) {
	load := c.spec.Traffic.Load
	slots := float64(window.Slots)
	c.Record("arrivals", 0, tally.EventCount, float64(window.Arrivals), load*slots)
	c.Record("arrivals, by others in their slot", 0, tally.QueueSum, c.arrivalPairs, load*(load-c.nodeRate())/2*slots)
	c.Record("arrivals with a sender due", 0, tally.EventCount, c.arrivalsWithSender, load*c.slotsWithSender)
}

// recordQueues records the controls on the queues of one group, for a window of the given slots.
func (c *controls) recordQueues(group int, slots float64) {
	sums := &c.sums[group]
	exposure := sums.exposure.Plus(c.present[group], slots)
	rate := c.nodeRate()
	c.Record("queueings", group, tally.EventCount, sums.queueings.Nodes, rate*exposure.Nodes)
	c.Record("queueings, by packets behind", group, tally.QueueSum,
		sums.queueings.Packets-sums.queueings.Nodes, rate*(exposure.Packets-exposure.Nodes))
	c.recordDraws("waits, by packets behind", group, tally.QueueSum, sums.waitsByBehind)
}

// recordAttempts records the controls on the waits and the successes of one group.
func (c *controls) recordAttempts(group int) {
	sums := &c.sums[group]
	c.recordDraws("waits", group, tally.QueueSum, sums.waits)
	if c.spec.Backoff.Window > 0 {
		c.recordDraws("waits that end with another", group, tally.EventCount, sums.clashes)
	}
	// A plain receiver draws nothing. Senders that are decoded together succeed or fail together, which is more noise
	// than the audit of a count allows.
	if !c.spec.Receiver.IsPlain() && c.spec.Receiver.Decode == 1 {
		c.recordDraws("successes, given the senders", group, tally.EventCount, sums.successes)
	}
}

func (c *controls) recordDraws(name string, group int, kind tally.ControlKind, draws drawSum) {
	c.Record(name, group, kind, draws.observed, draws.expected)
}
