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

// shortDivisor is the factor by which -short cuts a run. On a noisy machine, many brief runs side by side compare
// better than a few long ones.
const shortDivisor = 10

// simulator is fastsim.Run, or a baseline that stands in for it.
type simulator func(context.Context, fastsim.Config, fastsim.Options) ([]fastsim.Counts, error)

var oneReplication = fastsim.Options{Replications: 1, Workers: 1}

// timeSlots is the body of a benchmark that times a simulator, and reports the time per slot.
func timeSlots(b *testing.B, simulate simulator, config fastsim.Config, options fastsim.Options) {
	b.Helper()
	b.ReportAllocs()
	if testing.Short() {
		config.Slots /= shortDivisor
	}
	for b.Loop() {
		_, err := simulate(context.Background(), config, options)
		require.NoError(b, err)
	}
	slots := float64(b.N) * float64(options.Replications) * float64(config.Slots)
	b.ReportMetric(float64(b.Elapsed())/slots, "ns/slot")
}

// timeReplication runs a sub-benchmark of one replication.
func timeReplication(b *testing.B, name string, simulate simulator, config fastsim.Config) {
	b.Helper()
	b.Run(name, func(b *testing.B) { timeSlots(b, simulate, config, oneReplication) })
}

// timeWorkloads runs a sub-benchmark of fastsim for each workload.
func timeWorkloads(b *testing.B, workloads []workload) {
	b.Helper()
	for _, w := range workloads {
		timeReplication(b, "workload="+w.name, fastsim.Run, w.config(w.slots))
	}
}

// BenchmarkSimulate times the paper's model in fastsim and in two baselines.
func BenchmarkSimulate(b *testing.B) {
	for _, w := range paperWorkloads {
		prefix := "workload=" + w.name + "/engine="
		timeReplication(b, prefix+"fastsim", fastsim.Run, w.config(w.slots))
		if w.nextEventSlots > 0 {
			timeReplication(b, prefix+"nextevent", runNextEvent, w.config(w.nextEventSlots))
		}
		if w.plainSlots > 0 {
			timeReplication(b, prefix+"plain", plain.Run, w.config(w.plainSlots))
		}
	}
}

// BenchmarkFeatures shows what it costs to record more than the basic counts, or to leave the paper's model.
func BenchmarkFeatures(b *testing.B) {
	fourPhases := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}
	devices := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, Q0: 0.5, Buffer: 8, MaxAttempts: 8}
	delays := fastsim.Observe{Delays: true}
	controls := fastsim.Observe{Controls: true}
	for _, feature := range []struct {
		name    string
		network fastsim.Network
		observe fastsim.Observe
	}{
		{name: "none", network: geometric(50)},
		{name: "delays", network: geometric(50), observe: delays},
		{name: "controls", network: geometric(50), observe: controls},
		{name: "controls-k4", network: fourPhases, observe: controls},
		{name: "delays-1e5", network: geometric(1e5), observe: delays},
		{name: "controls-1e5", network: geometric(1e5), observe: controls},
		{name: "devices-k6", network: devices},
	} {
		config := fastsim.Config{Network: feature.network, Observe: feature.observe, Slots: 2e7, Seed: 1}
		timeReplication(b, "feature="+feature.name, fastsim.Run, config)
	}
}

// BenchmarkProtocols times contention windows and several channels.
func BenchmarkProtocols(b *testing.B) {
	timeWorkloads(b, protocolWorkloads)

	withControls := wifi50.config(wifi50.slots / 2)
	withControls.Observe.Controls = true
	timeReplication(b, "workload=wifi-50-controls", fastsim.Run, withControls)
}

// BenchmarkNetworks times backoff rules, timers, capture and classes.
func BenchmarkNetworks(b *testing.B) {
	timeWorkloads(b, networkWorkloads)
}

// BenchmarkAccess times pure Aloha and carrier sensing.
func BenchmarkAccess(b *testing.B) {
	timeWorkloads(b, unslottedWorkloads)
	timeWorkloads(b, sensingWorkloads)
}

// BenchmarkNodes shows how the cost of a slot grows from 10 to 10⁷ nodes.
func BenchmarkNodes(b *testing.B) {
	nodes := 1
	for exponent := 1; exponent <= 7; exponent++ {
		nodes *= 10
		config := fastsim.Config{Network: geometric(nodes), Slots: 4e7, Seed: 1}
		timeReplication(b, fmt.Sprintf("nodes=1e%d", exponent), fastsim.Run, config)
	}
}

// BenchmarkWorkers shows how the cost of a slot falls with more workers, when each has the same work to do.
func BenchmarkWorkers(b *testing.B) {
	const replicationsPerWorker = 12
	config := fastsim.Config{Network: geometric(1e5), Slots: 5e6, Seed: 1}
	for workers := 1; workers <= runtime.GOMAXPROCS(0); workers *= 2 {
		options := fastsim.Options{Replications: replicationsPerWorker * workers, Workers: workers}
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) { timeSlots(b, fastsim.Run, config, options) })
	}
}

// BenchmarkMemory reports all the bytes that one worker allocates, per node. Two lengths of each run show whether
// memory grows with time. Ethernet's backoff is also started saturated, so that every node is in use.
func BenchmarkMemory(b *testing.B) {
	const nodes = 1e7
	saturated := fastsim.Start{Saturated: true}
	for _, w := range []workload{
		{name: "geo/slots=5e6", network: geometric(nodes), slots: 5e6},
		{name: "geo/slots=5e7", network: geometric(nodes), slots: 5e7},
		{name: "ethernet/slots=5e6", network: ethernet(nodes), slots: 5e6},
		{name: "ethernet/slots=5e7", network: ethernet(nodes), slots: 5e7},
		{name: "ethernet-saturated/slots=10", network: ethernet(nodes), start: saturated, slots: 10},
		{name: "timers/slots=8e6", network: timers(nodes), slots: 8e6},
		{name: "timers/slots=3e7", network: timers(nodes), slots: 3e7},
	} {
		b.Run("workload="+w.name, func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			timeSlots(b, fastsim.Run, w.config(w.slots), oneReplication)
			runtime.ReadMemStats(&after)
			bytesPerRun := float64(after.TotalAlloc-before.TotalAlloc) / float64(b.N)
			b.ReportMetric(bytesPerRun/nodes, "B/node")
		})
	}
}
