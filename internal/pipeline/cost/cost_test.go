package cost_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
)

var (
	coins   = fastsim.Network{Nodes: 50, Load: 0.1, Q: 0.5, Cutoff: 3}
	windows = fastsim.Network{Nodes: 50, Load: 0.1, Q: 0.5, Cutoff: 3, ContentionWindow: 2}
)

func pricesOf(network fastsim.Network) cost.Model { return cost.Of(model.OfNetwork(network)) }

func runOnce(t *testing.T, config fastsim.Config) fastsim.Tally {
	t.Helper()
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	return counts[0].Tally
}

func TestOnlyTheGeneralEnginePaysForEverySenderOfACollision(t *testing.T) {
	jam := fastsim.Tally{Slots: 100, Arrivals: 10, Attempts: 5000}
	assert.Equal(t, 110, int(pricesOf(coins).Events(jam)))
	assert.Equal(t, 5010, int(pricesOf(windows).Events(jam)))
	assert.Equal(t, 5010, int(cost.OfOutage(model.OfNetwork(coins)).Events(jam)))
}

func TestARunPaysForItsNodesItsWarmupAndItsControlVariates(t *testing.T) {
	measured := fastsim.Counts{Tally: fastsim.Tally{Slots: 1000, Arrivals: 100, Attempts: 300}}
	config := fastsim.Config{Network: coins, Warmup: 500, Slots: 1000}
	prices := pricesOf(coins)
	assert.Equal(t, 2*(50+200+400), int(prices.Run(config, []fastsim.Counts{measured, measured})))

	config.Observe.Controls = true
	assert.Equal(t, 50+200+600, int(prices.Replication(config, measured.Tally)))

	// From a backlog, each of the 50 nodes is moved through each of the 3 phases.
	jam := fastsim.Tally{Slots: 1000, Attempts: 6000}
	backlogged := fastsim.Config{Network: coins, Start: fastsim.Start{Backlog: 1}, Slots: 1000}
	assert.Equal(t, 50+150+1000, int(prices.Replication(backlogged, jam)))
}

func TestARateForecastsALongerRun(t *testing.T) {
	prices := pricesOf(coins)
	rate := prices.RateOf(runOnce(t, fastsim.Config{Network: coins, Slots: 50_000, Seed: 1}))
	longer := runOnce(t, fastsim.Config{Network: coins, Slots: 500_000, Seed: 2})
	assert.InEpsilon(t, prices.Events(longer), rate.Replication(0, 500_000, false), 0.06)

	assert.InEpsilon(t, 1.5*rate.Slot(false), rate.Slot(true), 1e-12)
	assert.InEpsilon(t, 7000, rate.SlotsFor(rate.Replication(300, 7000, true), 300, true), 1e-12)
}

func TestAWorkingSlotIsALowerBoundThatALightLoadNearlyMeets(t *testing.T) {
	for _, network := range []fastsim.Network{coins, windows} {
		network.Load = 0.02
		prices := pricesOf(network)
		counted := prices.RateOf(runOnce(t, fastsim.Config{Network: network, Slots: 2_000_000})).Slot(false)
		assert.Greater(t, counted, prices.WorkingSlot())
		assert.Less(t, counted, 1.1*prices.WorkingSlot())
	}
}

func TestAFailingSlotIsThatOfARealOutage(t *testing.T) {
	limited := windows
	limited.MaxAttempts = 4
	for name, network := range map[string]fastsim.Network{"coins": coins, "windows": windows, "limited": limited} {
		outage, err := fastsim.NewOutage(network, 1)
		require.NoError(t, err)
		outage.Begin(0)
		outage.SetDown(true)
		_, _, err = outage.Walk(t.Context(), -1, 5000) // Every node has a packet long before this ends.
		require.NoError(t, err)
		counts, _, err := outage.Walk(t.Context(), -1, 20_000)
		require.NoError(t, err)

		prices := cost.OfOutage(model.OfNetwork(network))
		assert.InEpsilon(t, prices.RateOf(counts.Tally).Slot(false), prices.FailingSlot(), 0.1, name)
	}
}

func TestABackloggedSlotIsWithinAFactorOfTwoOfARealRun(t *testing.T) {
	deep := windows
	deep.Cutoff = 10
	for name, network := range map[string]fastsim.Network{"coins": coins, "windows": windows, "a deep cutoff": deep} {
		prices := pricesOf(network)
		config := fastsim.Config{Network: network, Start: fastsim.Start{Backlog: 1000}, Warmup: 100, Slots: 300}
		ratio := prices.BackloggedSlot() / prices.RateOf(runOnce(t, config)).Slot(false)
		assert.True(t, ratio > 0.5 && ratio < 2, "%s: the forecast is %.2f times the count", name, ratio)
	}
}
