package memory

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// MostKept is the most replications whose counts a run holds at once.
const MostKept = 10_000

const (
	// keptOfLongerRun is how many counts a run of over MostKept replications holds: a batch of
	// 1,000, and as many groups of the earlier ones.
	keptOfLongerRun = 2000
	// programBytes covers the program itself.
	programBytes = 32 << 20
	// garbageFactor allows for memory that is no longer used, but has not been collected yet.
	garbageFactor = 2
)

// The bytes that an engine keeps for each node.
const (
	queueBytes      = 4              // the length of its queue
	timerBytes      = 8 + 1          // its timer's offset, and whether it was ever heard
	jitterBytes     = 16             // its next packet, while that is late
	burstBytes      = 8 + 4 + 8      // the time that was drawn for its packet, a place in a count by slot, and the arrival
	scheduleBytes   = 16 + 8 + 2     // its next attempt, a place among a slot's senders, and a channel
	readyBytes      = 8 + 4          // the end of its silence or countdown, and the epoch of that
	signalBytes     = 64             // in pure Aloha, an attempt that is in progress
	copyBytes       = 4 + 4 + 24     // in a round, each copy's place and sender, and its share of the receiver's tables
	timingBytes     = 4 + 4 + 8      // an identity, a starting backlog and a packet's time of arrival
	fairnessBytes   = 4 + 8          // an identity and a count of successes
	deviceBytes     = 48 + 8 + 8 + 8 // in a cell, its place and links, its power and row, and when its head was first heard
	accessBytes     = 8              // the time at which a packet last left it
	phaseBytes      = 8 + 8          // in a general engine, when it woke, and how far its stay in a phase has been counted
	variableBytes   = 8              // one variable of a protocol with a wait
	ageBytes        = 8 + 8          // when its newest delivered packet was made, and when its attempt began
	repeatsBytes    = 8              // when its head was first heard
	displacingBytes = 8 + 8          // when its attempt began, and the stay of a head that was displaced
)

// The bytes of a general engine's queues of events.
const (
	// wheelBytes is for a timing wheel. The engine has one, and so may each class with timers.
	wheelBytes = 300 << 10
	// The calendar queue of continuous time has a link and some buckets for each waiting packet, up to a limit on each.
	linkBytes, mostLinks                       = 24, 1 << 18
	bucketBytes, bucketsPerPacket, mostBuckets = 4, 32, 1 << 21
)

// The bytes that the counts of one replication take, for the network and again for each class.
const (
	totalsBytes    = 504
	windowBytes    = 136
	cellBytes      = 192 // beside the totals and each window of a cell
	recordBytes    = 24  // for each device that a replication of a cell records
	usualWindows   = 8   // what a plan gives a configuration that has none yet
	histogramBytes = 16 << 10
	controlsBytes  = 40 << 10
)

// Workers returns as many of the wanted workers as fit in memory beside the counts of some
// replications. Zero wanted means one for each core. It is an error if not even one worker fits.
func Workers(config fastsim.Config, replications, wanted int, availableBytes int64) (int, error) {
	nodesBytes := bytesPerNode(config) * int64(max(1, config.Nodes))
	workerBytes := garbageFactor * (nodesBytes + eventQueueBytes(model.Of(config)) + receiverBytes(config))
	countsBytes := garbageFactor * CountsBytes(config, replications)
	fitting := (availableBytes - programBytes - countsBytes) / workerBytes
	if fitting >= 1 {
		return int(min(fitting, int64(cmp.Or(wanted, runtime.GOMAXPROCS(0))))), nil
	}

	largerNeed := fmt.Sprintf("%d nodes", config.Nodes)
	if countsBytes > workerBytes {
		largerNeed = fmt.Sprintf("%d replications", replications)
	}
	return 0, fmt.Errorf("%s need about %d MiB of memory, and %d MiB is available",
		largerNeed, (programBytes+countsBytes+workerBytes)>>20, availableBytes>>20)
}

