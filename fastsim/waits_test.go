package fastsim_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// configOf reads settings such as "protocol=mild least=4 nodes=20 load=0.2 slots=1e4". The traffic may be "burst".
func configOf(t *testing.T, settings string) (config fastsim.Config) {
	t.Helper()
	var point model.Point
	for setting := range strings.FieldsSeq(settings) {
		name, text, _ := strings.Cut(setting, "=")
		var err error
		switch param, isParam := model.ParamNamed(name); {
		case setting == "traffic=burst":
			point.Burst.Over = 1
		case name == "warmup":
			config.Warmup, err = input.Count[int64](name, text, 0, input.MaxSlots)
		case name == "slots":
			config.Slots, err = input.Count[int64](name, text, 0, input.MaxSlots)
		case isParam:
			err = param.Set(&point, text)
		default:
			point.Protocol, err = point.Protocol.With(name, text)
		}
		require.NoError(t, err, setting)
	}
	return model.WithPoint(config, point)
}

// metricsOf estimates every metric of a run of steady traffic.
func metricsOf(t *testing.T, settings string) map[estimate.Metric]infer.Estimate {
	t.Helper()
	return measure(t, configOf(t, settings), 16)
}

func TestProtocolsWithAWaitAgreeWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "waits.csv") {
		t.Run(row.Text("network"), func(t *testing.T) {
			config := configOf(t, row.Text("network"))
			config.Seed = uint64(i)
			replications := 12
			if *full {
				replications = 100
			} else {
				config.Slots /= 4
			}
			var got map[estimate.Metric]infer.Estimate
			if config.IsBurst() {
				got = burstMetricsOf(t, config, 50*replications)
			} else {
				config.Age = true
				got = measure(t, config, replications)
			}
			for _, metric := range []estimate.Metric{
				estimate.SuccessProb, estimate.Throughput, estimate.MeanDelay, estimate.AccessDelay, estimate.MeanAge,
				estimate.DeliveredFraction, estimate.DrainTime,
			} {
				if column := string(metric); row.Text(column) != "" {
					want := infer.Estimate{Mean: row.Float(column), StdErr: row.Float(column + "_stderr"), Freedom: 30}
					agrees(t, want, got[metric], metric)
				}
			}
		})
	}
}

func burstMetricsOf(t *testing.T, config fastsim.Config, replications int) map[estimate.Metric]infer.Estimate {
	t.Helper()
	var delay, delivered, drain infer.Running
	for _, c := range runEngine(t, config, replications) {
		delay.Add(c.DelaySum / float64(c.Successes))
		delivered.Add(float64(c.Successes) / float64(c.Arrivals))
		drain.Add(float64(c.Slots) - c.Unused)
	}
	return map[estimate.Metric]infer.Estimate{
		estimate.MeanDelay:         delay.Estimate(),
		estimate.DeliveredFraction: delivered.Estimate(),
		estimate.DrainTime:         drain.Estimate(),
	}
}

func TestAProtocolThatSpellsOutABackoffHasItsMetrics(t *testing.T) {
	t.Parallel()
	const (
		windows = `{wait="uniform(0,4*2^min(i,2))"}`
		counted = `{wait="uniform(0,w)",start={w=4},update={w="if(failed,min(2*w,16),4)"}}`
		flags   = "window=4 q=0.5 cutoff=2"
	)
	for _, c := range []struct{ shared, protocol, backoff string }{
		{"load=0.3 wait=2 retry-limit=3 buffer=2 drop=oldest", windows, flags},
		{"load=0.25", `{wait="geometric(0.5^min(i,3))"}`, "q=0.5 cutoff=3"},
		{"load=0.1 access=unslotted duty-cycle=0.25 wait=5", counted, flags},
		{"load=0.1 access=unslotted repeats=3", windows, flags},
		{"traffic=saturated access=sensing success-time=3.5 wait=1", counted, flags},
	} {
		shared := "nodes=5 age=true warmup=500 slots=2e4 " + c.shared
		want, got := metricsOf(t, shared+" "+c.backoff), metricsOf(t, shared+" protocol="+c.protocol)
		for _, metric := range []estimate.Metric{estimate.SuccessProb, estimate.AccessDelay, estimate.MeanAge} {
			agrees(t, want[metric], got[metric], metric)
		}
	}
	for _, access := range []string{"slotted", "unslotted"} {
		shared := "nodes=5 traffic=burst barring=0.3 barring-time=20 access=" + access
		want := burstMetricsOf(t, configOf(t, shared+" "+flags), 1000)
		got := burstMetricsOf(t, configOf(t, shared+" protocol="+windows), 1000)
		agrees(t, want[estimate.MeanDelay], got[estimate.MeanDelay], estimate.MeanDelay)
	}
}

// A lone node whose k-th packet waits k slots has sent m packets after m·(m+1)/2 slots.
func TestVariablesLastFromPacketToPacket(t *testing.T) {
	t.Parallel()
	for _, access := range []string{"slotted", "unslotted", "sensing"} {
		const counting = `nodes=1 traffic=saturated slots=5050 protocol={wait="k",start={k=0},update={k="k+1"}} access=`
		for _, counts := range runEngine(t, configOf(t, counting+access), 3) {
			assert.EqualValues(t, 100, counts.Successes, access)
		}
	}
}

