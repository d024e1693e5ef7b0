package claimtest

import (
	"cmp"
	"context"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// fakeNetwork supplies runs whose answer is known. Its success probability is exactly 1 − load/2, and the
// standard error that it reports shrinks with the square root of the slots.
type fakeNetwork struct {
	firstStdErr float64                // The standard error of a run of firstSlots.
	spoil       func(*finding.Summary) // Changes each summary, unless it is nil.

	mutex    sync.Mutex
	requests []param.Request
}

const firstSlots = 1000

func (f *fakeNetwork) run(_ context.Context, request param.Request, _ bool) (pipeline.Sample, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.requests = append(f.requests, request)

	config := request.Config
	config.Warmup = cmp.Or(config.Warmup, 100)
	config.Slots = cmp.Or(config.Slots, firstSlots)
	replications := cmp.Or(request.Replications, 16)
	stdErr := f.firstStdErr * math.Sqrt(firstSlots*16/float64(config.Slots)/float64(replications))
	success := measure.Interval{Mean: 1 - config.Load/2, StdErr: stdErr}
	summary := finding.Summary{
		Config:       config,
		Replications: replications,
		Metrics:      measure.Set{measure.SuccessProb: success},
	}
	if f.spoil != nil {
		f.spoil(&summary)
	}
	return pipeline.Sample{Summary: summary}, nil
}

// slotsOfRuns lists the slots that each run was asked for. A 0 leaves them to a pilot.
func (f *fakeNetwork) slotsOfRuns() []int64 {
	var slots []int64
	for _, request := range f.requests {
		slots = append(slots, request.Slots)
	}
	return slots
}

// oneNetwork is a study whose true success probability is 0.9.
const oneNetwork = "nodes = 10\nload = 0.2\nq = 0.1\ncutoff = 1\n"

// ask tests the claims of a study against the fake network.
func (f *fakeNetwork) ask(t *testing.T, text string, request Request) (Result, error) {
	t.Helper()
	s, err := study.Parse("claims.toml", []byte(text))
	require.NoError(t, err)
	request.File = "claims.toml"
	request.Study = s
	request.Margin = claim.DefaultMargin
	tester, err := NewTester(t.Context(), request)
	if err != nil {
		return Result{}, err
	}
	tester.simulate = f.run
	return tester.Run(t.Context())
}

// outcomeOf returns the outcome of a study's only claim.
func (f *fakeNetwork) outcomeOf(t *testing.T, text string, request Request) Outcome {
	t.Helper()
	result, err := f.ask(t, text, request)
	require.NoError(t, err)
	require.Len(t, result.Outcomes, 1)
	return result.Outcomes[0]
}