// eventQueueBytes returns what the queues of events take beyond the bytesPerNode.
func eventQueueBytes(network model.Model) int64 {
	if network.SuitsCoinsEngine() {
		return 0
	}
	bytes := int64(wheelBytes)
	for _, class := range network.AllClasses() {
		if class.HasTimers() {
			bytes += wheelBytes
		}
	}
	if network.Access != model.Slotted {
		nodes := int64(network.Nodes)
		bytes += linkBytes*min(nodes, mostLinks) + bucketBytes*min(bucketsPerPacket*nodes, mostBuckets)
	}
	return bytes
}

// bytesPerNode goes by the class that needs most.
func bytesPerNode(config fastsim.Config) int64 {
	return int64(model.Of(config).MaxOverClasses(func(class model.Model) float64 {
		return float64(bytesPerNodeOfClass(class, config.Observe))
	}))
}

func bytesPerNodeOfClass(class model.Model, observed fastsim.Observe) int64 {
	isGeneral := !class.SuitsCoinsEngine()
	isBurst := class.Traffic.Arrivals == model.OnePacketEach
	canQueue := class.Traffic.Load > 0 || class.Traffic.Backlog > 0
	timesPackets := observed.Delays || class.CanLose() || class.Deadline > 0 || class.Access != model.Slotted
	mayAllSendAtOnce := isBurst || class.Traffic.Backlog > 0

	bytes := int64(queueBytes)
	if class.HasWaitFormula() {
		bytes += variableBytes * int64(len(class.Protocol.Variables))
	}
	for _, state := range []struct {
		bytes  int64
		isKept bool
	}{
		{timerBytes, class.HasTimers()},
		{jitterBytes, class.Traffic.Jitter > 0},
		{burstBytes, isBurst},
		{scheduleBytes, isGeneral},
		{readyBytes, class.Access == model.Sensing || class.Silence > 0},
		{signalBytes, class.Access == model.Unslotted && mayAllSendAtOnce},
		{int64(copyBytes * copiesInRound(class)), class.IsSteered()},
		{timingBytes, canQueue && (timesPackets || class.TracksAge())},
		{accessBytes, canQueue && observed.Delays},
		{ageBytes, class.TracksAge()},
		{repeatsBytes, class.Repeats > 0},
		{displacingBytes, class.DropsOldest},
		{phaseBytes, observed.Phases && isGeneral},
		{deviceBytes, class.IsCell()},
		{fairnessBytes, observed.Fairness},
	} {
		if state.isKept {
			bytes += state.bytes
		}
	}
	return bytes
}

// copiesInRound returns the mean copies that a node sends in a round, if the receiver steers its protocol. The places
// of a round take no memory of their own, however many they are.
func copiesInRound(class model.Model) float64 {
	if !class.IsSteered() {
		return 0
	}
	return class.Protocol.Profile().Copies
}

// CountsBytes estimates the memory that the counts of a run take.
func CountsBytes(config fastsim.Config, replications int) int64 {
	bytes := totalsBytes + windowBytes*int64(max(usualWindows, config.Windows))
	if config.Observe.Delays {
		bytes += 2 * histogramBytes // of the delay and of the access delay
	}
	if model.Of(config).MeasuresAge {
		bytes += 4 * histogramBytes // No bin is empty between the least age and the greatest.
	}
	if config.Observe.Controls {
		bytes += controlsBytes
	}
	if model.PointOf(config).IsCell() {
		bytes += cellBytes * int64(1+max(usualWindows, config.Windows))
	}
	if replications > MostKept {
		replications = keptOfLongerRun
	}
	var records int64
	if nodes := int64(config.Nodes); config.Observe.Devices {
		records = max(nodes, min(nodes*int64(replications), tally.MostDeviceRecords))
	}
	return bytes*int64(replications)*int64(1+len(config.EachClass())) + recordBytes*records
}
