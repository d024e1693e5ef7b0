package backoff

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// With windows of 1, 3 and 3 slots, a packet's three stays last 1, 2 and 2 slots on average.
func TestAStaggerPlacesPacketsInProportionToTheirStays(t *testing.T) {
	const packets = 50_000
	network := model.Network{Nodes: 100, Q: 1.0 / 3, Cutoff: 1, ContentionWindow: 1, MaxAttempts: 3}
	stagger := NewStagger(record.Spec{Model: model.OfNetwork(network), Staggered: true}, 0)
	shares := make([]float64, 3)
	for range packets {
		failures, _ := stagger.Place()
		shares[failures] += 1.0 / packets
	}
	assert.InDeltaSlice(t, []float64{0.2, 0.4, 0.4}, shares, 0.01)
}
