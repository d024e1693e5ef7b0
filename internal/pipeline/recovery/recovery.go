package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// From deepBuffer packets on, a buffer is first tested as a queue that never empties, which is quicker.
	deepBuffer = 32
	// mostPackets at each node are enough to start a jam, in a network whose queues are known to drain.
	mostPackets = 8
	// packetLifeError is the factor by which the rounding of backoff windows could put a packet's life off.
	packetLifeError = 1.25
)

// Exact returns what a formula says of recovery. Its Recovers is nil if no formula applies.
func Exact(config fastsim.Config) finding.Recovery {
	network := model.Of(config)
	if network.IsSaturated() {
		return finding.Recovery{}
	}
	if network.IsCell() {
		return exactOfCell(network)
	}
	if throughput, recovers := predict.Saturated(config.Network); recovers != nil {
		return exactly(*recovers, throughput)
	}
	// A class that deadlocks, or that an outage slows down for good, does so whatever the other classes do.
	for index, class := range network.AllClasses() {
		getsStuck := network.OfClass(index).Deadlocks() || class.Ratchets()
		if class.Traffic.Load > 0 && !class.IsSaturated() && getsStuck {
			found := exactly(false, 0)
			found.Class = class.Name
			return found
		}
	}
	return finding.Recovery{}
}

// exactly returns the result of a formula, which gave the throughput under a deep backlog.
func exactly(recovers bool, throughput float64) finding.Recovery {
	return finding.Recovery{
		Recovers:   &recovers,
		Exact:      true,
		Backlogged: measure.Set{measure.Throughput: {Mean: throughput, Low: throughput, High: throughput}},
	}
}

// Test finds whether a network recovers from a deep backlog. Unless a formula gives the answer,
// it simulates on random streams of its own. It may take the [cost.Allowance] of the budget, and
// leaves Recovers nil if that cannot decide. Only the Workers and Progress of the options are used.
func Test(ctx context.Context, config fastsim.Config, budget int64, options fastsim.Options) (finding.Recovery, error) {
	return TestWithin(ctx, config, search.NewBudget(cost.Allowance(budget)), options)
}

// TestWithin is [Test] for a caller that keeps account of the work. The test spends from a budget of events,
// of which nothing may have been spent yet.
func TestWithin(
	ctx context.Context, config fastsim.Config, events *search.Budget, options fastsim.Options,
) (finding.Recovery, error) {
	exact := Exact(config)
	if exact.Exact || model.Of(config).IsSaturated() {
		return exact, nil
	}
	simulator := engines{seed: config.Seed, options: options}
	p := newProbe(config.Network, 0, simulator)
	p.budget = events
	return p.testFromEachStart(ctx, simulator)
}

// test asks each question that applies to the network. It recovers only if it passes all of them.
func (p *probe) test(ctx context.Context) (finding.Recovery, error) {
	if p.model.IsCell() {
		return p.testOwnLoad(ctx, packetsToTryInCell(p.model))
	}
	deepClasses, packets := backlogsToTry(p.model)
	if len(deepClasses) == 0 {
		return p.testOwnLoad(ctx, packets)
	}
	queues, err := p.drainInTurn(ctx, deepClasses)
	if err == nil && p.mayComeBackFromFullBuffers(queues) {
		return p.testFullBuffers(ctx, deepClasses, queues)
	}
	if err != nil || !queues.KnownToRecover() || (packets == 0 && !p.hasAftermath()) {
		return queues, err
	}
	found, err := p.testOwnLoad(ctx, packets)
	if err != nil {
		return found, err
	}
	if p.clearsByDelivering(found, queues) {
		// The saturated run then describes a deep backlog better than the run from a few packets does.
		found.Backlogged = queues.Backlogged
		found.Class = queues.Class
		found.Comeback = nil
	}
	return found, nil
}

// clearsByDelivering reports whether a network that passed the test of its queues also came back,
// and gets rid of a backlog by delivering the packets, and not by dropping them.
func (p *probe) clearsByDelivering(comeback, queues finding.Recovery) bool {
	if !comeback.KnownToRecover() || comeback.Class != "" {
		return false
	}
	if comeback.Comeback == nil {
		return true
	}
	deliversMoreThanItsLoad := queues.Backlogged[measure.Throughput].Low > p.loadOf(queues)
	return deliversMoreThanItsLoad && comeback.Comeback.Lost < finding.NotableLoss
}

// backlogsToTry returns the indices of the classes whose queues can grow deep, and the packets at
// each node with which to start a jam. Those are zero if only deep queues can go wrong.
func backlogsToTry(network model.Model) (deepClasses []int, packets int) {
	for index, class := range network.AllClasses() {
		if class.IsSaturated() {
			continue
		}
		// Were every attempt to fail, a node would be busy for this share of its time.
		worstBusyShare := packetLifeError * class.Traffic.Load * failingPacketLife(class) / float64(class.Nodes)
		hasShallowBuffer := class.Buffer > 0 && class.Buffer < deepBuffer
		switch {
		case worstBusyShare < 1: // Drops alone would drain the queues.
			packets = max(packets, 1+int(mostPackets*worstBusyShare*shareOfRetries(class)))
		case hasShallowBuffer && class.Traffic.Load > 0:
			packets = max(packets, class.Buffer)
		case class.WaitsByAge() && class.Traffic.Load > 0: // No saturated run stands for its deep queues.
			if class.MaxAttempts > 0 {
				packets = max(packets, mostPackets)
			}
		case class.MaxAttempts > 0: // Its queues may drain by drops, and leave a jam behind.
			deepClasses = append(deepClasses, index)
			packets = max(packets, mostPackets)
		default:
			deepClasses = append(deepClasses, index)
		}
	}
	return deepClasses, packets
}

// shareOfRetries returns the attempts of a class's packets when all fail, as a share of what its retry limit allows.
// That is below 1 in a cell with some devices that are not confirmed. Those send each packet once, and so can do
// nothing to keep a jam going.
func shareOfRetries(class model.Class) float64 {
	if class.Devices == nil || class.Repeats > 0 {
		return 1
	}
	confirmed := float64(class.Devices.Confirmed) / float64(class.Nodes)
	return confirmed + (1-confirmed)/float64(class.MaxAttempts)
}

// failingPacketLife returns the slots for which a packet lasts if all its attempts fail.
func failingPacketLife(class model.Class) float64 {
	if class.MaxAttempts == 0 {
		return math.Inf(1)
	}
	return class.PacketLife()
}
