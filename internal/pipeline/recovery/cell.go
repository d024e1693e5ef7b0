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
	// A device that is sure to fall behind counts if notableDevices of its kind are expected in a deployment.
	notableDevices = 0.05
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

// pricedForCell lowers the price of a first look to what the packets of a cell can cost. The usual forecast has every
// node retry throughout the run, but a device stops at its retry limit, and one that is not confirmed never retries.
func (t comebackTest) pricedForCell(first firstRun) firstRun {
	// Only the runs from the backlog are taken to fail every attempt.
	failing := tally.Tally{Slots: int64(first.slots)}
	for _, class := range t.model.AllClasses() {
		if class.MaxAttempts == 0 || class.IsSaturated() {
			return first
		}
		packets := float64(t.packets*class.Nodes) + first.slots*class.Traffic.Load
		failing.Attempts += packets * float64(max(class.MaxAttempts, class.Repeats)) * shareOfRetries(class)
	}
	pair := 2*t.prices.Start() + first.slots*t.prices.WorkingSlot() + t.prices.Events(failing)
	first.work = min(first.work, float64(t.replications)*pair)
	first.mostWork = first.work
	return first
}

// slotsToShowGrowth returns the slots in which slow devices that fall behind can be told from queues that are filling.
func slotsToShowGrowth(class model.Class, packets int) float64 {
	if !class.MayFallBehind() {
		return 0
	}
	life := min(failingPacketLife(class), usualAttempts*class.AttemptSlots(usualAttempts))
	return min(clearingMargin*float64(packets)*life, longestClearing)
}

// classFallingBehind returns the name of a class of a cell whose backlog grows steadily in some runs from empty,
// or would have with another draw of its confirmed devices. The second result is false if there is none.
func classFallingBehind(network model.Model, fromEmpty []fastsim.Counts) (name string, found bool) {
	for index, class := range network.AllClasses() {
		own := measure.OfClass(fromEmpty, index)
		if unheardDevicesFallingBehind(class, own) >= notableDevices {
			return class.Name, true
		}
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

// unheardDevicesFallingBehind returns how many devices of a class are expected to fall behind because they are both
// confirmed and out of range, given the deployments of some runs. Such a device makes every attempt that it may, so
// no run need show that it does. A few runs of a small cell may never draw one.
func unheardDevicesFallingBehind(class model.Class, runs []fastsim.Counts) float64 {
	deployed := measure.PoolDeployments(runs)
	if deployed == nil || !class.IsConfirmed() || !class.MayFallBehind() {
		return 0
	}
	// The class's times are those of its highest spreading factor, which such a device has unless a file gives it another.
	_, highestInFile := class.Devices.File.OwnSFs()
	keepsUp := class.MaxAttempts > 0 && float64(class.MaxAttempts)*(class.Airtime+class.Silence) < class.Period()
	if keepsUp || highestInFile > 0 {
		return 0
	}
	confirmed := float64(class.Devices.Confirmed) / float64(class.Nodes)
	return confirmed * float64(deployed.OutOfRange) / float64(len(runs))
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
