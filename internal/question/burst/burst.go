package burst

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// Request is a network with a burst, and the settings of its run. Its Slots, if not 0, are the most
// that a replication may last.
type Request struct {
	pipeline.Request
	Origin question.Origin
}

// Settings say how a burst was run.
type Settings struct {
	Budget *int64 `json:"budget"` // The most slots that a replication could last, or nil for no limit.
	Warmup int64  `json:"warmup"` // The slots for which any background runs before the burst.
	question.Streams
}

// Result is the verdict on a burst, with its metrics.
type Result struct {
	question.Header
	Config  question.Config[Settings] `json:"config"`
	Answer  string                    `json:"answer"` // The verdict in sentences, with the numbers that decide it.
	Verdict finding.Verdict           `json:"verdict"`
	State   finding.State             `json:"state"`

	// Drained says that every packet of every replication was delivered or dropped.
	Drained                bool    `json:"drained"`
	UnfinishedReplications int     `json:"unfinished_replications"`
	PacketsLeft            float64 `json:"packets_left"`
	// MainCause is why a LoRaWAN cell loses most of the packets that it loses.
	MainCause finding.Cause `json:"main_cause,omitempty"`
	// GatewayPlaces says where the gateways are, in a LoRaWAN cell with positions.
	GatewayPlaces []question.Gateway `json:"gateway_places,omitempty"`

	Metrics    question.Metrics     `json:"metrics"`
	Classes    []question.Class     `json:"classes"`
	Background *question.Background `json:"background"` // Nil if the network has no steady classes.
	question.Files
	question.Origin

	// Summary is the finding from which the other fields were made.
	Summary finding.Summary `json:"-"`
}

// Run simulates the burst. The result does not depend on the workers.
func Run(ctx context.Context, request Request) (Result, error) {
	summary, err := request.Answer(ctx)
	if err != nil {
		return Result{}, err
	}
	return Result{
		Header:                 question.NewHeader(wording.Warnings(summary)),
		Config:                 newConfig(summary),
		Answer:                 wording.Answer(summary),
		Verdict:                summary.Verdict(),
		State:                  summary.State(),
		Drained:                summary.Unfinished == 0,
		UnfinishedReplications: summary.Unfinished,
		PacketsLeft:            summary.Left,
		MainCause:              summary.MainCause(),
		GatewayPlaces:          question.GatewaysOf(summary.Model()),
		Metrics:                question.NewMetrics(summary.Metrics.OfClass("")),
		Classes:                question.NewClasses(summary.Model().ClassNames(), summary.Metrics),
		Background:             question.NewBackground(summary),
		Origin:                 request.Origin,
		Summary:                summary,
	}, nil
}

// newConfig shows every parameter but the starting state. That includes the load and the buffer, which
// only a background has, so that a program can read the network from any result in the same way.
func newConfig(summary finding.Summary) question.Config[Settings] {
	isStart := func(p model.Param) bool { return p.Takes == model.State }
	return question.Config[Settings]{
		Point:  model.PointOf(summary.Config),
		Params: slices.DeleteFunc(slices.Clone(model.Params), isStart),
		Settings: Settings{
			Budget:  question.NullUnless(summary.Config.Slots > 0, summary.Config.Slots),
			Warmup:  summary.Config.Warmup,
			Streams: question.NewStreams(summary),
		},
	}
}
