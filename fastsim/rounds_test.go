package fastsim_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// steered returns a network with a built-in protocol, or with one that is written as an inline table.
func steered(t *testing.T, nodes int, text string) fastsim.Network {
	t.Helper()
	parsed, err := protocol.Parse(text)
	require.NoError(t, err)
	return fastsim.Network{Nodes: nodes, Protocol: parsed}
}

// steeredRun reads settings such as "protocol=framed size=16 nodes=50 traffic=burst", which begin with the protocol.
func steeredRun(t *testing.T, settings string) (config fastsim.Config) {
	t.Helper()
	for setting := range strings.FieldsSeq(settings) {
		name, text, _ := strings.Cut(setting, "=")
		number, err := input.Real(name, text)
		switch name {
		case "protocol":
			config.Protocol, err = protocol.Parse(text)
		case "traffic":
			err = nil
			if config.Traffic = text; text == "burst" {
				config.Traffic, config.Burst.Over = "", 1
			}
		case "nodes":
			config.Nodes = int(number)
		case "load":
			config.Load = number
		case "retry-limit":
			config.MaxAttempts = int(number) + 1
		case "warmup":
			config.Warmup = int64(number)
		case "slots":
			config.Slots = int64(number)
		default:
			config.Protocol, err = config.Protocol.With(name, text)
		}
		require.NoError(t, err, setting)
	}
	return config
}

// meanOf returns the mean of a value over some replications.
func meanOf(counts []fastsim.Counts, value func(fastsim.Counts) float64) infer.Estimate {
	var sum, squares float64
	for _, c := range counts {
		sum += value(c)
		squares += value(c) * value(c)
	}
	n := float64(len(counts))
	return infer.Estimate{Mean: sum / n, StdErr: math.Sqrt(max(0, squares-sum*sum/n) / (n - 1) / n), Freedom: n - 1}
}

func deliveredShare(c fastsim.Counts) float64 { return float64(c.Successes) / float64(c.Arrivals) }

func meanAccessDelay(c fastsim.Counts) float64 {
	return c.AccessDelays.Sum / float64(c.AccessDelays.Packets)
}

// roundsColumns has the value in one replication of each column of rounds.csv.
var roundsColumns = map[string]func(fastsim.Counts) float64{
	"success_prob":       func(c fastsim.Counts) float64 { return float64(c.Successes) / c.Attempts },
	"throughput":         func(c fastsim.Counts) float64 { return float64(c.Successes) / float64(c.Slots) },
	"mean_delay":         func(c fastsim.Counts) float64 { return c.DelaySum / float64(c.Successes) },
	"access_delay":       meanAccessDelay,
	"loss_fraction":      func(c fastsim.Counts) float64 { return float64(c.Losses) / float64(c.Arrivals) },
	"delivered_fraction": deliveredShare,
	"drain_time":         func(c fastsim.Counts) float64 { return float64(c.Slots) },
}

func TestSteeredProtocolsAgreeWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "rounds.csv") {
		t.Run(row.Text("network"), func(t *testing.T) {
			config := steeredRun(t, row.Text("network"))
			config.Seed = uint64(i)
			config.Observe.Delays = true
			config.Age = row.Text("mean_age") != ""
			replications := 12
			if config.IsBurst() {
				replications = 200_000 / config.Nodes
			}
			if *full {
				replications *= 8
			} else {
				config.Slots /= 4
			}
			counts := runEngine(t, config, replications)
			columns := maps.Clone(roundsColumns)
			columns["mean_age"] = func(c fastsim.Counts) float64 {
				return c.AgeSum / float64(c.Slots) / float64(config.Nodes)
			}
			for column, value := range columns {
				if row.Text(column) != "" {
					want := infer.Estimate{Mean: row.Float(column), StdErr: row.Float(column + "_stderr"), Freedom: 30}
					agrees(t, want, meanOf(counts, value), estimate.Metric(column))
				}
			}
		})
	}
}

func TestOneFrameDeliversThoseThatAreAlone(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ nodes, slots, channels int }{{50, 16, 1}, {30, 10, 4}, {100, 5000, 1}} {
		config := steeredRun(
			t,
			fmt.Sprintf("protocol=framed size=%d nodes=%d retry-limit=0 traffic=burst", c.slots, c.nodes),
		)
		config.Channels = c.channels
		want := math.Pow(1-1/float64(c.slots*c.channels), float64(c.nodes-1))
		agrees(t, exactly(want), meanOf(runEngine(t, config, 2000), deliveredShare), estimate.DeliveredFraction)
	}
}

// Liva (2011) gives this distribution of copies a threshold of 0.938 packets per slot.
func TestIRSAHasItsThreshold(t *testing.T) {
	t.Parallel()
	delivered := func(load float64) float64 {
		settings := fmt.Sprintf("protocol=irsa size=20000 nodes=%.0f retry-limit=0 traffic=burst", 20_000*load)
		return meanOf(runEngine(t, steeredRun(t, settings), 20), deliveredShare).Mean
	}
	below, above := delivered(0.92), delivered(0.96)
	t.Log(below, above)
	assert.Greater(t, below, 0.95)
	assert.InDelta(t, 0.26, above, 0.03)
}

