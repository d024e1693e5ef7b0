package nodes

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Schedule is an order of events, as the store sees it. It holds the head of every busy node.
type Schedule interface {
	// Clear forgets every head, and sets the schedule's clocks to 0.
	Clear()
	// Start takes a head that is there at time 0. With a stagger, the head has shareLeft of its stay left. With none,
	// it draws a wait.
	Start(head wheel.Packet, stagger *backoff.Stagger, shareLeft float64)
	// Resume takes the head of a saved node, at time 0. The node's ReadyAt is already the timing's ReadyIn.
	Resume(head wheel.Packet, timing record.Timing)
	// EachHead calls see for the head of every busy node. The timing need be right only if the spec Walks.
	EachHead(see func(head wheel.Packet, timing record.Timing))
	// IdleWait returns the ReadyIn of the idle node that a packet names, or 0 if that node waits for nothing.
	IdleWait(node wheel.Packet) int64
}

// Network is the nodes of every class, with the clock and the counters of the whole network.
type Network struct {
	record.Log
	Spec    record.Spec
	Classes []*Class

	schedule   Schedule
	epochStart int64        // the first slot of the engine's epoch
	jam        *jamDetector // nil unless the network has a burst that may be given up

	notesBeginnings bool // some class does
}

// New returns the nodes of a network, whose heads a schedule will hold. It does not call the schedule yet.
func New(spec record.Spec, schedule Schedule) *Network {
	n := &Network{Spec: spec, schedule: schedule, jam: newJamDetector(spec)}
	for i := range spec.AllClasses() {
		log := &n.Log
		if spec.Classes != nil {
			log = new(record.Log)
			n.ClassLogs = append(n.ClassLogs, log)
		}
		n.Classes = append(n.Classes, newClass(n, i, log))
	}
	n.notesBeginnings = slices.ContainsFunc(n.Classes, (*Class).notesBeginnings)
	return n
}

// BeginAttempts calls [Class.BeginAttempt] for some heads that go on the air at the tick now.
func (n *Network) BeginAttempts(heads []wheel.Packet, now int64) {
	if !n.notesBeginnings {
		return
	}
	for _, head := range heads {
		n.ClassOf(head).BeginAttempt(head.Node(), now)
	}
}

// ClassOf returns the class of a packet.
func (n *Network) ClassOf(packet wheel.Packet) *Class { return n.Classes[packet.Class()] }

// Begin puts the nodes and the schedule in the starting state of a replication.
func (n *Network) Begin(replication int) {
	for _, c := range n.Classes {
		c.clearNodes()
	}
	n.restart()
	n.Rekey(n.Spec.Seed, replication)
	for _, c := range n.Classes {
		if c.arrivalTimes != nil {
			c.arrivalTimes.Begin(replication)
		}
		if c.FollowsProtocol() {
			c.protocol.StartNodes()
		}
		c.beginAges(c.Spec.Traffic.Backlog > 0 && c.Spec.Staggered && c.FollowsProtocol())
		if c.Spec.Traffic.Backlog > 0 {
			n.startBusy(c, backoff.NewStagger(c.Spec, replication))
		}
	}
	n.sumBacklogs()
}

// restart forgets every head and count, and sets the clocks to 0. The nodes must be idle.
func (n *Network) restart() {
	n.Restart(0)
	for _, c := range n.Classes {
		c.restart()
	}
	n.epochStart = 0
	if n.jam != nil {
		n.jam.reset()
	}
	n.schedule.Clear()
}

// startBusy gives every node of a class its starting backlog, and schedules their heads. The stagger may be nil.
func (n *Network) startBusy(c *Class, stagger *backoff.Stagger) {
	failures := uint32(c.Spec.StartingFailures())
	shareLeft := 0.0
	for node := range uint32(c.Spec.Nodes) {
		switch {
		case stagger == nil:
		case c.FollowsProtocol():
			failures, shareLeft = stagger.PlaceAfterOutage(c.protocol, node)
		default:
			failures, shareLeft = stagger.Place()
		}
		c.preload(node, uint32(c.Spec.Traffic.Backlog))
		n.schedule.Start(c.Head(node).WithFailures(failures), stagger, shareLeft)
	}
}

// sumBacklogs gives the network the packets that its classes were preloaded with.
func (n *Network) sumBacklogs() {
	for _, log := range n.ClassLogs {
		n.Backlog += log.Backlog
	}
}

// Rekey switches the waits and the arrivals to one of a seed's random streams. The state stays as it is.
func (n *Network) Rekey(seed uint64, stream int) {
	for i, c := range n.Classes {
		c.rekey(variate.ClassSeed(seed, i), stream, n.Clock-n.epochStart)
	}
}

// BeginMeasuring discards what the warm-up recorded, and starts the records that only the measured slots need.
func (n *Network) BeginMeasuring() {
	for _, c := range n.Classes {
		c.ForgetWarmup()
		c.isObserved = c.Observer != nil
		if c.Ages != nil {
			c.Ages.BeginHistogram(n.stamp(), c.newest)
		}
	}
	if n.Spec.Observe.Phases {
		now := n.stamp()
		n.schedule.EachHead(
			func(head wheel.Packet, _ record.Timing) { n.ClassOf(head).staysCountedUntil[head.Node()] = now },
		)
	}
}

// FinishRecords completes the tallies by phase and the histogram of ages, if the replication has reached its end.
func (n *Network) FinishRecords() {
	if n.Clock != n.Spec.Horizon {
		return
	}
	for _, c := range n.Classes {
		if c.Ages != nil {
			c.Ages.EndHistogram(n.stamp(), c.newest)
		}
	}
	if n.Spec.Observe.Phases {
		now := n.stamp()
		n.schedule.EachHead(func(head wheel.Packet, _ record.Timing) { n.ClassOf(head).countStay(head, now) })
	}
}

// stamp returns the present time between two stretches, as a stamp.
func (n *Network) stamp() int64 { return n.Clock * int64(n.Spec.DelayUnits()) }

// TracedQueue returns the queue length of the first node.
func (n *Network) TracedQueue() int64 { return int64(n.Classes[0].Packets[0]) }

// Recount counts the packets at the nodes whose heads are scheduled. It returns an error if that contradicts the
// running counts.
func (n *Network) Recount() (packets int64, err error) {
	found := make([]struct{ heads, packets int64 }, len(n.Classes))
	n.schedule.EachHead(func(head wheel.Packet, _ record.Timing) {
		c := n.ClassOf(head)
		held := c.Packets[head.Node()]
		if held == 0 || held-1 > c.maxBehind {
			err = fmt.Errorf("engine fault: a node that is due to send holds %d packets", held)
		}
		found[head.Class()].heads++
		if c.countsInBacklog() {
			found[head.Class()].packets += int64(held)
		}
	})
	if err != nil {
		return 0, err
	}
	for i, c := range n.Classes {
		if err := c.CheckBacklog(found[i].packets); err != nil {
			return 0, err
		}
		if err := record.CheckBusyNodes(found[i].heads, c.Busy); err != nil {
			return 0, err
		}
		packets += found[i].packets
	}
	return packets, n.CheckBacklog(packets)
}
