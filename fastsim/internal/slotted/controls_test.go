package slotted

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

func TestCountsOfEventsAreNearTheirExpectations(t *testing.T) {
	network := model.Network{Nodes: 20, Load: 0.4, Q: 0.5, Cutoff: 2, ContentionWindow: 4, Channels: 2, Buffer: 3}
	e := measuring(model.Point{Network: network}, model.Observe{Controls: true})
	controls := e.CloseWindow(e.Simulate(50_000))
	require.NotEmpty(t, controls)
	for _, control := range controls {
		if control.Kind == tally.EventCount {
			assert.InDelta(
				t,
				control.Expected[0],
				control.Observed[0],
				5*math.Sqrt(control.Expected[0])+5,
				control.Name,
			)
		}
	}
}
