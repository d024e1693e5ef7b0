package diagnose

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// One node whose attempts fail half the time sends 120 of 122,880 packets to phase 10, where they make 240
// attempts. Each of those waits 1,024 slots.
func TestAStayThatBuildsAQueueIsLessEvidence(t *testing.T) {
	const packets = 120 << 10
	total := fastsim.Tally{Slots: 1e7, Arrivals: packets, Successes: packets, Missed: packets, Attempts: 2 * packets}
	for name, c := range map[string]struct {
		buffer int
		want   float64
	}{
		"a queue builds up":     {buffer: 0, want: 120.0 / 6},
		"no room for any queue": {buffer: 1, want: 240},
	} {
		network := fastsim.Network{Nodes: 1, Load: 0.0123, Q: 0.5, Cutoff: 10, ErrorRate: 0.5, Buffer: c.buffer}
		got := run{model: model.OfNetwork(network), total: total}.effectiveStays(10)
		assert.InEpsilon(t, c.want, got, 1e-9, name)
	}
}
