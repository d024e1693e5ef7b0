package cost

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/tally"
)

func pricesOfProtocol(t *testing.T, text string) Model {
	t.Helper()
	parsed, err := protocol.Parse(text)
	require.NoError(t, err)
	return Of(model.OfNetwork(model.Network{Nodes: 1000, Load: 0.1, Protocol: parsed}))
}

func TestRoundsCostUnlessTheyAreSkipped(t *testing.T) {
	const counter = `{send = "1/t", start = {t = 1}, update = {t = "t + 1"}}`
	for _, c := range []struct {
		protocol string
		slots    int64
		want     float64 // beyond 100 arrivals and 200 attempts
	}{
		{"pseudo-bayes", 400, 400},
		{"pseudo-bayes", 1e9, 600}, // One idle round takes its estimate from 1 to the least.
		{counter, 1e9, 1e9},
		{`{frame = 100, copies = 4}`, 1000, 10 + 200},
	} {
		counted := tally.Tally{Slots: c.slots, Arrivals: 100, Attempts: 200}
		assert.InDelta(t, 300+c.want, pricesOfProtocol(t, c.protocol).Events(counted), 1e-9, c)
	}
}

func TestACrowdedFixedFrameCostsItsSenders(t *testing.T) {
	assert.InDelta(t, 1000.0/16+1.0/16+0.1, pricesOfProtocol(t, "framed").BackloggedSlot(), 1e-9)
	assert.InDelta(t, 1+1+0.1, pricesOfProtocol(t, "schoute").BackloggedSlot(), 1e-9)
}
