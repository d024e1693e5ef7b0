package simulate

import (
	"context"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// Request is a network with steady traffic, and the settings of its run.
type Request struct {
	pipeline.Request
	Origin question.Origin
}

// HasDelay reports whether the network's packets have a delay that could be measured. Those of a
// saturated network have none, because they never arrive: each node always has one.
func (r Request) HasDelay() bool { return !model.Of(r.Config).IsSaturated() }

// Result is the verdict on a network, with the metrics of its run.
type Result struct {
	question.Header
	question.Run
	question.Files
	question.Origin
}

// Run simulates the network, and tests whether it recovers. The result does not depend on the workers.
func Run(ctx context.Context, request Request) (Result, error) {
	summary, err := request.Answer(ctx)
	if err != nil {
		return Result{}, err
	}
	return Result{
		Header: question.NewHeader(wording.Warnings(summary)),
		Run:    question.NewRun(summary, request.Origin.Typed),
		Origin: request.Origin,
	}, nil
}
