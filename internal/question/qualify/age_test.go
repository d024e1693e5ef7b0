package qualify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestARequirementOnTheAgeGetsAWarmupOfSeveralAges(t *testing.T) {
	// Each node has a packet every 10,000 slots, which is about its mean age.
	network := fastsim.Network{Nodes: 100, Load: 0.01, Q: 0.5, Cutoff: 1}
	warmupFor := func(requirement string) int64 {
		fake := &fakeSimulator{}
		judge := Judge{Ages: AgesIn(mustRead(t, network, requirement)), fake: fake}
		_, _, err := judge.Sample(t.Context(), fastsim.Config{Network: network}, finding.Recovery{}, Sample{Work: 1e3})
		require.NoError(t, err)
		return fake.runs[0].Warmup
	}
	assert.GreaterOrEqual(t, warmupFor("mean_age <= 20000"), int64(5e4))
	assert.Less(t, warmupFor("mean_delay <= 20"), int64(1e4))
}

func TestOnlyAnAgeThatIsNamedMustHaveSettled(t *testing.T) {
	run := runWith(measure.Set{measure.MeanAge: around(10, 1), measure.AgeP99: around(50, 1)})
	run.Metrics.MarkDrifting(measure.AgeP99)
	assert.True(t, AgesIn(nil, measure.MeanAge, measure.MeanDelay).HaveSettled(run))
	assert.False(t, AgesIn(nil, measure.AgeP99).HaveSettled(run))
}

func TestTheAgeReplacesTheLimitOnLossOnlyWherePacketsAreDisplaced(t *testing.T) {
	refusing := fastsim.Network{Nodes: 10, Load: 1, Q0: 0.1, Buffer: 1}
	displacing := refusing
	displacing.DropOldest = true
	assert.Len(t, mustRead(t, displacing, "mean_age <= 50"), 1)
	assert.Len(t, mustRead(t, displacing, "mean_delay <= 50"), 2)
	assert.Len(t, mustRead(t, refusing, "mean_age <= 50"), 2)
}
