package qualify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// One node has a finite mean delay only if its error rate is under q².
func TestAnInfiniteMeanRulesANetworkOutOnlyWhereItMatters(t *testing.T) {
	t.Parallel()
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 1, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite, ErrorRate: 0.3},
	}
	for _, c := range []struct {
		require    []string
		objectives []measure.Metric
		want       Standing
	}{
		{nil, nil, Fails},
		{nil, []measure.Metric{measure.MeanDelay}, Fails},
		{[]string{"mean_backlog <= 1e6"}, []measure.Metric{measure.DelayP99}, Fails},
		{nil, []measure.Metric{measure.DelayP99}, Meets},
		{[]string{"delay_p99 <= 1000"}, nil, Meets},
	} {
		written, err := ReadRequirements(c.require, model.Of(config), 0)
		require.NoError(t, err)
		judge := Judge{FiniteMeans: MeansThatMatter(written, c.objectives...)}
		outcome, err := judge.Recovers(t.Context(), config, config)
		require.NoError(t, err)
		assert.Equal(t, c.want, outcome.Standing, c)
		assert.Equal(t, c.want == Fails, outcome.Unmet.Code == FiniteMean, c)
	}
}

// Two nodes with q = 1/2 have a finite mean delay up to a load of 0.36.
func TestAMeanNeedNotBeFiniteUnderTheSafetyMargin(t *testing.T) {
	t.Parallel()
	at := func(load float64) fastsim.Config {
		return fastsim.Config{Network: fastsim.Network{Nodes: 2, Load: load, Q: 0.5, Cutoff: fastsim.Infinite}}
	}
	judge := Judge{FiniteMeans: MeansThatMatter(nil)}
	outcome, err := judge.Recovers(t.Context(), at(0.3), at(0.4))
	require.NoError(t, err)
	assert.Equal(t, Meets, outcome.Standing)
}
