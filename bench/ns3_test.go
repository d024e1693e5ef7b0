package bench

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

var withNS3 = flag.Bool("ns3", false, "build the programs in ns3/, which need g++ and libns3-dev, and benchmark them")

// buildNS3 returns the program of a source file, or skips the benchmark.
func buildNS3(b *testing.B, source string, libraries ...string) string {
	b.Helper()
	if !*withNS3 || testing.Short() {
		b.Skip("pass -ns3, without -short, to build and run the ns-3 model")
	}
	program := filepath.Join(b.TempDir(), "model")
	output, err := exec.CommandContext(b.Context(), "g++", append([]string{"-O3", "-march=native", "-std=c++20", "-o", program, source, "-lns3-core"}, libraries...)...).CombinedOutput()
	require.NoError(b, err, "%s", output)
	return program
}

func BenchmarkNS3(b *testing.B) {
	program := buildNS3(b, "ns3/aloha.cc")
	var last fastsim.Tally
	ns3 := func(ctx context.Context, c fastsim.Config, _ fastsim.Options) ([]fastsim.Counts, error) {
		output, err := exec.CommandContext(ctx, program, fmt.Sprint(c.Nodes), fmt.Sprint(c.Load), fmt.Sprint(c.Q), fmt.Sprint(c.Cutoff), fmt.Sprint(c.Slots)).Output()
		if err == nil {
			_, err = fmt.Sscan(string(output), &last.Successes, &last.Attempts, &last.BusySlots)
		}
		return []fastsim.Counts{{Tally: last}}, err
	}
	for _, w := range workloads {
		if w.name != "geo-50" && w.name != "geo-1e5" {
			continue
		}
		config := w.config(w.slots)
		b.Run("workload="+w.name+"/engine=ns3", func(b *testing.B) {
			measure(b, ns3, config, alone)
			counts, err := fastsim.Run(b.Context(), config, alone)
			require.NoError(b, err)
			require.InEpsilon(b, counts[0].Successes, last.Successes, 0.01, "it must be the same model")
			require.InEpsilon(b, counts[0].Attempts, last.Attempts, 0.01, "it must be the same model")
			require.InEpsilon(b, counts[0].BusySlots, last.BusySlots, 0.01, "it must be the same model")
		})
		b.Run("workload="+w.name+"/engine=fastsim", func(b *testing.B) { measure(b, fastsim.Run, config, alone) })
	}
}

// BenchmarkNS3WiFi runs the whole of ns-3's 802.11a stack, which does far more than the sensing model.
func BenchmarkNS3WiFi(b *testing.B) {
	const slotsPerSecond, seconds = 1e6 / dcfSlotMicros, 5
	program := buildNS3(b, "ns3/dcf.cc", "-lns3-network", "-lns3-mobility", "-lns3-propagation", "-lns3-wifi")
	var last fastsim.Tally
	ns3 := func(ctx context.Context, c fastsim.Config, _ fastsim.Options) ([]fastsim.Counts, error) {
		output, err := exec.CommandContext(ctx, program, fmt.Sprint(c.Nodes), fmt.Sprint(c.Load/float64(c.Nodes)*slotsPerSecond), fmt.Sprint(seconds)).Output()
		if err == nil {
			_, err = fmt.Sscan(string(output), &last.Successes, &last.Attempts)
		}
		return []fastsim.Counts{{Tally: last}}, err
	}
	for _, w := range withoutSlots[2:] {
		b.Run("workload="+w.name+"/engine=ns3", func(b *testing.B) {
			config := w.config(int64(math.Round(seconds * slotsPerSecond)))
			measure(b, ns3, config, alone)
			counts, err := fastsim.Run(b.Context(), config, alone)
			require.NoError(b, err)
			require.InEpsilon(b, counts[0].Successes, last.Successes, 0.04, "it must be the same network")
			require.InEpsilon(b, counts[0].Attempts, last.Attempts, 0.04, "it must be the same network")
		})
		b.Run("workload="+w.name+"/engine=fastsim", func(b *testing.B) { measure(b, fastsim.Run, w.config(w.slots), alone) })
	}
}
