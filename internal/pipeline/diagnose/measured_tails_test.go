package diagnose

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

func TestGrowthWithNoFiniteMeanIsAnOverloadOnlyIfTheNetworkDoesNotRecover(t *testing.T) {
	var run finding.Summary
	run.Config.Network = fastsim.Network{Nodes: 50, Load: 0.35, Q: 0.75, Cutoff: fastsim.Infinite}
	run.Signs.Grows = true
	stateWith := func(recovers *bool, meanDelay finding.Finiteness) finding.State {
		found := finding.Recovery{Recovers: recovers, Tails: []finding.Tail{{MeanDelay: meanDelay}}}
		return WithRecovery(run, found).State()
	}
	assert.Equal(t, finding.Unbounded, stateWith(nil, finding.Infinite))
	assert.Equal(t, finding.Growing, stateWith(new(false), finding.Infinite))
	assert.Equal(t, finding.Growing, stateWith(nil, finding.Finite))
}
