package plain

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// never is the time of an event that is not going to happen.
var never = math.Inf(1)

// network is the whole state of one replication.
type network struct {
	config  fastsim.Config
	random  stream
	classes []*class
	nodes   []*node
	backlog int64 // the packets queued at all nodes
	record  record
	// timesAccess says that the access delay of each packet is recorded.
	timesAccess bool
	measuresAge bool
	nextLook    float64 // in continuous time, when the ages are next recorded

	steering *steering // nil unless the receiver steers
	cell     *cell     // nil unless the network is a LoRaWAN cell
	// stop ends the replication with an error.
	stop context.CancelCauseFunc

	// now is the time at which a packet that arrives is stamped, and departureTime is the time at which a packet
	// that succeeds is delivered. They are the start and the end of the current slot. Without slots they are equal.
	now, departureTime float64
	isWarmingUp        bool // used in continuous time only

	senders          []*node // the nodes that send in the current slot, or the current step of carrier sensing
	sendersByChannel []int   // how many of the senders picked each channel
	survivors        []*node // memory for collisionSurvivors
	captureRatio     float64 // the capture threshold, on a linear scale
}

// node is one sender and its queue. The first packet in the queue is the head-of-line packet.
type node struct {
	class *class
	queue []float64 // the arrival time of each packet, oldest first

	failures        int     // the failed attempts of the head-of-line packet
	timeAtHead      float64 // the slots that the head-of-line packet has spent at the head so far
	sendProbability float64 // the class's send probability for the current phase, kept to save computing it
	silentSlots     int64   // the slots that must pass before the node may send
	barred          bool    // in a slotted burst, access barring has put off the first attempt

	values   values // those of a protocol in which each node decides for itself
	owesWait bool   // that protocol's wait for the next attempt has yet to be drawn

	onAir        bool    // an attempt has begun, and has not been settled
	attemptBegan float64 // the time at which the latest attempt began
	decoded      bool    // in a round, the receiver has decoded some copy of the node's packet
	wasHeard     bool    // the receiver has the head-of-line packet, which may still have repeats to send
	delay        float64 // the slots until that packet was first heard
	newestHeard  float64 // the time at which the newest packet that the receiver has was made

	// nextArrival is the time of the next packet. Random traffic in slots tosses a coin instead.
	nextArrival float64
	// nextTick is when a periodic node's timer fires next. The packet arrives later by a random jitter.
	nextTick float64

	channel int     // the channel of the latest attempt
	power   float64 // the received power of the latest attempt, on a linear scale
	radio   radio   // used by unslotted access only
	device  *device // nil unless the network is a LoRaWAN cell

	// These go back to when measuring began.
	successes    int64 // the packets that were heard
	hasDelivered bool  // some packet has left as a success
}

func (node *node) hasPacket() bool { return len(node.queue) > 0 }

// phase returns the stage of backoff of the head-of-line packet: its failures, up to the cutoff.
func (node *node) phase() int { return min(node.failures, node.class.Cutoff) }

// newNetwork returns a replication of a valid configuration, at time 0.
func newNetwork(config fastsim.Config, protocols protocols, replication int, stop context.CancelCauseFunc) *network {
	n := &network{
		config:           config,
		random:           newStream(config.Seed, replication),
		measuresAge:      config.Observe.Age,
		stop:             stop,
		sendersByChannel: make([]int, max(1, config.Channels)),
		captureRatio:     fromDecibels(config.CaptureDB),
	}
	for _, parameters := range networksOf(config) {
		parameters = withLoRaWANBackoff(parameters, config.Burst)
		protocol := protocols[parameters.Protocol]
		class := newClass(parameters, config.Start, protocol)
		class.isBackground = config.IsBurst() && (class.Load > 0 || class.saturated)
		n.classes = append(n.classes, class)
		namesAge := protocol != nil && protocol.namesAge
		if parameters.Age || namesAge && !config.IsBurst() {
			n.measuresAge = true
		}
	}
	// If the receiver steers, every class has the same protocol.
	if first := n.classes[0]; first.protocol != nil && !first.hasOwnWaits() {
		n.steering = &steering{protocol: first.protocol, values: n.firstValues(first.protocol, n.classes...)}
	}
	for _, class := range n.classes {
		for range class.Nodes {
			n.addNode(class)
		}
	}
	if isCell(config.Network) {
		n.deploy()
	}
	n.beginRecord()
	return n
}

// addNode adds a node of a class, in the state that the configuration's Start asks for.
func (n *network) addNode(class *class) {
	packets := n.initialPackets(class)
	node := &node{class: class, queue: make([]float64, packets), sendProbability: class.sendProbability(0)}
	n.nodes = append(n.nodes, node)
	n.backlog += int64(packets)
	if class.hasOwnWaits() {
		node.values = n.firstValues(class.protocol, class)
	}

	// A Start says that the head-of-line packet has failed once. With no retries, no packet can be in that state.
	if n.config.Start != (fastsim.Start{}) && class.mostAttempts() != 1 {
		node.failures = 1
		n.retry(node)
	}
	n.backOff(node, 0)

	if class.hasTimers() {
		// The first tick is uniform over one period.
		n.setTimer(node, n.random.Float64()*float64(class.Nodes)/class.Load)
	}
}

// initialPackets returns the packets that each node of a class holds at time 0.
func (n *network) initialPackets(class *class) int {
	switch {
	case class.saturated:
		return 1
	case class.Buffer > 0:
		return min(n.config.Start.Backlog, class.Buffer)
	default:
		return n.config.Start.Backlog
	}
}

func (n *network) isSlotted() bool { return n.config.Access == "" || n.config.Access == "slotted" }

func (n *network) isUnslotted() bool { return n.config.Access == "unslotted" }

// slotLimit returns the most slots that may be measured. A configuration that sets no limit gets the longest run
// that any configuration may ask for.
func (n *network) slotLimit() int64 {
	const longestRun = 1e15
	if n.config.Slots == 0 {
		return longestRun
	}
	return n.config.Slots
}
