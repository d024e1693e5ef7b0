package diagnose

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// One node whose attempts fail 1 time in 8, with q = 1/4, has a delay whose tail has the index 1/2. If 1 packet in
// 1,000 is held up, a tenth of the tail beyond the 99th percentile is missing, so that percentile reads 20% low. The
// median reads only 0.4% low.
func TestPacketsThatAreHeldUpSpoilOnlyTheHighPercentiles(t *testing.T) {
	network := model.OfNetwork(
		fastsim.Network{Nodes: 1, Load: 0.1, Q: 0.25, Cutoff: fastsim.Infinite, ErrorRate: 0.125},
	)
	for heldUp, want := range map[int64][]measure.Metric{1000: {measure.DelayP99}, 10: nil} {
		summary := finding.Summary{
			Signs: finding.Signs{Unbounded: true},
			Metrics: measure.Set{
				measure.DelayP50: {Mean: 10, StdErr: 0.5},
				measure.DelayP99: {Mean: 1000, StdErr: 300},
			},
		}
		total := fastsim.Tally{Slots: 1e7, Arrivals: 1e6, Successes: 1e6 - heldUp}
		total.Attempts = float64(total.Successes) * 8 / 7
		total.Missed = total.Successes / 7
		run{Summary: &summary, model: network, total: total}.markPercentiles(0)
		assert.Equal(t, want, summary.Metrics.Drifting(), heldUp)
	}
}
