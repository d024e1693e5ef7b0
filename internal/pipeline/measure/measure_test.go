package measure

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// tenNodes has two channels, a deadline and a retry limit, so that it has nearly every metric.
var tenNodes = fastsim.Network{Nodes: 10, Load: 0.3, Q: 0.5, Cutoff: 1, Channels: 2, Deadline: 5, MaxAttempts: 3}

func twoClasses(meters, alarms fastsim.Network) fastsim.Network {
	return fastsim.Network{Q: 0.5, Cutoff: 1}.WithClasses(
		fastsim.Class{Name: "meters", Network: meters},
		fastsim.Class{Name: "Alarms", Network: alarms},
	)
}

func TestEachMetricOfHandMadeCounts(t *testing.T) {
	counts := fastsim.Counts{
		Tally: fastsim.Tally{
			Slots: 100, Arrivals: 40, Successes: 30, Losses: 2, Late: 6, Collisions: 9,
			Attempts: 50, BusySlots: 250, PacketSlots: 400, DelaySum: 120,
		},
		Fairness: 0.8, Unheard: 3, DeliveredAttempts: 45, Unused: 4,
	}
	for metric, want := range map[Metric]float64{
		SuccessProb:       0.6,
		AttemptRate:       0.5,
		Throughput:        0.3,
		BusyFraction:      0.25,
		MeanBacklog:       4,
		MeanDelay:         4,
		LossFraction:      0.05,
		IdleFraction:      161.0 / 200,
		CollisionFraction: 9.0 / 200,
		Fairness:          0.8,
		AttemptsPerPacket: 50.0 / 32,
		OnTimeFraction:    0.75,
		UnheardNodes:      3,
		DeliveredFraction: 0.75,
		DrainTime:         24, // The 40 arrivals are four bursts of ten packets.
		MeanAttempts:      1.5,
	} {
		got := metric.Definition().Plain([]fastsim.Counts{counts, counts}, model.OfNetwork(tenNodes))
		assert.Less(t, math.Abs(got.Mean-want), 1e-12, metric)
	}
}

func TestARunFromABacklogSetsLossesAgainstDepartures(t *testing.T) {
	network := model.Of(fastsim.Config{Network: tenNodes, Start: fastsim.Start{Backlog: 5}})
	row := LossFraction.Definition().Row(fastsim.Tally{Arrivals: 10, Successes: 20, Losses: 30}, network)
	assert.Equal(t, []float64{30, 50}, row)
}

func TestASaturatedNetworkHasNoDelay(t *testing.T) {
	network := model.Of(fastsim.Config{Network: tenNodes, Start: fastsim.Start{Saturated: true}})
	counts := []fastsim.Counts{{Tally: fastsim.Tally{Slots: 10, Successes: 5, DelaySum: 20}}}
	assert.True(t, math.IsNaN(MeanDelay.Definition().Plain(counts, network).Mean))
}

func TestAnIntervalStaysWithinItsMetricsRange(t *testing.T) {
	// With a known variance, the 95% interval is 1.96 standard errors either way.
	wide := infer.Estimate{Mean: 0.9, StdErr: 1, Freedom: math.Inf(1)}
	for metric, wantHigh := range map[Metric]float64{SuccessProb: 1, Throughput: 2, MeanBacklog: 2.86} {
		interval := metric.Definition().Bounded(wide, model.OfNetwork(tenNodes))
		assert.Zero(t, interval.Low, metric)
		assert.Less(t, math.Abs(interval.High-wantHigh), 1e-3, metric)
	}
	assert.True(t, math.IsNaN(Bounded(infer.Estimate{Mean: math.Inf(1)}, 1).Mean))
}

func TestPercentilesOfAKnownHistogram(t *testing.T) {
	counts := fastsim.Counts{Delays: []fastsim.DelayBin{
		{Low: 1, High: 1, Packets: 5000},
		{Low: 7, High: 7, Packets: 4800},
		{Low: 1024, High: 1031, Packets: 200},
	}}
	network := model.OfNetwork(tenNodes)
	for metric, want := range map[Metric]float64{DelayP50: 1, DelayP90: 7, DelayP99: 1027} {
		assert.Equal(t, Interval{Mean: want, Low: want, High: want},
			metric.Definition().Plain([]fastsim.Counts{counts, counts}, network), metric)
	}

	alone := DelayP90.Definition().Plain([]fastsim.Counts{counts}, network)
	assert.Equal(t, 7, int(alone.Mean))
	assert.True(t, math.IsNaN(alone.Low), "one replication gives no interval")
	assert.True(t, math.IsNaN(DelayP90.Definition().Plain(make([]fastsim.Counts, 2), network).Mean))
}

