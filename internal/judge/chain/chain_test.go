package chain

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestSolutionsLieWithinTheirBoundOfTheReference(t *testing.T) {
	for _, row := range testkit.Rows(t, "exact.csv") {
		network := row.Network()
		if testing.Short() && network.Buffer == 0 && network.Nodes+network.Cutoff > 3 {
			continue
		}
		s, err := Solve(network, 1e-7)
		require.NoError(t, err)
		require.LessOrEqual(t, s.Bound, 1e-7)
		for column, got := range s.Metrics() {
			if row.Text(column) != "" {
				assert.LessOrEqual(t, math.Abs(got/row.Float(column)-1), s.Bound+1e-8, "%s of %+v", column, network)
			}
		}
	}
}

func TestWithNoRetriesEachSlotStandsAlone(t *testing.T) {
	s, err := Solve(fastsim.Network{Nodes: 4, Load: 0.8, Q: 0.5, Cutoff: fastsim.Infinite, MaxAttempts: 1}, 1e-9)
	require.NoError(t, err)
	assert.Less(t, math.Abs(s.LossFraction-(1-0.8*0.8*0.8)), 1e-12)
	assert.Less(t, math.Abs(s.AttemptRate-0.8), 1e-12)
}

func TestRefusesWhatItCannotSolve(t *testing.T) {
	_, err := Solve(fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}, 1e-6)
	require.ErrorContains(t, err, "up to 4 nodes")
}

func TestTimesToALevelMatchTheTable(t *testing.T) {
	for _, row := range testkit.Rows(t, "collapse.csv") {
		slots, err := TimeToLevel(row.Network(), row.Int("level"))
		if row.Text("method") != "exact" {
			assert.Error(t, err)
			continue
		}
		require.NoError(t, err)
		assert.Less(t, math.Abs(slots/row.Float("mean_slots")-1), 1e-7, row.Text("nodes"))
	}
}
