package recovery

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A saturated class stands for one with deep buffers only for as long as none of those buffers is empty.
// A node that keeps the channel for a while does empty its buffer, and then ceases to crowd the others.
// So a class may work its way back from full buffers, although it would carry too little if it were saturated.

// A class that loses hopelessLoss of its packets while it is saturated refills an empty buffer too soon for that.
const hopelessLoss = 0.5

// mayComeBackFromFullBuffers reports whether the test of the queues failed for a class that has finite buffers,
// and by little enough to leave the question open.
func (p *probe) mayComeBackFromFullBuffers(queues finding.Recovery) bool {
	overflow, hasBuffers := queues.Backlogged[measure.LossFraction]
	return queues.KnownNotToRecover() && hasBuffers && overflow.Mean < hopelessLoss
}

// testFullBuffers starts the network with its finite buffers full, and finds whether it comes back. If that
// cannot be decided, the result of the test of the queues stands.
func (p *probe) testFullBuffers(
	ctx context.Context,
	deepClasses []int,
	queues finding.Recovery,
) (finding.Recovery, error) {
	var packets int
	for _, class := range p.model.AllClasses() {
		packets = max(packets, min(class.Buffer, model.MaxPackets))
	}
	found, err := p.testComeback(ctx, packets)
	if err != nil || found.Recovers == nil {
		return queues, err
	}

	// The queues that have no limit may be deeper still, and must drain too.
	unlimited := slices.DeleteFunc(slices.Clone(deepClasses), func(index int) bool {
		return p.model.OfClass(index).Buffer > 0
	})
	if !found.KnownToRecover() || len(unlimited) == 0 {
		return found, nil
	}
	ofUnlimited, err := p.drainInTurn(ctx, unlimited)
	if err != nil || !ofUnlimited.KnownToRecover() {
		return ofUnlimited, err
	}
	return found, nil
}
