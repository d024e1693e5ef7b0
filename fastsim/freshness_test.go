package fastsim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/verify/estimate"
)

type exactValues map[estimate.Metric]float64

func agreesWithAll(t *testing.T, cases map[string]exactValues) {
	t.Helper()
	for settings, want := range cases {
		t.Run(settings, func(t *testing.T) {
			got := metricsOf(t, "warmup=1000 slots=3e4 "+settings)
			for metric, value := range want {
				agrees(t, exactly(value), got[metric], metric)
			}
		})
	}
}

func TestTheAgeHasItsExactValues(t *testing.T) {
	t.Parallel()
	heard := 0.2 * math.Pow(0.8, 4) // the chance that one of five saturated nodes succeeds in a slot
	// Without slots, the age is sampled at the end of each 4,096th of a slot, after any delivery.
	const sampling = 0.5 / model.StampsPerSlot
	agreesWithAll(t, map[string]exactValues{
		"age=true nodes=5 traffic=saturated q0=0.2": {
			estimate.MeanAge: 1 / heard,
			estimate.AgeP99:  math.Ceil(math.Log(0.01) / math.Log(1-heard)),
		},
		"age=true nodes=1 load=0.3 q0=0.4 buffer=1 drop=oldest": {estimate.MeanAge: 1/0.3 + 1/0.4 - 1},
		// The node waits until its age is 10, so the ages from 1 to 10 take turns.
		"nodes=1 traffic=saturated protocol=threshold threshold=10 chance=1": {
			estimate.MeanAge: 5.5,
			estimate.AgeP99:  10,
		},
		// A frame of 4 slots ends with an age of 4, and the next three slots add to that.
		"age=true nodes=1 traffic=saturated protocol=framed size=4": {estimate.MeanAge: 5.5},
		// Here the age runs from 2.5, when an attempt ends, to 12.5.
		"nodes=1 traffic=saturated protocol=threshold threshold=10 chance=1 access=unslotted airtime=2.5": {
			estimate.MeanAge: 7.5 - sampling,
		},
		"age=true nodes=1 traffic=saturated protocol={wait=3} access=sensing success-time=2": {
			estimate.MeanAge: 4.5 - sampling,
		},
	})
}

// Two packets arrive at any instants before the threshold, and each then waits a geometric number of whole airtimes.
// They collide only if those numbers are equal, which has the probability p/(2 − p). Neighbouring attempts just touch.
func TestWaitsUntilAnAgeEndTogetherWithoutSlots(t *testing.T) {
	t.Parallel()
	config := configOf(t, "nodes=2 over=5 access=unslotted retry-limit=0 protocol=threshold threshold=10 chance=0.5")
	delivered := burstMetricsOf(t, config, 2000)[estimate.DeliveredFraction]
	agrees(t, exactly(1-0.5/(2-0.5)), delivered, estimate.DeliveredFraction)
}

func TestDroppingTheOldestPacketGivesTheExactDelay(t *testing.T) {
	t.Parallel()
	agreesWithAll(t, map[string]exactValues{
		// A packet comes in every slot, so the head is always the third newest.
		"nodes=1 load=1 q0=0.25 buffer=3 drop=oldest": {estimate.MeanDelay: 3, estimate.LossFraction: 0.75},
		// The wait goes on, however many packets displace each other.
		"nodes=1 load=1 protocol={wait=4} buffer=1 drop=oldest": {estimate.MeanDelay: 1, estimate.Throughput: 0.2},
		// The packet on the air is spared. The next is the last that came during that attempt, if any did.
		"nodes=1 load=1 retry-limit=0 buffer=2 drop=oldest access=unslotted": {estimate.MeanDelay: 2 - 2/math.E},
		"nodes=1 load=1 retry-limit=0 buffer=1 drop=oldest access=unslotted": {
			estimate.MeanDelay: 1, estimate.LossFraction: 0.5,
		},
	})
}

