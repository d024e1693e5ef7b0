package recovery

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// testFromEachStart tests the recovery from an outage that meets a protocol's first values, and then from one that
// meets each other state that the past may have left. The worst result counts.
//
// Nodes that keep slowing may be slower one day than any state that was tested. So they can fail, but never pass.
func (p *probe) testFromEachStart(ctx context.Context, simulator engines) (finding.Recovery, error) {
	found, err := p.testFromItsStart(ctx, simulator)
	if err != nil || found.KnownNotToRecover() || !p.model.Remembers() {
		return found, err
	}
	others, err := model.OtherStarts(p.network)
	if err != nil {
		return found, err
	}
	for _, network := range others {
		fromOther, err := p.startingAs(network).testFromItsStart(ctx, simulator)
		if err != nil || fromOther.KnownNotToRecover() {
			return fromOther, err
		}
		if found.KnownToRecover() && (fromOther.Recovers == nil || backlogAfter(fromOther) > backlogAfter(found)) {
			found = fromOther
		}
	}
	if p.model.AnyClass(model.Class.KeepsSlowing) {
		return finding.Recovery{Tails: found.Tails}, nil
	}
	return found, nil
}

func (p *probe) testFromItsStart(ctx context.Context, simulator engines) (finding.Recovery, error) {
	if p.model.BacksOffForEver() {
		return p.testEndless(ctx, simulator)
	}
	return p.test(ctx)
}

// startingAs returns the probe of a network that differs only in the first values of its protocols. It has what is left
// of the budget. Its runs from empty are still those of the network that was asked about.
func (p *probe) startingAs(network fastsim.Network) *probe {
	other := newProbe(network, 0, p.simulator)
	other.fresh = p.fresh
	other.budget = p.budget.Part(p.budget.Left())
	return other
}

// backlogAfter returns the mean packets that a network held once it had settled after an outage.
func backlogAfter(found finding.Recovery) (packets float64) {
	for _, class := range found.Aftermath {
		packets += class.Backlog
	}
	return packets
}