func TestTagsTakeTheTimesOfTheirSlots(t *testing.T) {
	t.Parallel()
	config := steeredRun(t, "protocol=framed size=40 nodes=30 retry-limit=0 traffic=burst")
	config.Access, config.SuccessTime, config.CollisionTime = "sensing", 6.5, 2.25
	for _, c := range runEngine(t, config, 20) {
		idle := 40 - c.Successes - c.Collisions
		assert.InDelta(
			t,
			float64(idle)+6.5*float64(c.Successes)+2.25*float64(c.Collisions),
			float64(c.Slots)-c.Unused,
			0,
		)
	}
}

func TestOnlyAHopelessSteeredBurstIsGivenUp(t *testing.T) {
	t.Parallel()
	const halving = `{send = "p", start = {p = 1}, update = {p = "p/2"}}`
	limited := steered(t, 100, halving)
	limited.MaxAttempts = 50
	for name, c := range map[string]struct {
		network fastsim.Network
		budget  int64
		jams    bool
	}{
		"a crowded frame":           {steered(t, 2000, "framed"), 0, true},
		"the same, with a budget":   {steered(t, 2000, "framed"), 1e12, true},
		"a Q that can rise no more": {steered(t, 1e6, "gen2"), 0, true},
		"copies in every place":     {steered(t, 2, `{frame = 2, copies = 2, cancel = true}`), 0, true},
		"a send that sinks to 0":    {steered(t, 100, halving), 0, true},
		"the same, with a limit":    {limited, 0, true},
		"a frame that is just full": {steered(t, 120, "framed"), 0, false},
		"a tiny send":               {steered(t, 10, `{send = 1e-11}`), 0, false},
	} {
		config := fastsim.Config{Network: c.network, Burst: fastsim.Burst{Over: 1}, Slots: c.budget}
		counts := runEngine(t, config, 1)[0]
		assert.Equal(t, c.jams, counts.Jammed, name)
		assert.Equal(t, c.jams, counts.Backlog > 0, name)
		assert.Less(t, counts.Attempts, 2e7, name)
	}
}

// Its first 20 rounds fail, and have more attempts than would end a stall in which nothing changed.
func TestABurstIsNotGivenUpWhileItsFrameGrows(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const doubling = `{frame = "f", start = {f = 0.03}, update = {f = "if(idle > 0, max(1, 2.39*collided), 2*f)"}}`
	config := fastsim.Config{Network: steered(t, 1e6, doubling), Burst: fastsim.Burst{Over: 1}}
	config = model.WithMostAttempts(config, 2.3e7)
	counts := runEngine(t, config, 1)[0]
	assert.False(t, counts.Jammed)
	assert.Positive(t, counts.Successes)
}

func TestABadValueStopsTheRounds(t *testing.T) {
	t.Parallel()
	for key, text := range map[string]string{
		protocol.SendKey:   `{send = "p", start = {p = 0.5}, update = {p = "p + 0.2"}}`,
		protocol.FrameKey:  `{frame = "f", start = {f = 3}, update = {f = "f - 1"}}`,
		protocol.CopiesKey: `{frame = "f", copies = 2, start = {f = 3}, update = {f = "max(1, f - 1)"}}`,
	} {
		config := fastsim.Config{Network: steered(t, 3, text), Slots: 1e15}
		config.Traffic = "saturated"
		_, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
		var fault *protocol.Fault
		require.ErrorAs(t, err, &fault)
		assert.Equal(t, key, fault.Key)
	}
}

// This test is not parallel, since it counts all that the program allocates.
func TestATagTakesUnder100Bytes(t *testing.T) {
	const tags = 100_000
	for _, name := range []string{"schoute", "gen2"} {
		config := fastsim.Config{Network: steered(t, tags, name), Burst: fastsim.Burst{Over: 1}, Slots: 1e6}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		runEngine(t, config, 1)
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(100*tags), name)
	}
}

// This proves only that a seed keeps its meaning.
func TestSeededOutputIsFrozenInRounds(t *testing.T) {
	t.Parallel()
	noisy := steeredRun(t, "protocol=crdsa size=20 nodes=100 load=0.1 retry-limit=3 slots=2e4")
	noisy.Capture, noisy.CaptureDB, noisy.ErrorRate = true, 3, 0.1
	noisy.Access, noisy.SuccessTime, noisy.CollisionTime = "sensing", 4.5, 1.75
	granted := steeredRun(t, "protocol=schoute nodes=500 traffic=burst")
	granted.Channels, granted.Burst = 4, fastsim.Burst{Over: 100, Grants: 2, Ramp: true}

	digest := sha256.New()
	for _, config := range []fastsim.Config{
		steeredRun(t, "protocol=pseudo-bayes nodes=50 load=0.33 warmup=1000 slots=2e4"),
		steeredRun(t, "protocol=irsa size=50 nodes=500 load=0.7 retry-limit=0 warmup=1010 slots=2e4"),
		steeredRun(t, "protocol=gen2 nodes=1000 traffic=burst"),
		noisy,
		granted,
	} {
		config.Seed = 1
		config.Observe.Delays = true
		for _, c := range runEngine(t, config, 2) {
			_, _ = fmt.Fprintln(digest, frozen(c.Tally), c.Captured, c.Delays)
		}
	}
	assert.Equal(t, "4 97774db1466b1189ab72345a", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}