func TestWhichRunsMeasureAMetric(t *testing.T) {
	plain := fastsim.Network{Nodes: 10, Load: 0.1}
	timers := fastsim.Network{Nodes: 10, Load: 0.1, Traffic: "periodic", MaxAttempts: 2} // The period is 100 slots.
	timed := fastsim.Observe{Delays: true}
	withDeadline := fastsim.Network{Nodes: 10, Load: 0.1, Deadline: 9}
	for name, test := range map[string]struct {
		metric   Metric
		config   fastsim.Config
		measured bool
	}{
		"a percentile, untimed":  {DelayP50, fastsim.Config{Network: tenNodes}, false},
		"a percentile, timed":    {DelayP50, fastsim.Config{Network: tenNodes, Observe: timed}, true},
		"a rate in bits":         {BitsPerSecond, fastsim.Config{Network: tenNodes}, false},
		"all have a deadline":    {OnTimeFraction, fastsim.Config{Network: tenNodes}, true},
		"one has a deadline":     {OnTimeFraction, fastsim.Config{Network: twoClasses(plain, withDeadline)}, false},
		"timers, for 7 periods":  {UnheardNodes, fastsim.Config{Network: twoClasses(plain, timers), Slots: 700}, false},
		"timers, for 10 periods": {UnheardNodes, fastsim.Config{Network: twoClasses(plain, timers), Slots: 1000}, true},
	} {
		assert.Equal(t, test.measured, test.metric.Definition().Measured(test.config, model.Of(test.config)), name)
	}

	fairness := Fairness.OfClass("meters").Definition()
	assert.Equal(t, "Fairness", fairness.MissingRecord(fastsim.Observe{}))
	assert.Empty(t, fairness.MissingRecord(fairness.WithNeededRecords(fastsim.Observe{})))
}

func TestAClassIsMeasuredOnItsOwnCounts(t *testing.T) {
	network := model.OfNetwork(twoClasses(fastsim.Network{Nodes: 10, Load: 0.1}, fastsim.Network{Nodes: 2, Load: 0.1}))
	counts := []fastsim.Counts{{
		Tally: fastsim.Tally{Slots: 10, BusySlots: 30},
		Classes: []fastsim.Counts{
			{Tally: fastsim.Tally{Slots: 10, BusySlots: 20}},
			{Tally: fastsim.Tally{Slots: 10, BusySlots: 10}},
		},
	}}
	metric := BusyFraction.OfClass("Alarms")
	assert.Equal(t, Metric("alarms.busy_fraction"), metric)
	assert.Less(t, math.Abs(metric.Definition().Plain(counts, network).Mean-0.5), 1e-12)
	assert.Empty(t, IdleFraction.OfClass("Alarms").Definition().Metric, "the channels belong to no class")
	assert.Empty(t, Metric("speed").Definition().Metric)

	halved := Reshape(counts[0], func(c fastsim.Counts) fastsim.Counts {
		c.Slots /= 2
		return c
	})
	assert.Equal(t, int64(5), halved.Classes[1].Slots)
}

func TestASeriesPoolsEachPartOverTheReplications(t *testing.T) {
	replication := func(successes ...int64) fastsim.Counts {
		var counts fastsim.Counts
		for _, count := range successes {
			counts.Windows = append(counts.Windows, fastsim.Tally{Slots: 8, Successes: count})
		}
		counts.Tally = Join(counts.Windows)
		return counts
	}
	counts := []fastsim.Counts{replication(1, 1, 4, 4), replication(3, 3, 4, 4)}
	assert.Equal(t, []float64{0.25, 0.5}, Throughput.Definition().Series(counts, model.OfNetwork(tenNodes), 2))
	assert.Equal(t, int64(24), Total(counts).Successes)
	assert.Equal(t, infer.Estimate{Mean: 0.375, StdErr: 0.0625, Freedom: 1},
		PerSlot(counts, func(t fastsim.Tally) int64 { return t.Successes }))
}

