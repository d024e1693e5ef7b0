package starvation

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// examine makes a short run of a network, and returns its summary with its sharing, and the work of measuring that.
func examine(t *testing.T, network fastsim.Network) (finding.Summary, float64) {
	t.Helper()
	config := fastsim.Config{Network: network, Warmup: 1e5, Slots: 1e5, Windows: diagnose.Windows}
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 4})
	require.NoError(t, err)
	run := diagnose.Steady(config, counts)
	sharing, work, err := Measure(t.Context(), run, 0, fastsim.Options{})
	require.NoError(t, err)
	run.Sharing = sharing
	return run, work
}

// stations returns saturated nodes with the times and the binary backoff of 802.11a at 54 Mbit/s.
func stations(nodes, window, cutoff, attempts int) fastsim.Network {
	return fastsim.Network{
		Nodes: nodes, Traffic: "saturated", Access: "sensing", SuccessTime: 36, CollisionTime: 31,
		ContentionWindow: window, Q: 0.5, Cutoff: cutoff, MaxAttempts: attempts,
	}
}

func TestAWinnerThatKeepsTheChannelIsFound(t *testing.T) {
	for name, network := range map[string]fastsim.Network{
		"a window of 2 and a deep cutoff": stations(10, 2, 10, 0),
		"two stations with a window of 2": stations(2, 2, 6, 7),
		"slotted windows":                 {Nodes: 10, Traffic: "saturated", ContentionWindow: 1, Q: 0.5, Cutoff: 10},
		"coins":                           {Nodes: 10, Traffic: "saturated", Q: 0.5, Cutoff: 8},
		"coins and a noisy channel":       {Nodes: 10, Traffic: "saturated", Q: 0.5, Cutoff: 12, ErrorRate: 0.3},
		"an overload":                     {Nodes: 10, Load: 1.5, Q: 0.5, Cutoff: 8},
		"classes of one node each": fastsim.Network{Q: 0.5, Cutoff: 8}.WithClasses(
			fastsim.Class{Name: "a", Network: fastsim.Network{Nodes: 1, Traffic: "saturated"}},
			fastsim.Class{Name: "b", Network: fastsim.Network{Nodes: 1, Traffic: "saturated"}},
		),
	} {
		run, _ := examine(t, network)
		assert.True(t, run.WinnersKeepChannel(), "%s: %v", name, run.Sharing)
	}
}

func TestAWinnerThatNeverLetsGoHasTheLeastJainIndex(t *testing.T) {
	// With a window of 1 the winner leaves no idle slot, so the others' counters stay frozen.
	run, _ := examine(t, stations(10, 1, 6, 7))
	require.Len(t, run.Sharing, 1)
	assert.InEpsilon(t, 1.0/10, run.Sharing[0].JainIndex(), 0.01)
}

func TestOrdinaryStationsDoNotStarve(t *testing.T) {
	for _, nodes := range []int{1, 2, 10, 20, 50} {
		for _, attempts := range []int{7, 0} {
			run, _ := examine(t, stations(nodes, 16, 6, attempts))
			assert.False(t, run.Starves(), "%d nodes, %d attempts: %v", nodes, attempts, run.Sharing)
		}
	}
}

func TestNodesWithNoMemoryHaveTheDispersionOfAMultinomial(t *testing.T) {
	// Each success goes to any of n nodes with the same chance, so the dispersion is 1 − 1/n.
	config := fastsim.Config{Network: fastsim.Network{Nodes: 4, Traffic: "saturated", Q0: 0.25}, Slots: 1000}
	config.Observe.Fairness = true
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1000})
	require.NoError(t, err)
	dispersion := sharingOf(model.Of(config).Class, counts, counts).Dispersion
	assert.InDelta(t, 0.75, dispersion.Mean, 4*dispersion.StdErr)
	assert.Less(t, dispersion.StdErr, 0.03)
}

func TestARunInWhichNoNodeCouldStarveCostsNothing(t *testing.T) {
	for name, network := range map[string]fastsim.Network{
		"short queues":                 {Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1},
		"a load carried in long turns": {Nodes: 10, Load: 0.6, Q: 0.5, Cutoff: 8},
		"no backoff":                   {Nodes: 10, Traffic: "saturated", Q0: 0.1},
		"losers that send quickly":     {Nodes: 50, Traffic: "saturated", Q: 0.02, Cutoff: 1},
	} {
		_, work := examine(t, network)
		assert.Zero(t, work, name)
	}
}