func TestARepeatedPacketIsDeliveredByItsFirstSuccess(t *testing.T) {
	t.Parallel()
	// The three repeats take one slot each, and a packet that comes meanwhile is refused.
	const lone = "nodes=1 protocol={wait=0} repeats=3 error-rate=0.5 "
	firstHeard := (1*0.5 + 2*0.25 + 3*0.125) / 0.875
	agreesWithAll(t, map[string]exactValues{
		lone + "load=0.1 buffer=1":                  {estimate.MeanDelay: firstHeard, estimate.AccessDelay: 3},
		lone + "load=0.1 buffer=1 access=unslotted": {estimate.MeanDelay: firstHeard},
		lone + "traffic=saturated": {
			estimate.SuccessProb: 0.5, estimate.AttemptsPerPacket: 3, estimate.LossFraction: 0.125,
			estimate.Throughput: 0.875 / 3, estimate.IdleFraction: 0,
		},
	})
}

// withExtras adds the age, and perhaps protocols, repeats and dropping the oldest packet, to the runs of a generator.
func withExtras(base *rapid.Generator[fastsim.Config]) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		config := base.Draw(t, "config")
		config.Observe = fastsim.Observe{Delays: true, Phases: rapid.Bool().Draw(t, "phases"), Age: true}
		return model.WithPoint(config, model.PointOf(config).WithEachClassChanged(func(class *model.Point) {
			class.DropOldest = class.Buffer > 0 && rapid.Bool().Draw(t, "drop oldest")
			if class.MaxAttempts > 0 && rapid.Bool().Draw(t, "repeats") {
				class.Repeats, class.MaxAttempts = class.MaxAttempts, 0
			}
			if name := oneOf(t, "protocol", "", "mild", "decorrelated", "threshold"); name != "" {
				class.Protocol, _ = fastsim.ParseProtocol(name)
				class.Q, class.Q0, class.Cutoff, class.ContentionWindow, class.WindowFraction = 0, 0, 0, 0, 0
				class.SendRule, class.WindowRule = "", ""
			}
		}))
	})
}

// Run itself checks that the packets are conserved.
func TestTheRecordsOfEveryExtraAgreeWithEachOther(t *testing.T) {
	t.Parallel()
	slotted := withClassFeatures(configs())
	runs := withExtras(rapid.OneOf(slotted, withoutSlots(slotted, "unslotted"), withoutSlots(slotted, "sensing")))
	rapid.Check(t, func(r *rapid.T) {
		config := runs.Draw(r, "run")
		whole, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2, Workers: 1})
		require.NoError(r, err)
		c := whole[1]
		config.Windows = 7
		cut, err := fastsim.Run(t.Context(), config, fastsim.Options{First: 1, Replications: 1})
		require.NoError(r, err)
		require.Equal(r, c.Ages, cut[0].Ages)
		require.Equal(r, c.Delays, cut[0].Delays)
		require.InDelta(r, c.AgeSum, cut[0].AgeSum, 1e-9*c.AgeSum)

		units := model.Of(config).DelayUnits()
		var samples, least, most float64
		for _, bin := range c.Ages {
			samples += bin.Weight / units
			least += bin.Weight * float64(bin.Low) / (units * units)
			most += bin.Weight * float64(bin.High) / (units * units)
		}
		require.InDelta(r, float64(config.Nodes)*float64(config.Slots), samples, 1e-6)
		require.True(r, least <= c.AgeSum && c.AgeSum <= most, "%v is not from %v to %v", c.AgeSum, least, most)
		require.Equal(r, tally.Departures(c.Tally), c.AccessDelays.Packets)
		if config.Observe.Phases {
			var sum fastsim.PhaseTally
			for _, phase := range c.Phases {
				sum.Successes += phase.Successes
				sum.BusySlots += phase.BusySlots
			}
			assert.InDelta(r, float64(tally.HeardAttempts(c.Tally)), sum.Successes, 0)
			assert.InDelta(r, c.BusySlots, sum.BusySlots, 1e-3*c.BusySlots+0.01)
		}
	})
}
