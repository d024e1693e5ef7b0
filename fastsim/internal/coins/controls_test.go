package coins

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

func TestCountsOfEventsAreNearTheirExpectations(t *testing.T) {
	for _, network := range []model.Network{
		{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1},
		{Nodes: 20, Load: 0.4, Q: 0.4, Cutoff: 2, Q0: 0.5, Buffer: 3, MaxAttempts: 4},
	} {
		e := measuring(specOf(network, model.Start{}, model.Observe{Controls: true}))
		var window tally.Tally
		for window.Slots < 100_000 {
			window = window.Then(e.Simulate(10_000))
		}
		controls := e.CloseWindow(window)
		require.NotEmpty(t, controls)
		for _, control := range controls {
			if control.Kind == tally.EventCount {
				expected := control.Expected[0]
				assert.InDelta(t, expected, control.Observed[0], 5*math.Sqrt(expected)+5, control.Name)
			}
		}
	}
}
