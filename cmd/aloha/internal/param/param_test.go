package param

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/label"
)

// Runs that share a label share their random numbers and their line of the ledger.
func TestALabelShowsEveryParameter(t *testing.T) {
	base := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.2, Cutoff: 1}}
	for _, p := range Network {
		config, value := base, "0.75"
		if p.Whole {
			value = "73"
		}
		require.NoError(t, p.Set(&config, value))
		assert.Contains(t, label.Point(config), "="+value, p.Name)
	}
}
