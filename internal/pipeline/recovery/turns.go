package recovery

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// drainInTurn follows a deep backlog in some classes. While theirs lasts they are saturated. Those
// that then carry more than their load will drain, and leave more room for the rest, which are
// tried again. That is the dominant system of Rao and Ephremides (1988).
//
// Busy neighbours are not always the worst ones, as they back off. So each class must also drain when it alone has a backlog.
func (p *probe) drainInTurn(ctx context.Context, deep []int) (tightest finding.Recovery, err error) {
	alone := slices.Clone(deep)
	for left := deep; len(left)+len(alone) > 0; {
		if len(left) == 0 {
			left = alone[:1]
		}
		if len(left) == 1 {
			only := left[0]
			left, alone = []int{only}, slices.DeleteFunc(alone, func(class int) bool { return class == only })
		}
		each, err := p.drainsQueues(ctx, left)
		if err != nil || !slices.ContainsFunc(each, finding.Recovery.Returns) {
			// One that is not known might yet have made room for the others.
			return slices.MinFunc(each, func(a, b finding.Recovery) int {
				return cmp.Or(-cmp.Compare(a.Needs, b.Needs), cmp.Compare(p.spare(a), p.spare(b)))
			}), err
		}
		var still []int
		for i, found := range each {
			if !found.Returns() {
				still = append(still, left[i])
			} else if tightest.Recovers == nil || p.spare(found) < p.spare(tightest) {
				tightest = found
			}
		}
		left = still
	}
	return tightest, nil
}

// spare returns how many times its load a class carried.
func (p *probe) spare(found finding.Recovery) float64 {
	return found.Backlogged[measure.Throughput].Mean / p.loadOf(found)
}

func (p *probe) loadOf(found finding.Recovery) float64 {
	return p.model.Of(p.model.Index(model.Key(found.Class))).Traffic.Load
}
