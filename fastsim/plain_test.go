package fastsim_test

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/verify/estimate"
)

// configs combines every feature, on networks small enough to visit.
func configs() *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := fastsim.Config{
			Network: fastsim.Network{
				Nodes:  rapid.SampledFrom([]int{3, 2, 7, 1, 20}).Draw(t, "nodes"),
				Load:   rapid.SampledFrom([]float64{0.3, 0.1, 0.6, 1, 1.7, 0}).Draw(t, "load"),
				Q:      rapid.SampledFrom([]float64{0.3, 0.05, 0.7, 0.99}).Draw(t, "q"),
				Cutoff: rapid.SampledFrom([]int{1, 2, fastsim.Infinite, 5}).Draw(t, "cutoff"),
			},
			Start:  rapid.SampledFrom([]fastsim.Start{{}, {Backlog: 2}, {Saturated: true}}).Draw(t, "start"),
			Warmup: rapid.SampledFrom([]int64{50, 0}).Draw(t, "warmup"),
			Slots:  300,
			Seed:   rapid.Uint64().Draw(t, "seed"),
		}
		c.Load = min(c.Load, float64(c.Nodes))
		if rapid.Bool().Draw(t, "real devices") {
			c.Q0 = rapid.SampledFrom([]float64{0, 0.4}).Draw(t, "q0")
			c.Buffer = rapid.SampledFrom([]int{0, 2, 6}).Draw(t, "buffer")
			c.MaxAttempts = rapid.SampledFrom([]int{0, 1, 2, 4}).Draw(t, "attempts")
			if c.Q0 > 0 && rapid.Bool().Draw(t, "fixed probability") {
				c.Cutoff = 0
			}
		}
		c.Observe = rapid.SampledFrom([]fastsim.Observe{
			{}, {Delays: true}, {Controls: true}, {Delays: true, Phases: true, Streaks: true, Fairness: true, Threshold: 0.77},
		}).Draw(t, "observed")
		if rapid.Bool().Draw(t, "beyond coins") {
			c.Channels, c.Wait = rapid.SampledFrom([]int{0, 3, 1}).Draw(t, "channels"), rapid.SampledFrom([]int{0, 2}).Draw(t, "wait")
			c.ErrorRate = rapid.SampledFrom([]float64{0, 0.3}).Draw(t, "error rate")
			c.Observe.Threshold, c.Observe.Streaks = 0, c.Observe.Streaks && c.Channels < 2
			if c.Q0 == 0 {
				c.ContentionWindow = rapid.SampledFrom([]int{4, 1, 0, 25}).Draw(t, "window")
			}
		}
		return c
	})
}

// statistics lists the counts that both simulators must agree on.
func statistics(config fastsim.Config, c fastsim.Counts) map[string]float64 {
	values := map[string]float64{
		"arrivals": float64(c.Arrivals), "successes": float64(c.Successes), "losses": float64(c.Losses), "attempts": c.Attempts,
		"backlog": float64(c.Backlog), "busy slots": c.BusySlots, "packet slots": c.PacketSlots, "collisions": float64(c.Collisions), "missed": float64(c.Missed),
		"captured": float64(c.Captured), "unheard": c.Unheard,
	}
	if config.IsBurst() {
		values = map[string]float64{
			"slots": float64(c.Slots) - c.Unused, "successes": float64(c.Successes), "losses": float64(c.Losses), "attempts": c.Attempts, "delivered attempts": c.DeliveredAttempts,
		}
	}
	if config.Access != "" {
		delete(values, "collisions")
	}
	if config.Observe.Streaks {
		values["streaks"], values["longest"] = float64(c.Streaks.Count), float64(c.Streaks.Longest)
	}
	if config.Observe.Fairness && !config.Classes.IsEmpty() {
		values["fairness"] = c.Fairness
	}
	if config.Observe.Phases {
		values["slots above"], values["fairness"] = float64(c.SlotsAbove), c.Fairness
		for i, phase := range append(c.Phases, make([]fastsim.PhaseTally, 3)...)[:3] {
			values[fmt.Sprint("attempts in ", i)] = phase.Attempts
			values[fmt.Sprint("successes in ", i)] = phase.Successes
			values[fmt.Sprint("slots in ", i)] = phase.BusySlots
		}
	}
	for i, class := range config.EachClass() {
		own := config
		own.Network, own.Observe = class.Network, fastsim.Observe{}
		for name, value := range statistics(own, c.Classes[i]) {
			if name != "slots" && name != "delivered attempts" {
				values[class.Name+"."+name] = value
			}
		}
	}
	if config.Start.Saturated || strings.Contains(config.Traffic+config.Classes.String(), "saturated") {
		return values
	}
	if values["late"] = float64(c.Late); config.Observe.Delays {
		values["delay"], values["squared delay"] = c.DelaySum, 0
		for _, bin := range c.Delays {
			values["squared delay"] += float64(bin.Packets) * math.Pow(float64(bin.Low+bin.High)/2, 2)
		}
	}
	return values
}

func compareWithPlain(t rapid.TB, config fastsim.Config, replications int, fast, slow []fastsim.Counts) {
	samples := [2]map[string][]float64{{}, {}}
	for i := range replications {
		for side, counts := range []fastsim.Counts{fast[i], slow[i]} {
			for name, value := range statistics(config, counts) {
				samples[side][name] = append(samples[side][name], value)
			}
		}
	}
	for name := range samples[0] {
		difference, slack := infer.Difference(infer.Mean(samples[0][name]), infer.Mean(samples[1][name])), 1e-9
		if config.Access != "" {
			// Ticks round each time, and a wide bin each delay.
			slack = cmp.Or(map[string]float64{"squared delay": 0.01, "delay": 1e-4}[name], 1e-7) * (1 + infer.Mean(samples[1][name]).Mean)
		}
		require.LessOrEqual(t, math.Abs(difference.Mean), difference.HalfWidth(alpha/10)+slack, name)
	}
}

