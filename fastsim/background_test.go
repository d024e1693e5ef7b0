package fastsim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// amongMeters returns a burst of alarms behind which meters have steady traffic. Both inherit from a network.
func amongMeters(shared, alarms, meters fastsim.Network, warmup int64) fastsim.Config {
	network := shared.WithClasses(
		fastsim.Class{Name: "meters", Network: meters},
		fastsim.Class{Name: "alarms", Network: alarms},
	)
	return fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}, Warmup: warmup, Seed: 1}
}

func TestABurstAmongSteadyClassesMatchesThePlainSimulator(t *testing.T) {
	t.Parallel()
	protocol := func(text string) fastsim.Protocol {
		parsed, err := fastsim.ParseProtocol(text)
		require.NoError(t, err)
		return parsed
	}
	byAge := protocol(`{wait = "max(0, 6.3 - age) + exponential(6)"}`)
	framed := protocol(`{frame = "size", start = {size = 2}, update = {size = "max(2, 2.39*collided)"}}`)
	random := fastsim.Network{Nodes: 4, Load: 0.12, Buffer: 2}
	timers := fastsim.Network{Nodes: 4, Load: 0.1, Traffic: "periodic", Jitter: 15}
	saturated := fastsim.Network{Nodes: 1, Traffic: "saturated"}
	atOnce := fastsim.Burst{Over: 1}
	barred := fastsim.Burst{Over: 5, Barring: 0.5, BarringTime: 4}

	for name, test := range map[string]struct {
		shared, meters fastsim.Network
		burst          fastsim.Burst
	}{
		"coins":             {fastsim.Network{Q: 0.5, Cutoff: 3}, random, atOnce},
		"grants and a ramp": {fastsim.Network{Q0: 0.5, Channels: 3}, timers, fastsim.Burst{Over: 3, Grants: 1, Ramp: true}},
		"barring":           {fastsim.Network{ContentionWindow: 8, MaxAttempts: 3}, saturated, barred},
		"unslotted":         {fastsim.Network{Access: "unslotted", ContentionWindow: 20, MaxAttempts: 3}, timers, barred},
		"sensing":           {fastsim.Network{Access: "sensing", SuccessTime: 2.5, ContentionWindow: 8}, random, atOnce},
		"waits by age":      {fastsim.Network{Protocol: byAge}, random, atOnce},
		"rounds":            {fastsim.Network{Protocol: framed}, random, atOnce},
		"rounds, sensing":   {fastsim.Network{Protocol: framed, Access: "sensing", SuccessTime: 2}, random, atOnce},
	} {
		t.Run(name, func(t *testing.T) {
			test.shared.Deadline = 9
			config := amongMeters(test.shared, fastsim.Network{Nodes: 4}, test.meters, 41)
			config.Burst = test.burst
			config.Observe.Delays = true
			compareWithPlain(t, t, config, precision{replications: 1500, shortReplications: 300, halfWidth: 0.1})
		})
	}
}

func TestALoneAlarmInPureAlohaMeetsAbramsonsFormula(t *testing.T) {
	t.Parallel()
	const load = 0.25
	shared := fastsim.Network{Access: "unslotted", MaxAttempts: 1}
	config := amongMeters(shared, fastsim.Network{Nodes: 1}, fastsim.Network{Nodes: 1000, Load: load}, 4)
	var delivered infer.Running
	for _, counts := range runEngine(t, config, 4000) {
		delivered.Add(float64(counts.Successes))
		require.EqualValues(t, 1, counts.Arrivals)
		require.InDelta(t, float64(counts.Successes), counts.DelaySum, 1e-3, "an attempt takes one slot")
	}
	assert.InDelta(t, math.Exp(-2*load), delivered.Estimate().Mean, delivered.Estimate().HalfWidth(alpha))
}

func TestATimelineShowsTheBurstsOwnPacketsFromItsStart(t *testing.T) {
	t.Parallel()
	shared := fastsim.Network{ContentionWindow: 8, Q: 0.5, Cutoff: 3}
	config := amongMeters(shared, fastsim.Network{Nodes: 10}, fastsim.Network{Nodes: 20, Load: 0.1}, 500)
	plain := runEngine(t, config, 1)[0]
	config.Slots = 1000
	periods := tally.Timeline(runEngine(t, model.WithTimeline(config, 100), 1)[0])

	require.Len(t, periods, 10)
	assert.EqualValues(t, 10, periods[0].Arrivals)
	var whole fastsim.Tally
	for _, period := range periods {
		whole = whole.Then(period)
	}
	assert.EqualValues(t, 10, whole.Arrivals)
	assert.InDelta(t, plain.Attempts, whole.Attempts, 0)
	assert.InDelta(t, plain.Classes[1].Attempts, plain.Attempts, 0)
	assert.Equal(t, plain.Slots, plain.Classes[0].Slots, "the meters are counted while the burst lasts")
}

func TestABurstThatItsBackgroundJamsIsGivenUp(t *testing.T) {
	t.Parallel()
	// The alarm backs off for ever, and so makes too few attempts of its own to be given up for those.
	alarm := fastsim.Network{Nodes: 1, Q: 0.5, Cutoff: fastsim.Infinite}
	jammers := fastsim.Network{Nodes: 100, Traffic: "saturated", Q0: 0.5}
	counts := runEngine(t, amongMeters(fastsim.Network{}, alarm, jammers, 10), 1)[0]
	assert.True(t, counts.Jammed)
	assert.EqualValues(t, 1, counts.Backlog)
	assert.Less(t, counts.Background.Events, int64(5e6))
}

func TestTheBackgroundIsFollowedUntilItIsBackOrPlainlyIsNot(t *testing.T) {
	t.Parallel()
	// The alarms are soon dropped. Meters that retry so often come back from a small backlog, and not from a large one.
	meters := fastsim.Network{Nodes: 200, Load: 0.1, Q: 0.1, Cutoff: 1}
	follow := func(attempts int, budget int64) *fastsim.Background {
		alarms := fastsim.Network{Nodes: 2, MaxAttempts: attempts}
		config := amongMeters(fastsim.Network{}, alarms, meters, 200)
		config.Slots = budget
		counts := runEngine(t, config, 1)[0]
		require.Zero(t, counts.Backlog)
		require.EqualValues(t, 100, counts.Background.Before.Slots)
		return counts.Background
	}
	assert.Nil(t, follow(20, 0).After)

	tipped := follow(2000, 0)
	require.NotNil(t, tipped.After)
	assert.False(t, tipped.CutShort)
	assert.Zero(t, tipped.After.Successes)
	assert.True(t, follow(2000, 3000).CutShort)
}
