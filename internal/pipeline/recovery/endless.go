package recovery

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// A backoff with no last phase never becomes steady under a deep backlog, so the throughput of the saturated network
// says nothing about it. Such a network recovers if it passes all of these tests that apply to it:
//
//  1. A node that has long been silent must get back in, so its attempts must fail with a chance below q (tail.go).
//  2. A deep backlog must shrink tenfold before it grows tenfold (fates.go).
//  3. With a retry limit, or with buffers too small for a deep backlog, runs from a backlog must return to the state
//     of runs from empty (comeback.go).
//
// The second test needs the first. A few nodes that stay silent for good can hide in the last tenth of a backlog.
// The first test measures the "tail" of each class's service time. In the second, a "follower" runs each backlog until
// it meets its "fate", which is to have shrunk or to have grown.

// testEndless finds whether a network recovers, if some of its nodes back off without limit.
func (p *probe) testEndless(ctx context.Context, follower follower) (finding.Recovery, error) {
	tails, err := p.measureTails(ctx)
	if err != nil {
		return finding.Recovery{}, err
	}
	if silenced := slices.IndexFunc(tails, func(tail measuredTail) bool { return tail.Silences }); silenced >= 0 {
		isOverruled, err := p.overrulesSilence(ctx, follower, tails[silenced])
		if err != nil || !isOverruled {
			return p.withTails(finding.Recovery{Recovers: new(false), Class: tails[silenced].Class}, tails), err
		}
		for i := range tails {
			tails[i].Silences = false
			tails[i].MeanDelay = finding.MayBeInfinite
			tails[i].isTooRough = true
		}
	}

	depths := p.firstDepths(tails)
	found := finding.Recovery{Recovers: new(true)}
	if len(classesThatHold(p.model, depths.deep)) > 0 {
		found, err = p.testFates(ctx, follower, depths)
	}
	if packets := packetsToJam(p.model, depths.deep); err == nil && found.KnownToRecover() && packets > 0 {
		fates := found.Fates
		found, err = p.testComeback(ctx, packets)
		found.Fates = fates
	}
	return p.withTails(found, tails), err
}

// overrulesSilence reports whether a tail that silences nodes was measured in a jam which the network can get out of.
// It can if a small backlog is seen to shrink, in a brief trial. The tail then says nothing of the long run.
func (p *probe) overrulesSilence(ctx context.Context, follower follower, tail measuredTail) (bool, error) {
	const shareOfBudget = 0.05
	packets := depthsFrom(shallowPackets/float64(p.model.Nodes), p.model.Nodes).shallow
	classes := classesThatHold(p.model, packets)
	if !tail.isOfAJam || len(classes) == 0 {
		return false, nil
	}
	outcome, err := follower.follow(ctx, p.network, backlogTrial{
		packets:      packets,
		classes:      classes,
		replications: fewReplications,
		mostWork:     shareOfBudget * p.budget.Limit() / fewReplications,
	})
	p.budget.Spend(outcome.work)
	return outcome.Shrank > 0, err
}

// withTails adds the tails to the result of the other tests. That result cannot say that the network recovers while
// some nodes may be silenced.
func (p *probe) withTails(found finding.Recovery, tails []measuredTail) finding.Recovery {
	for _, tail := range tails {
		found.Tails = append(found.Tails, tail.Tail)
		if found.KnownNotToRecover() {
			continue
		}
		if tail.maySilence() {
			found.Recovers = nil
		}
		if tail.isTooRough {
			found.Needs = max(found.Needs, p.largerBudget())
		}
	}
	return found
}

// classesThatHold returns the indices of the classes whose queues have room for some packets at each node.
func classesThatHold(network model.Model, packets int) []int {
	var indices []int
	for index, class := range network.AllClasses() {
		if !class.IsSaturated() && (class.Buffer == 0 || class.Buffer > tenfold*packets) {
			indices = append(indices, index)
		}
	}
	return indices
}

// packetsToJam returns the packets at each node with which to start a jam, given those of a deep backlog. Only two
// kinds of class can jam: one with a retry limit, and one whose buffers are too small for a deep backlog. The result is
// zero if there is neither.
func packetsToJam(network model.Model, deepPackets int) int {
	_, packets := backlogsToTry(network)
	followed := classesThatHold(network, deepPackets)
	for index, class := range network.AllClasses() {
		if !class.IsSaturated() && !slices.Contains(followed, index) {
			packets = max(packets, min(class.Buffer, deepPackets))
		}
	}
	return packets
}
