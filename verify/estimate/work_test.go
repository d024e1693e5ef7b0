package estimate_test

import (
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// These count slots, and so say the same on any machine.

func slotsOf(s estimate.Summary) float64 { return float64(s.Replications) * float64(s.Config.Slots) }

func TestWeightedControlsTakeOutMostOfTheVariance(t *testing.T) {
	// Unweighted controls reach about 44, 39, 21 and 140.
	least := map[string]float64{"light-10": 150, "geo-50": 500, "k4-50": 60, "k2-1e3": 500}
	for _, row := range testkit.Rows(t, "precision.csv") {
		if want := least[row.Text("name")]; want > 0 && (!testing.Short() || row.Int("cutoff") == 1) {
			config := fastsim.Config{Network: row.Network(), Warmup: 600 * int64(row.Int("nodes")), Slots: 5e5, Seed: 1}
			s, err := estimate.Simulate(t.Context(), config, estimate.Options{Replications: 32})
			require.NoError(t, err)
			delay := s.Metrics[estimate.MeanDelay]
			assert.Greater(t, row.Float("plain_variance")/(delay.StdErr*delay.StdErr/(delay.Mean*delay.Mean)*slotsOf(s)), want, row.Text("name"))
			assert.InDelta(t, row.Float("mean_delay"), delay.Mean, 4*math.Hypot(delay.StdErr, row.Float("mean_delay_stderr")), row.Text("name"))
		}
	}
}

func TestALargeNetworkIsFilledFewerTimes(t *testing.T) {
	if testing.Short() {
		t.Skip("fills 1e5 nodes")
	}
	row := testkit.Rows(t, "precision.csv")[4]
	var simulated, before atomic.Int64
	s, err := estimate.Simulate(t.Context(), fastsim.Config{Network: row.Network(), Seed: 1}, estimate.Options{Workers: 1, Progress: func(done, _ int64) {
		if last := before.Swap(done); done < last {
			simulated.Add(last)
		}
	}})
	require.NoError(t, err)
	assert.Less(t, s.Replications, 16)
	assert.Less(t, simulated.Load()+before.Load(), 1200*int64(row.Int("nodes")), "slots, with the pilot")
	assert.Equal(t, estimate.Safe, s.Verdict())
	assert.InDelta(t, row.Float("mean_delay"), s.Metrics[estimate.MeanDelay].Mean, 4*row.Float("mean_delay_stderr"))
}

func TestThePilotPicksTheQuickerEstimator(t *testing.T) {
	if testing.Short() {
		t.Skip("runs for some seconds")
	}
	// The controls of the general engine cost three times as much, and gain nothing where jams come and go.
	jamming := fastsim.Config{Network: fastsim.Network{Nodes: 100, Load: 0.25, ContentionWindow: 8, MaxAttempts: 21}, Seed: 1}
	s, err := estimate.Simulate(t.Context(), jamming, estimate.Options{})
	require.NoError(t, err)
	assert.Equal(t, estimate.Plain, s.Estimator)
	assert.Less(t, slotsOf(s), 4e7, "so lossy a network needs no narrow interval")
	// It loses only in its jams, in which about 1 slot in 25 carries a packet.
	require.NotNil(t, s.Jams)
	assert.InDelta(t, s.Metrics[estimate.LossFraction].Mean/(1-0.04/0.25), s.Jams.Slots/(s.Jams.Every+s.Jams.Slots), 0.08)

	s, err = estimate.Simulate(t.Context(), jamming, estimate.Options{Precision: 0.2, Estimator: estimate.Controlled})
	require.NoError(t, err)
	assert.Equal(t, estimate.Controlled, s.Estimator, "as was asked")
}

func TestARunStopsNearThePrecisionAskedFor(t *testing.T) {
	if testing.Short() {
		t.Skip("runs for some seconds")
	}
	for _, c := range []struct {
		network   fastsim.Network
		precision float64
	}{
		{fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}, 2e-4},
		{fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}, 2e-3},
		{fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16}, 8e-3},
	} {
		s, err := estimate.Simulate(t.Context(), fastsim.Config{Network: c.network, Seed: 1}, estimate.Options{Precision: c.precision})
		require.NoError(t, err)
		delay := s.Metrics[estimate.MeanDelay]
		assert.InDelta(t, 0.7, (delay.High-delay.Mean)/delay.Mean/c.precision, 0.3, "%+v", c.network)
	}
}

func TestThroughputIsNotWaitedForWhereItIsTheLoad(t *testing.T) {
	if testing.Short() {
		t.Skip("fills 1e5 nodes")
	}
	s, err := estimate.Simulate(t.Context(), fastsim.Config{Network: fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}, Seed: 1}, estimate.Options{Precision: 1e-5})
	require.NoError(t, err)
	assert.Less(t, slotsOf(s), 1e8)
	assert.Contains(t, strings.Join(s.Warnings, " "), "its interval was not waited for")
	assert.NotContains(t, strings.Join(s.Warnings, " "), "was missed")
}