func runBoth(t *testing.T, config fastsim.Config, replications int) (fast, slow []fastsim.Counts) {
	fast, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	config.Windows = 0
	slow, err = plain.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	return fast, slow
}

// Short runs have no steady state to hide an error in: the two simulators must
// agree slot for slot, in distribution.
func TestEveryFeatureAgreesWithPlainSimulator(t *testing.T) {
	replications := 1000
	if testing.Short() {
		replications = 100
	}
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		fast, slow := runBoth(t, config, replications)
		compareWithPlain(r, config, replications, fast, slow)
	})
}

// The engine changes its method between stretches, which windows force.
func TestSteppingAgreesWithPlainSimulator(t *testing.T) {
	for _, config := range []fastsim.Config{
		{Network: fastsim.Network{Nodes: 3, Load: 0.35, Q: 0.3, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 2, Load: 2, Q: 0.1, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 30, Load: 0.3, Q: 0.2, Cutoff: 1}, Start: fastsim.Start{Backlog: 3}},
		{Network: fastsim.Network{Nodes: 5, Q: 0.2, Cutoff: 1}, Start: fastsim.Start{Saturated: true}},
		{Network: fastsim.Network{Nodes: 5, Load: 0.35, Q: 0.6, Cutoff: fastsim.Infinite}},
		{Network: fastsim.Network{Nodes: 10, Load: 1.5, Q: 0.3, Cutoff: 2}},
		{Network: fastsim.Network{Nodes: 8, Q: 0.5, Cutoff: 4}, Start: fastsim.Start{Saturated: true}},
		{Network: fastsim.Network{Nodes: 7, Load: 0.35, Q: 0.2, Cutoff: 1}, Observe: fastsim.Observe{Delays: true}},
		{Network: fastsim.Network{Nodes: 9, Load: 0.6, Q: 0.5, Cutoff: 2, Q0: 0.6, Buffer: 3, MaxAttempts: 5}, Observe: fastsim.Observe{Delays: true}},
		{Network: fastsim.Network{Nodes: 4, Load: 1.5, Q: 0.5, Cutoff: 1, MaxAttempts: 1}, Start: fastsim.Start{Backlog: 40}, Observe: fastsim.Observe{Delays: true}},
		{Network: fastsim.Network{Nodes: 6, Q: 0.5, Cutoff: 3, Q0: 0.5, MaxAttempts: 3}, Start: fastsim.Start{Saturated: true}},
		{Network: fastsim.Network{Nodes: 12, Load: 0.3, Q: 0.5, Cutoff: 3, ContentionWindow: 4, MaxAttempts: 5}, Observe: fastsim.Observe{Delays: true}},
		// The busy nodes outgrow the calendar part-way.
		{Network: fastsim.Network{Nodes: 100, Load: 0.42, Q: 0.15, Cutoff: 4, Buffer: 4}, Observe: fastsim.Observe{Delays: true}},
		{Network: fastsim.Network{Nodes: 100, Load: 0.42, Q: 0.15, Cutoff: 4}},
	} {
		config.Warmup, config.Slots, config.Windows = 200, 2400, 2
		replications := 2000
		if testing.Short() {
			replications = 50
		}
		fast, slow := runBoth(t, config, replications)
		compareWithPlain(t, config, replications, fast, slow)
	}
}

// Past 32,768 nodes the general engine shares its stations, and the longest waits leave its ring.
func TestALargeNetworkAgreesWithPlainSimulator(t *testing.T) {
	if testing.Short() {
		t.Skip("the plain simulator visits every node in every slot")
	}
	for _, network := range []fastsim.Network{
		{Nodes: 33_000, Load: 0.9, Q: 0.02, Cutoff: 2, ContentionWindow: 3, Channels: 2, Buffer: 2},
		{Nodes: 33_000, Load: 0.3, Q: 1e-4, Cutoff: 1, Wait: 5},
	} {
		config := fastsim.Config{Network: network, Warmup: 500, Slots: 4000, Observe: fastsim.Observe{Delays: true}}
		const replications = 12
		fast, slow := runBoth(t, config, replications)
		compareWithPlain(t, config, replications, fast, slow)
	}
}

func TestDelayPercentilesAndLossesAgreeWithPlainSimulator(t *testing.T) {
	slots := int64(300_000)
	if testing.Short() {
		slots = 30_000
	}
	for _, limits := range [][2]int{{0, 0}, {5, 0}, {0, 3}, {5, 3}} {
		network := fastsim.Network{Nodes: 8, Load: 0.3, Q: 0.1, Cutoff: 2, Buffer: limits[0], MaxAttempts: limits[1]}
		t.Run(fmt.Sprintf("%+v", network), func(t *testing.T) {
			config := fastsim.Config{Network: network, Warmup: 20_000, Slots: slots, Observe: fastsim.Observe{Delays: true}}
			fast, slow := runBoth(t, config, 24)
			got, want := pool(t, config, fast), pool(t, config, slow)
			for _, metric := range []estimate.Metric{estimate.MeanDelay, estimate.DelayP50, estimate.DelayP90, estimate.DelayP99, estimate.LossFraction} {
				agrees(t, want[metric], got[metric], metric)
			}
			assert.Greater(t, got[estimate.DelayP99].Mean, 256.0, "the run must reach the wide bins")
		})
	}
}
