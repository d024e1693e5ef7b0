package memory

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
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
	queueBytes    = 4          // the length of its queue
	timerBytes    = 8 + 1      // its timer's offset, and whether it was ever heard
	scheduleBytes = 16 + 8 + 2 // its next attempt, a place among a slot's senders, and a channel
	stationBytes  = 24 + 16    // its state in continuous time, and its next arrival
	timingBytes   = 4 + 4 + 8  // an identity, a starting backlog and a packet's time of arrival
	fairnessBytes = 4 + 8      // an identity and a count of successes
	accessBytes   = 8          // the time at which a packet last left it
	phaseBytes    = 8          // in continuous time, how far its stay in a phase has been counted
)

// The bytes that the counts of one replication take, for the network and again for each class.
const (
	totalsBytes    = 464
	windowBytes    = 120
	usualWindows   = 8 // what a plan gives a configuration that has none yet
	histogramBytes = 16 << 10
	controlsBytes  = 40 << 10
)

// Workers returns as many of the wanted workers as fit in memory beside the counts of some
// replications. Zero wanted means one for each core. It is an error if not even one worker fits.
func Workers(config fastsim.Config, replications, wanted int, availableBytes int64) (int, error) {
	workerBytes := garbageFactor * bytesPerNode(config) * int64(max(1, config.Nodes))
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

// bytesPerNode goes by the class that needs most, since the classes share their arrays.
func bytesPerNode(config fastsim.Config) int64 {
	return int64(model.Of(config).MaxOverClasses(func(class model.Model) float64 {
		return float64(bytesPerNodeOfClass(class, config.Observe))
	}))
}

func bytesPerNodeOfClass(class model.Model, observed fastsim.Observe) int64 {
	bytes := int64(queueBytes)
	if class.HasTimers() {
		bytes += timerBytes
	}
	if !class.TossesCoins() {
		bytes += scheduleBytes
	}
	if class.Access != model.Slotted {
		bytes += stationBytes
	}
	canQueue := class.Traffic.Load > 0 || class.Traffic.Backlog > 0
	timesPackets := observed.Delays || class.CanLose() || class.Deadline > 0
	if canQueue && timesPackets {
		bytes += timingBytes
	}
	if observed.Delays && (canQueue || class.IsSaturated()) {
		bytes += accessBytes
	}
	if observed.Phases && class.Access != model.Slotted {
		bytes += phaseBytes
	}
	if observed.Fairness {
		bytes += fairnessBytes
	}
	return bytes
}

// CountsBytes estimates the memory that the counts of a run take.
func CountsBytes(config fastsim.Config, replications int) int64 {
	bytes := totalsBytes + windowBytes*int64(max(usualWindows, config.Windows))
	if config.Observe.Delays {
		bytes += 2 * histogramBytes // of the delay and of the access delay
	}
	if config.Observe.Controls {
		bytes += controlsBytes
	}
	if replications > MostKept {
		replications = keptOfLongerRun
	}
	return bytes * int64(replications) * int64(1+len(config.EachClass()))
}
