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

// BenchmarkNS3 times the paper's model, written on ns-3's event scheduler, beside fastsim.
func BenchmarkNS3(b *testing.B) {
	program := buildNS3(b, "ns3/aloha.cc")
	simulate := func(ctx context.Context, config fastsim.Config) (tally fastsim.Tally, err error) {
		output, err := exec.CommandContext(ctx, program,
			fmt.Sprint(config.Nodes), fmt.Sprint(config.Load), fmt.Sprint(config.Q),
			fmt.Sprint(config.Cutoff), fmt.Sprint(config.Slots),
		).Output()
		if err != nil {
			return tally, err
		}
		_, err = fmt.Sscan(string(output), &tally.Successes, &tally.Attempts, &tally.BusySlots)
		return tally, err
	}
	for _, w := range []workload{geo50, geo1e5} {
		b.Run("workload="+w.name+"/engine=ns3", func(b *testing.B) {
			const tolerance = 0.01
			got, want := timeNS3(b, simulate, w.config(w.slots))
			require.InEpsilon(b, want.Successes, got.Successes, tolerance, "both must simulate the same model")
			require.InEpsilon(b, want.Attempts, got.Attempts, tolerance, "both must simulate the same model")
			require.InEpsilon(b, want.BusySlots, got.BusySlots, tolerance, "both must simulate the same model")
		})
		timeReplication(b, "workload="+w.name+"/engine=fastsim", fastsim.Run, w.config(w.slots))
	}
}

// BenchmarkNS3WiFi times the whole of ns-3's 802.11a stack, which does far more than fastsim's model of sensing.
func BenchmarkNS3WiFi(b *testing.B) {
	const slotsPerSecond = 1e6 / dcfSlotMicroseconds
	const simulatedSeconds = 5
	program := buildNS3(b, "ns3/dcf.cc", "-lns3-network", "-lns3-mobility", "-lns3-propagation", "-lns3-wifi")
	simulate := func(ctx context.Context, config fastsim.Config) (tally fastsim.Tally, err error) {
		packetsPerNodeSecond := config.Load / float64(config.Nodes) * slotsPerSecond
		output, err := exec.CommandContext(ctx, program,
			fmt.Sprint(config.Nodes), fmt.Sprint(packetsPerNodeSecond), fmt.Sprint(simulatedSeconds),
		).Output()
		if err != nil {
			return tally, err
		}
		_, err = fmt.Sscan(string(output), &tally.Successes, &tally.Attempts)
		return tally, err
	}
	slots := int64(math.Round(simulatedSeconds * slotsPerSecond))
	for _, w := range sensingWorkloads {
		b.Run("workload="+w.name+"/engine=ns3", func(b *testing.B) {
			const tolerance = 0.04
			got, want := timeNS3(b, simulate, w.config(slots))
			require.InEpsilon(b, want.Successes, got.Successes, tolerance, "both must simulate the same network")
			require.InEpsilon(b, want.Attempts, got.Attempts, tolerance, "both must simulate the same network")
		})
		timeReplication(b, "workload="+w.name+"/engine=fastsim", fastsim.Run, w.config(w.slots))
	}
}

// buildNS3 compiles a source file against ns-3, and returns the program's path. It skips the benchmark unless the
// flag -ns3 was given.
func buildNS3(b *testing.B, source string, libraries ...string) string {
	b.Helper()
	if !*withNS3 || testing.Short() {
		b.Skip("pass -ns3, without -short, to build and run the ns-3 model")
	}
	program := filepath.Join(b.TempDir(), "model")
	args := []string{"-O3", "-march=native", "-std=c++20", "-o", program, source, "-lns3-core"}
	args = append(args, libraries...)
	output, err := exec.CommandContext(b.Context(), "g++", args...).CombinedOutput()
	require.NoError(b, err, "%s", output)
	return program
}

// ns3Model runs one replication in a program that was built by buildNS3.
type ns3Model func(context.Context, fastsim.Config) (fastsim.Tally, error)

// timeNS3 is the body of a benchmark of an ns-3 model. It returns the counts of that model and of fastsim for the
// same configuration, so that the caller can check that the comparison is fair.
func timeNS3(b *testing.B, model ns3Model, config fastsim.Config) (byNS3, byFastsim fastsim.Tally) {
	b.Helper()
	simulate := func(ctx context.Context, config fastsim.Config, _ fastsim.Options) (_ []fastsim.Counts, err error) {
		byNS3, err = model(ctx, config)
		return []fastsim.Counts{{Tally: byNS3}}, err
	}
	timeSlots(b, simulate, config, oneReplication)

	counts, err := fastsim.Run(b.Context(), config, oneReplication)
	require.NoError(b, err)
	return byNS3, counts[0].Tally
}
