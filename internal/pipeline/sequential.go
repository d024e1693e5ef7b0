package pipeline

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// Stopping when the interval looks narrow enough favours intervals that are too narrow. From
// fewestToStop replications on, that costs under a point of coverage.
const fewestToStop, lookEvery = 32, 4

// untilPrecise runs a plan of many replications until they meet the precision, up to twice as many.
// Workers may run ahead, but the answer is of the first that are enough.
func (r Request) untilPrecise(ctx context.Context, p Plan) (s finding.Summary, err error) {
	_, total := p.Work()
	options := fastsim.Options{Workers: r.Workers, Progress: r.Progress.Counter(total)}
	var counts []fastsim.Counts
	for look := fewestToStop; look <= 2*p.Replications; look += lookEvery {
		if len(counts) < look {
			if options.First, options.Replications = len(counts), max(look-len(counts), r.Workers); look > p.Replications {
				options.Progress = r.Progress.Counter(total / int64(p.Replications) * int64(options.Replications))
			}
			more, err := fastsim.Run(ctx, p.Config, options)
			if err != nil {
				return s, err
			}
			counts = append(counts, more...)
		}
		if s, err = r.SummarizeAll(p, counts[:look]); err != nil || r.Goal().SlotsToReach(s) == s.Config.Slots {
			break
		}
	}
	return s, err
}
