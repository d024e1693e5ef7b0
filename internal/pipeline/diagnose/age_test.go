package diagnose

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestAnAgeThatHasNotSettledIsMarkedAndLeavesTheStateAlone(t *testing.T) {
	for name, c := range map[string]struct {
		mean, growth, p99 float64 // The mean grows by a share of itself in each window.
		drifting          []measure.Metric
	}{
		"settled":                        {mean: 300, p99: 1500},
		"a node is never heard":          {mean: 300, growth: 0.02, p99: 1500, drifting: ageMetrics},
		"the run is short for the ages":  {mean: 1e5, p99: 2e5, drifting: ageMetrics},
		"the run is short for the worst": {mean: 300, p99: 2e5, drifting: []measure.Metric{measure.AgeP99}},
	} {
		config := ordinary
		config.Age = true
		counts := made(config, 16, level)
		for i := range counts {
			for w := range counts[i].Windows {
				window := &counts[i].Windows[w]
				noise := 0.003 * math.Sin(float64(i*i*Windows+i*w*w))
				window.AgeSum = c.mean * (1 + c.growth*float64(w) + noise) * float64(int64(config.Nodes)*window.Slots)
				counts[i].AgeSum += window.AgeSum
			}
			counts[i].Ages = []fastsim.AgeBin{{Low: int64(c.p99), High: int64(c.p99), Weight: 1}}
		}
		summary := Steady(config, counts)
		assert.Equal(t, c.drifting, summary.Metrics.Drifting(), name)
		assert.True(t, summary.IsSteady(), name)
	}
}