func TestASetKeepsTheOrderOfPrintingAndSkipsWhatIsUndefined(t *testing.T) {
	set := Set{MeanDelay: {Mean: 10, Low: 9, High: 11}, SuccessProb: Undefined()}
	set.Put("meters", Set{Throughput: {Mean: 1, Low: 0.5, High: 1.5}})
	assert.Equal(t, "success_prob, mean_delay, meters.throughput", List(set.Which(AnyMetric), ", "))

	set.MarkDrifting(SuccessProb, MeanDelay, Fairness)
	set.MarkUnreliable(Throughput.OfClass("meters"))
	assert.Equal(t, []Metric{MeanDelay}, set.Drifting())
	assert.Equal(t, []Metric{"meters.throughput"}, set.Unreliable())
	assert.Equal(t, Set{Throughput: {Mean: 1, Low: 0.5, High: 1.5, Unreliable: true}}, set.OfClass("meters"))

	widest, halfWidth := set.Widest(AnyMetric)
	assert.Equal(t, Metric("meters.throughput"), widest)
	assert.Less(t, math.Abs(halfWidth-0.5), 1e-12)
}

func TestIntervalsScaleAndAdd(t *testing.T) {
	a := Interval{Mean: 2, StdErr: 1, Low: 1, High: 3, Drifts: true}
	b := Interval{Mean: 1, StdErr: 1, Low: 0, High: 2, Unreliable: true}
	assert.Equal(t, Interval{Mean: 5, StdErr: 3, Low: 2, High: 8, Drifts: true, Unreliable: true}, a.Times(2).Plus(b))
}

func TestAnUndefinedValueIsNullInJSON(t *testing.T) {
	meanOnly := Undefined()
	meanOnly.Mean = 2
	text, err := json.Marshal(meanOnly)
	require.NoError(t, err)
	assert.JSONEq(t, `{"Mean":2,"StdErr":null,"Low":null,"High":null,"Drifts":false,"Unreliable":false}`, string(text))

	var back Interval
	require.NoError(t, json.Unmarshal(text, &back))
	assert.True(t, math.IsNaN(back.High))
}

func TestNoIntervalOfADelayStartsBelowOneAttempt(t *testing.T) {
	// The mean delays are 3 and 30 slots, so Student's interval reaches far below zero.
	counts := []fastsim.Counts{
		{Tally: fastsim.Tally{Slots: 100, Successes: 1, DelaySum: 3, BusySlots: 3}},
		{Tally: fastsim.Tally{Slots: 100, Successes: 1, DelaySum: 30, BusySlots: 30}},
	}
	for _, c := range []struct {
		network                 fastsim.Network
		leastDelay, leastAccess float64
	}{
		{fastsim.Network{}, 1, 1},
		{fastsim.Network{Access: "unslotted", Airtime: 0.3}, 0.3, 0.3},
		{fastsim.Network{Access: "sensing", SuccessTime: 3, CollisionTime: 2}, 3, 2},
	} {
		c.network.Nodes = 2
		c.network.MaxAttempts = 1
		network := model.OfNetwork(c.network)
		delay := MeanDelay.Definition().Plain(counts, network)
		assert.InDelta(t, 16.5, delay.Mean, 0)
		assert.InDelta(t, c.leastDelay, delay.Low, 0)
		wide := infer.Estimate{Mean: 16.5, StdErr: 13.5, Freedom: 1}
		assert.InDelta(t, c.leastAccess, AccessDelay.Definition().Bounded(wide, network).Low, 0)
	}

	// An airtime of 0.3 slots is 1228.8 stamps, and lies in a bin that begins below that.
	bin := fastsim.Counts{Delays: []fastsim.DelayBin{{Low: 1224, High: 1231, Packets: 8}}}
	short := model.OfNetwork(fastsim.Network{Nodes: 1, Access: "unslotted", Airtime: 0.3})
	assert.InDelta(t, 0.3, DelayP50.Definition().Plain([]fastsim.Counts{bin, bin}, short).Low, 0)
}
