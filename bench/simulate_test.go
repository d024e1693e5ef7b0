package bench

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

type simulator func(context.Context, fastsim.Config, fastsim.Options) ([]fastsim.Counts, error)

func measure(b *testing.B, simulate simulator, config fastsim.Config, options fastsim.Options) {
	b.Helper()
	b.ReportAllocs()
	if testing.Short() {
		// On a noisy machine, many brief runs side by side compare better than a few long ones.
		config.Slots /= 10
	}
	for b.Loop() {
		_, err := simulate(context.Background(), config, options)
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(config.Slots)/float64(options.Replications), "ns/slot")
}

var alone = fastsim.Options{Replications: 1, Workers: 1}

func BenchmarkSimulate(b *testing.B) {
	for _, w := range workloads {
		for _, engine := range []struct {
			name     string
			simulate simulator
			slots    int64
		}{{"fastsim", fastsim.Run, w.slots}, {"nextevent", nextEvent, w.nextEventSlots}, {"plain", plain.Run, w.plainSlots}} {
			if engine.slots > 0 {
				b.Run("workload="+w.name+"/engine="+engine.name, func(b *testing.B) { measure(b, engine.simulate, w.config(engine.slots), alone) })
			}
		}
	}
}

// BenchmarkFeatures shows what leaving the paper's model, or observing it, costs.
func BenchmarkFeatures(b *testing.B) {
	small, large := network(50, 0.3, 0.02, 1), network(1e5, 0.3, 1e-5, 1)
	devices := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, Q0: 0.5, Buffer: 8, MaxAttempts: 8}
	for _, feature := range []struct {
		name    string
		network fastsim.Network
		observe fastsim.Observe
	}{
		{"none", small, fastsim.Observe{}},
		{"delays", small, fastsim.Observe{Delays: true}},
		{"controls", small, fastsim.Observe{Controls: true}},
		{"controls-k4", network(50, 0.3, 0.25, 4), fastsim.Observe{Controls: true}},
		{"delays-1e5", large, fastsim.Observe{Delays: true}},
		{"controls-1e5", large, fastsim.Observe{Controls: true}},
		{"devices-k6", devices, fastsim.Observe{}},
	} {
		config := fastsim.Config{Network: feature.network, Observe: feature.observe, Slots: 2e7, Seed: 1}
		b.Run("feature="+feature.name, func(b *testing.B) { measure(b, fastsim.Run, config, alone) })
	}
}

// BenchmarkProtocols times the general engine.
func BenchmarkProtocols(b *testing.B) {
	for _, w := range protocols {
		b.Run("workload="+w.name, func(b *testing.B) { measure(b, fastsim.Run, w.config(w.slots), alone) })
	}
	controlled := protocols[0].config(protocols[0].slots / 2)
	controlled.Observe.Controls = true
	b.Run("workload=wifi-50-controls", func(b *testing.B) { measure(b, fastsim.Run, controlled, alone) })
}

// BenchmarkNetworks times rules, timers, capture and classes.
func BenchmarkNetworks(b *testing.B) {
	for _, w := range networks {
		b.Run("workload="+w.name, func(b *testing.B) { measure(b, fastsim.Run, w.config(w.slots), alone) })
	}
}

// BenchmarkAccess times pure Aloha and carrier sensing.
func BenchmarkAccess(b *testing.B) {
	for _, w := range withoutSlots {
		b.Run("workload="+w.name, func(b *testing.B) { measure(b, fastsim.Run, w.config(w.slots), alone) })
	}
}

func BenchmarkNodes(b *testing.B) {
	for power, nodes := 1, 10; power <= 7; power, nodes = power+1, 10*nodes {
		config := fastsim.Config{Network: network(nodes, 0.3, 1/float64(nodes), 1), Slots: 4e7, Seed: 1}
		b.Run(fmt.Sprintf("nodes=1e%d", power), func(b *testing.B) { measure(b, fastsim.Run, config, alone) })
	}
}

func BenchmarkWorkers(b *testing.B) {
	for workers := 1; workers <= runtime.GOMAXPROCS(0); workers *= 2 {
		config := fastsim.Config{Network: network(1e5, 0.3, 1e-5, 1), Slots: 5e6, Seed: 1}
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			measure(b, fastsim.Run, config, fastsim.Options{Replications: 12 * workers, Workers: workers})
		})
	}
}

// BenchmarkMemory counts all that a worker allocates, for two lengths of run. Ethernet's
// rule starts saturated too, so that every node is in use.
func BenchmarkMemory(b *testing.B) {
	const nodes = 1e7
	for _, w := range []workload{
		{name: "geo/slots=5e6", network: network(nodes, 0.3, 1/nodes, 1), slots: 5e6},
		{name: "geo/slots=5e7", network: network(nodes, 0.3, 1/nodes, 1), slots: 5e7},
		{name: "ethernet/slots=5e6", network: ethernet(nodes), slots: 5e6},
		{name: "ethernet/slots=5e7", network: ethernet(nodes), slots: 5e7},
		{name: "ethernet-saturated/slots=10", network: ethernet(nodes), start: fastsim.Start{Saturated: true}, slots: 10},
		{name: "timers/slots=8e6", network: timers(nodes), slots: 8e6},
		{name: "timers/slots=3e7", network: timers(nodes), slots: 3e7},
	} {
		b.Run("workload="+w.name, func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			measure(b, fastsim.Run, w.config(w.slots), alone)
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/nodes, "B/node")
		})
	}
}
