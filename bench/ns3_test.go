package bench

import (
	"context"
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

var withNS3 = flag.Bool("ns3", false, "build ns3/aloha.cc, which needs g++ and libns3-dev, and benchmark it")

func BenchmarkNS3(b *testing.B) {
	if !*withNS3 || testing.Short() {
		b.Skip("pass -ns3, without -short, to build and run the ns-3 model")
	}
	program := filepath.Join(b.TempDir(), "aloha-ns3")
	output, err := exec.CommandContext(b.Context(), "g++", "-O3", "-march=native", "-std=c++20", "-o", program, "ns3/aloha.cc", "-lns3-core").CombinedOutput()
	require.NoError(b, err, "%s", output)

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
