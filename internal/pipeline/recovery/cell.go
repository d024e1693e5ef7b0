package recovery

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// The devices of a LoRaWAN cell differ in how often they may send, and in whether they retry. The departures of a
// saturated class would be mostly those of its quickest devices, and would say nothing of its slowest. So a cell has
// no test of its queues. The test of a comeback watches instead whether its backlog grows under its own load.

const (
	// mostPacketsInCell at each device keep all of them busy for long enough to start any jam.
	mostPacketsInCell = 4
	// With likelyDevices expected to outrun their duty cycle, a deployment can be taken to have one.
	likelyDevices = 0.5
	// A backlog that only fills up rises ever more slowly. One whose rise keeps keptPace of its size does not.
	keptPace = 0.8
	// Devices with no retry limit are first watched for as long as usualAttempts take.
	usualAttempts = 8
)

// exactOfCell returns what the duty cycles say of a cell's recovery. Devices that get packets faster than they may send
// never catch up. Devices that never retry take as long over a packet whatever the others do, so all the rest do.
func exactOfCell(network model.Model) finding.Recovery {
	for _, class := range network.AllClasses() {
		if devices, _ := class.OutrunningDevices(); devices >= likelyDevices && class.Buffer == 0 {
			return finding.Recovery{Recovers: new(false), Exact: true, Class: class.Name}
		}
	}
	isInDoubt := func(class model.Class) bool { return class.HasProtocol() || class.MayFallBehind() }
	if regime.HasRetries(network) || network.AnyClass(isInDoubt) {
		return finding.Recovery{}
	}
	return finding.Recovery{Recovers: new(true), Exact: true}
}

// packetsToTryInCell returns the packets at each device with which to start a jam.
func packetsToTryInCell(network model.Model) int {
	deepClasses, packets := backlogsToTry(network)
	if len(deepClasses) > 0 {
		return mostPacketsInCell
	}
	return min(max(1, packets), mostPacketsInCell)
}

// slotsToShowGrowth returns the slots in which slow devices that fall behind can be told from queues that are filling.
func slotsToShowGrowth(class model.Class, packets int) float64 {
	if !class.MayFallBehind() {
		return 0
	}
	life := min(failingPacketLife(class), usualAttempts*class.AttemptSlots(usualAttempts))
	return min(clearingMargin*float64(packets)*life, longestClearing)
}

// classFallingBehind returns the name of a class of a cell whose backlog grows steadily in some runs from empty.
// The second result is false if there is none.
func classFallingBehind(network model.Model, fromEmpty []fastsim.Counts) (name string, found bool) {
	for index, class := range network.AllClasses() {
		own := measure.OfClass(fromEmpty, index)
		// The backlogs are summed over the replications.
		backlogIn := func(number int) float64 { return meanBacklog(measure.Total(quarter(own, number))) * float64(len(own)) }
		earlierRise := backlogIn(3) - backlogIn(2)
		lateRise := backlogIn(4) - backlogIn(3)
		risesBeyondChance := regime.IsBeyondChance(math.Min(earlierRise, lateRise), backlogIn(4))
		if class.MayFallBehind() && risesBeyondChance && lateRise >= keptPace*earlierRise {
			return class.Name, true
		}
	}
	return "", false
}

// acknowledgesLess reports whether a cell leaves notably more of its confirmed packets unacknowledged, late in a run,
// after a backlog than from empty. A jam of the downlink need lose no packet.
func acknowledgesLess(network model.Model, runs comparison) bool {
	if !slices.ContainsFunc(network.AllClasses(), model.Class.IsConfirmed) {
		return false
	}
	after := tally.OfCell(measure.Total(quarter(runs.fromBacklog, 4)))
	usual := tally.OfCell(measure.Total(quarter(runs.fromEmpty, 4)))
	packets := float64(after.Confirmed)
	missing := packets*float64(usual.Acked)/float64(usual.Confirmed) - float64(after.Acked)
	return missing > finding.NotableLoss*packets && regime.IsBeyondChance(missing, packets)
}
