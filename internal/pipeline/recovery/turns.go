package recovery

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// drainInTurn finds whether deep queues drain in all of some classes. It returns the result of the
// class that does not drain or, if all do, of the class with the least to spare.
//
// All the classes start saturated. Those that then carry more than their load will drain, and
// leave more room for the rest, which are tried again. That is the dominant system of Rao and
// Ephremides (1988). Busy neighbours are not always the worst ones, since they back off. So each
// class must also drain when it alone has a backlog.
func (p *probe) drainInTurn(ctx context.Context, classes []int) (finding.Recovery, error) {
	var drained []finding.Recovery
	notTriedAlone := slices.Clone(classes)
	for backlogged := classes; len(backlogged) > 0; {
		if len(backlogged) == 1 {
			notTriedAlone = slices.DeleteFunc(notTriedAlone, func(index int) bool { return index == backlogged[0] })
		}
		results, err := p.testQueues(ctx, backlogged)
		if err != nil {
			return finding.Recovery{}, err
		}

		var stillBacklogged []int
		for i, result := range results {
			if result.KnownToRecover() {
				drained = append(drained, result)
			} else {
				stillBacklogged = append(stillBacklogged, backlogged[i])
			}
		}
		if len(stillBacklogged) == len(backlogged) {
			return p.mostTelling(results), nil
		}

		backlogged = stillBacklogged
		if len(backlogged) == 0 && len(notTriedAlone) > 0 {
			backlogged = []int{notTriedAlone[0]}
		}
	}
	return slices.MinFunc(drained, p.compareHeadroom), nil
}

// mostTelling picks the result that stands for some classes of which none is known to drain. An
// undecided class comes first, since it might yet drain and make room for the others.
func (p *probe) mostTelling(results []finding.Recovery) finding.Recovery {
	return slices.MinFunc(results, func(a, b finding.Recovery) int {
		return cmp.Or(cmp.Compare(b.Needs, a.Needs), p.compareHeadroom(a, b))
	})
}

// compareHeadroom orders two classes by how many times its load each carried while it was saturated.
func (p *probe) compareHeadroom(a, b finding.Recovery) int {
	headroom := func(result finding.Recovery) float64 {
		return result.Backlogged[measure.Throughput].Mean / p.loadOf(result)
	}
	return cmp.Compare(headroom(a), headroom(b))
}

// loadOf returns the load of the class that a result describes.
func (p *probe) loadOf(result finding.Recovery) float64 {
	return p.model.OfClass(p.model.ClassIndex(model.ClassKey(result.Class))).Traffic.Load
}
