package estimate_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

// network returns one of the paper's model.
func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

// simulate takes every step, with the test of recovery.
func simulate(t *testing.T, config fastsim.Config, options estimate.Options) estimate.Summary {
	t.Helper()
	summary, err := estimate.Simulate(t.Context(), config, options)
	require.NoError(t, err)
	return summary
}

// simulateByDefault leaves every length to the pilot run.
func simulateByDefault(t *testing.T, n fastsim.Network) estimate.Summary {
	t.Helper()
	return simulate(t, fastsim.Config{Network: n, Seed: 1}, estimate.Options{})
}

// summarize runs a configuration as it is, in 8 windows. It makes no pilot run and no test of recovery.
func summarize(t *testing.T, config fastsim.Config, replications int) estimate.Summary {
	t.Helper()
	config.Windows = 8
	summary, err := estimate.Summarize(config, run(t, config, replications))
	require.NoError(t, err)
	return summary
}

func run(t *testing.T, config fastsim.Config, replications int) []fastsim.Counts {
	t.Helper()
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	return counts
}

func warningsOf(summary estimate.Summary) string { return strings.Join(summary.Warnings, "\n") }
