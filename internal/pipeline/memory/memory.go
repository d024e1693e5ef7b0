// Package memory keeps large runs from exhausting the machine.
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

// overhead covers the program itself.
const overhead = 32 << 20

// Workers lowers the workers wanted, where zero means one for each core, to those that
// fit beside the counts of some replications. It is an error if not even one does.
func Workers(config fastsim.Config, replications, wanted int, available int64) (int, error) {
	// Twice each, as garbage may not have been collected yet.
	each, shared := 2*bytesPerNode(config)*int64(max(1, config.Nodes)), overhead+2*CountsBytes(config, replications)
	fit := (available - shared) / each
	switch {
	case fit >= 1:
		return int(min(fit, int64(cmp.Or(wanted, runtime.GOMAXPROCS(0))))), nil
	case shared-overhead > each:
		return 0, fmt.Errorf("%d replications need about %d MiB of memory, and %d MiB is available", replications, (each+shared)>>20, available>>20)
	}
	return 0, fmt.Errorf("%d nodes need about %d MiB of memory, and %d MiB is available", config.Nodes, (each+shared)>>20, available>>20)
}

func bytesPerNode(config fastsim.Config) int64 {
	return int64(model.Of(config).Most(func(class model.Model) float64 { return float64(bytesOf(class, config.Observe)) }))
}

func bytesOf(m model.Model, observed fastsim.Observe) int64 {
	bytes := int64(4) // a queue length
	if m.HasTimers() {
		bytes += 8 + 1 // an offset, and whether it was heard
	}
	if !m.TossesCoins() {
		bytes += 16 + 8 + 2 // a booking, a place among a slot's senders, and a channel
	}
	if m.Access != model.Slotted {
		bytes += 24 + 16 // a station, and an arrival that is to come
	}
	if m.Traffic.Arrivals == model.OneEach {
		return bytes
	}
	if observed.Delays || m.CanLose() || m.Deadline > 0 {
		bytes += 4 + 4 + 8 // a name, a starting backlog and an arrival time
	}
	if observed.Fairness {
		bytes += 4 + 8
	}
	return bytes
}

// CountsBytes estimates the memory that the counts of a run take.
func CountsBytes(config fastsim.Config, replications int) int64 {
	bytes := 400 + 104*int64(max(8, config.Windows))
	if config.Observe.Delays {
		bytes += 16 << 10
	}
	if config.Observe.Controls {
		bytes += 40 << 10
	}
	if replications > MostKept {
		replications = 2000 // a batch, and the groups
	}
	return bytes * int64(replications) * int64(1+len(config.EachClass()))
}