func TestABadValueStopsTheRunWithTheProtocolsFault(t *testing.T) {
	t.Parallel()
	for _, access := range []string{"slotted", "unslotted", "sensing"} {
		const shrinking = `nodes=1 load=0.1 slots=1e4 protocol={wait="w",start={w=3},update={w="w-2"}} access=`
		_, err := fastsim.Run(t.Context(), configOf(t, shrinking+access), fastsim.Options{Replications: 1})
		var fault *fastsim.ProtocolFault
		require.ErrorAs(t, err, &fault)
		assert.Contains(t, fault.Error(), "w = -1")
	}
}

func TestABurstUnderAProtocolIsGivenUpOnlyWhenItsStallHasSettled(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	hopeless := runEngine(t, configOf(t, `nodes=1000 traffic=burst protocol={wait=0}`), 1)[0]
	assert.True(t, hopeless.Jammed)
	assert.Less(t, hopeless.Attempts, 1.8e7)

	// These nodes stay in step for longer than the hopeless ones were given, but at an ever slower pace.
	late := runEngine(t, configOf(t, `nodes=1000 traffic=burst protocol={wait="if(i<2e4,i,uniform(0,i))"}`), 1)[0]
	assert.False(t, late.Jammed)
	assert.Greater(t, late.Attempts, hopeless.Attempts)
	assert.Zero(t, late.Backlog)
}

// The window never narrows again, and these nodes seldom collide. So only an outage takes it to its widest.
func TestAStaggeredStartLeavesTheVariablesAsAnOutageWould(t *testing.T) {
	t.Parallel()
	const widening = `protocol={wait="uniform(0,w)",start={w=200},update={w="if(failed,min(w+1,350),w)"}} `
	for access, cycle := range map[string]float64{"slotted": 175.5, "unslotted": 176} {
		config := configOf(t, widening+"nodes=100 channels=1000 traffic=saturated slots=1000 access="+access)
		got := measure(t, model.WithStaggeredStart(config), 16)
		agrees(t, exactly(100/cycle), got[estimate.AttemptRate], estimate.AttemptRate)
	}
	silent := configOf(t, "protocol=threshold threshold=5000 chance=1 nodes=100 traffic=saturated slots=1")
	assert.Zero(t, runEngine(t, silent, 1)[0].Attempts)
	assert.InDelta(t, 100, runEngine(t, model.WithStaggeredStart(silent), 1)[0].Attempts, 0)
}

// Under a protocol nothing is drawn again on restoring, so a node that draws nothing must keep to its timetable.
func TestASnapshotHoldsTheVariablesOfBusyAndIdleNodes(t *testing.T) {
	t.Parallel()
	const slowing = `nodes=2 load=0.02 decode=2 protocol={wait="k",start={k=0},update={k="min(k+1,30)"}} `
	for _, settings := range []string{slowing, slowing + "access=sensing", slowing + "repeats=2"} {
		walker, err := fastsim.NewWalker(configOf(t, settings).Network)
		require.NoError(t, err)
		accessDelay := func(slots int64) float64 {
			var total fastsim.Tally
			for range slots / 10 {
				walked, err := walker.Walk(t.Context(), -1, math.MaxInt64, 10)
				require.NoError(t, err)
				require.NoError(t, walker.Restore(walker.Save()))
				total = total.Then(walked)
			}
			assert.Zero(t, total.Losses)
			return total.BusySlots / total.Attempts
		}
		accessDelay(5000)
		assert.InEpsilon(t, 31, accessDelay(20_000), 0.04, settings)
		require.NoError(t, walker.Restore(fastsim.Snapshot{}))
		assert.Less(t, accessDelay(500), 20.0, settings)
	}
}

func TestAWalkerRefusesAProtocolWhoseStateItCannotSave(t *testing.T) {
	t.Parallel()
	for protocol, reason := range map[string]string{
		"threshold":                           "depends on the age",
		`{wait="w",start={w="uniform(1,9)"}}`: "first values",
	} {
		_, err := fastsim.NewWalker(configOf(t, "nodes=5 load=0.1 protocol="+protocol).Network)
		assert.ErrorContains(t, err, reason)
	}
}

func TestSeededOutputIsFrozenWithWaitsAndFreshness(t *testing.T) {
	t.Parallel()
	digest := sha256.New()
	for _, settings := range []string{
		"protocol=mild least=4 load=0.2",
		"protocol=decorrelated load=0.1 access=unslotted buffer=3 drop=oldest",
		"protocol=threshold threshold=40 traffic=saturated access=sensing success-time=2.5",
		`protocol={wait="exponential(m)",start={m="uniform(5,50)"}} load=0.1 traffic=periodic repeats=3`,
		"q0=0.05 load=1 buffer=1 drop=oldest channels=2",
	} {
		config := configOf(t, "nodes=20 age=true warmup=500 slots=4000 "+settings)
		config.Observe.Delays = true
		for _, start := range []fastsim.Config{config, model.WithStaggeredStart(config)} {
			for _, c := range runEngine(t, start, 2) {
				_, _ = fmt.Fprintln(digest, frozen(c.Tally), c.AgeSum, c.Duplicates, c.Refused, c.Delays, c.Ages)
			}
		}
	}
	assert.Equal(t, "4 bc641a28ee7fe0212eacd7da", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}
