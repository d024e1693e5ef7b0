package fastsim_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
)

// withRule may give a network a rule in place of its backoff.
func withRule(t *rapid.T, n fastsim.Network) fastsim.Network {
	rule := rapid.SampledFrom([]fastsim.Network{
		{}, {SendRule: "1,1/4,1/9"}, {SendRule: "0.3,0.9,0.05,0.5"}, {SendRule: "0.5,1,0.2"}, {SendRule: "0.2"}, {SendRule: "1/(1+i)^2", Cutoff: 3},
		{WindowRule: "0,8,3"}, {WindowRule: "2.5+2*i", Cutoff: 4},
	}).Draw(t, "rule")
	if rule != (fastsim.Network{}) {
		n.SendRule, n.WindowRule, n.Cutoff, n.Q, n.Q0, n.ContentionWindow = rule.SendRule, rule.WindowRule, rule.Cutoff, 0, 0, 0
	}
	return n
}

// withReceiver may let a network's receiver tell senders apart.
func withReceiver(t *rapid.T, n fastsim.Network) fastsim.Network {
	r := rapid.SampledFrom([]fastsim.Network{{}, {Capture: true}, {Capture: true, CaptureDB: 4}, {Decode: 2}}).Draw(t, "receiver")
	n.Capture, n.CaptureDB, n.Decode = r.Capture, r.CaptureDB, r.Decode
	return n
}

// withoutSlots gives some configurations another access.
func withoutSlots(of *rapid.Generator[fastsim.Config], access string) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := of.Draw(t, "slotted")
		whole, classes := fastsim.Network{Access: access, ErrorRate: c.ErrorRate, Capture: c.Capture, CaptureDB: c.CaptureDB}, c.EachClass()
		if c.Observe.Phases, c.Observe.Streaks = false, false; access == "sensing" {
			whole.Decode, c.Burst.Barring = c.Decode, 0
		} else {
			whole.Channels, c.Burst.Grants = c.Channels, 0
		}
		if c.IsBurst() {
			c.Burst.OverFraction = 0.25
		}
		if classes == nil {
			classes = []fastsim.Class{{Network: c.Network}}
		}
		for i := range classes {
			n := &classes[i].Network
			if n.Access, n.Channels, n.Decode = access, whole.Channels, whole.Decode; access == "sensing" {
				n.SuccessTime, n.CollisionTime = rapid.SampledFrom([]float64{2.5, 0}).Draw(t, "success"), rapid.SampledFrom([]float64{0, 1.75, 4}).Draw(t, "collision")
			} else {
				n.Airtime, n.DutyCycle = rapid.SampledFrom([]float64{0, 0.375, 2.5}).Draw(t, "airtime"), rapid.SampledFrom([]float64{0, 0.25}).Draw(t, "duty")
			}
		}
		if c.Network = classes[0].Network; len(classes) > 1 {
			c.Network = whole.WithClasses(classes...)
		}
		return c
	})
}

func TestTimeWithoutSlotsAgreesWithPlainSimulator(t *testing.T) {
	replications := 200
	if testing.Short() {
		replications = 30
	}
	for name, of := range map[string]*rapid.Generator[fastsim.Config]{"steady": configs(), "bursts": bursts()} {
		for _, access := range []string{"unslotted", "sensing"} {
			t.Run(name+" "+access, func(t *testing.T) {
				rapid.Check(t, func(r *rapid.T) {
					config := withoutSlots(varied(of), access).Draw(r, "config")
					config.Slots = 150
					fast, slow := runBoth(t, config, replications)
					compareWithPlain(r, config, replications, fast, slow)
				})
			})
		}
	}
}

// varied adds to some configurations all that a class can have, and often makes classes of several.
func varied(of *rapid.Generator[fastsim.Config]) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := of.Draw(t, "config")
		whole := withReceiver(t, fastsim.Network{Channels: c.Channels, ErrorRate: c.ErrorRate})
		classes := make([]fastsim.Class, rapid.SampledFrom([]int{2, 1, 3, 1}).Draw(t, "classes"))
		for i := range classes {
			n := withRule(t, of.Draw(t, "class").Network)
			n.Channels, n.ErrorRate, n.Capture, n.CaptureDB, n.Decode = whole.Channels, whole.ErrorRate, whole.Capture, whole.CaptureDB, whole.Decode
			if n.Deadline = rapid.SampledFrom([]float64{0, 3.5}).Draw(t, "deadline"); n.Capture {
				n.PowerDB = rapid.SampledFrom([]float64{0, 7, -3}).Draw(t, "power")
			}
			if !c.IsBurst() {
				n.Traffic = rapid.SampledFrom([]string{"periodic", "", "saturated", "periodic"}).Draw(t, "traffic")
			}
			if n.Traffic == "periodic" && n.Load > 0 {
				n.Jitter = rapid.SampledFrom([]float64{0, 0.3, 1}).Draw(t, "jitter") * float64(n.Nodes) / n.Load
			}
			classes[i].Network = n
		}
		if c.Network = classes[0].Network; len(classes) > 1 {
			c.Network, c.Observe.Phases = whole.WithClasses(classes...), false
		}
		c.Observe.Threshold, c.Observe.Streaks = 0, c.Observe.Streaks && len(classes) == 1 && c.Decode == 0
		return c
	})
}

func TestRulesTimersReceiversAndClassesAgreeWithPlainSimulator(t *testing.T) {
	replications := 500
	if testing.Short() {
		replications = 50
	}
	for name, of := range map[string]*rapid.Generator[fastsim.Config]{"steady": configs(), "bursts": bursts()} {
		t.Run(name, func(t *testing.T) {
			rapid.Check(t, func(r *rapid.T) {
				config := varied(of).Draw(r, "varied")
				fast, slow := runBoth(t, config, replications)
				compareWithPlain(r, config, replications, fast, slow)
			})
		})
	}
}

func TestClassesAddUpHoweverTheRunIsSplit(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		config := varied(configs()).Draw(r, "varied")
		config.Windows = 3
		whole, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 5, Workers: 1})
		require.NoError(r, err)
		parts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2, First: 3, Workers: 2})
		require.NoError(r, err)
		require.Equal(r, whole[3:], parts)
		require.Len(r, parts[0].Classes, len(config.EachClass()))
		var successes, backlog int64
		for _, class := range parts[0].Classes {
			require.Equal(r, class.InitialBacklog+class.Arrivals, class.Successes+class.Losses+class.Backlog)
			successes, backlog = successes+class.Successes, backlog+class.Backlog
		}
		if !config.Classes.IsEmpty() {
			require.Equal(r, []int64{parts[0].Successes, parts[0].Backlog}, []int64{successes, backlog})
		}
	})
}

func TestAClassInheritsWhatItCanUse(t *testing.T) {
	base := fastsim.Network{Q: 0.5, Cutoff: 3, Jitter: 5, Channels: 2, Load: 0.1}
	network := base.WithClasses(
		fastsim.Class{Name: "smart meters", Network: fastsim.Network{Nodes: 40, Traffic: "periodic"}},
		fastsim.Class{Network: fastsim.Network{Nodes: 2, Load: 0.2, SendRule: "1, 1/4"}})
	require.NoError(t, network.Validate())
	assert.Equal(t, []fastsim.Class{
		{Name: "smart meters", Network: fastsim.Network{Nodes: 40, Load: 0.1, Q: 0.5, Cutoff: 3, Channels: 2, Traffic: "periodic", Jitter: 5}},
		{Name: "2", Network: fastsim.Network{Nodes: 2, Load: 0.2, Channels: 2, SendRule: "1,0.25"}},
	}, network.EachClass())
	assert.Equal(t, 42, network.Nodes)
	assert.True(t, map[fastsim.Network]bool{network: true}[network.WithClasses(network.EachClass()...)], "a network can be a key")
}

func TestANetworkWithNoMeaningIsRefused(t *testing.T) {
	sound := fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.5, Cutoff: 2}
	with := func(change func(*fastsim.Network)) fastsim.Network {
		n := sound
		change(&n)
		return n
	}
	many := make([]fastsim.Class, 65)
	for i, c := range []struct {
		network fastsim.Network
		want    string
	}{
		{with(func(n *fastsim.Network) { n.Decode, n.Capture = 2, true }), "decode 2: has no meaning with capture"},
		{with(func(n *fastsim.Network) { n.CaptureDB = 6 }), "capture 6"},
		{with(func(n *fastsim.Network) { n.PowerDB = 6 }), "no effect without capture"},
		{with(func(n *fastsim.Network) { n.Traffic, n.Jitter = "periodic", 101 }), "longer than the period of 100 slots"},
		{with(func(n *fastsim.Network) { n.Jitter = 1 }), "unless the traffic is periodic"},
		{with(func(n *fastsim.Network) { n.Traffic = "bursty" }), `traffic "bursty"`},
		{with(func(n *fastsim.Network) { n.Deadline = math.NaN() }), "deadline NaN"},
		{with(func(n *fastsim.Network) { n.SendRule = "1,0.5" }), "q 0.5: has no meaning with a send-rule"},
		{fastsim.Network{Nodes: 2, SendRule: "1,1.5"}, "gives 1.5 in phase 1"},
		{fastsim.Network{Nodes: 2, SendRule: "1-i/2", Cutoff: 4}, "gives 0 in phase 2"},
		{fastsim.Network{Nodes: 2, SendRule: "1/i", Cutoff: 4}, "has no value in phase 0"},
		{fastsim.Network{Nodes: 2, SendRule: "1/(1+i)", Cutoff: fastsim.Infinite}, "cutoff inf"},
		{fastsim.Network{Nodes: 2, WindowRule: "1,000"}, "thousands"},
		{sound.WithClasses(fastsim.Class{Name: "Fire alarms"}, fastsim.Class{Name: "fire-alarms"}), "two classes have that name"},
		{sound.WithClasses(fastsim.Class{Name: "=1+1"}), "cannot be a name"},
		{sound.WithClasses(fastsim.Class{Network: fastsim.Network{Channels: 3}}), "the whole network's"},
		{sound.WithClasses(fastsim.Class{Name: "a", Network: fastsim.Network{Q: 2}}), `class "a": q 2`},
		{sound.WithClasses(many...), "one class too many"},
		{with(func(n *fastsim.Network) { *n = n.WithClasses(fastsim.Class{}); n.Load = 0.2 }), "was set after the classes"},
	} {
		assert.ErrorContains(t, c.network.Validate(), c.want, fmt.Sprint(i))
	}
	assert.ErrorContains(t, json.Unmarshal([]byte(`{"Classes": "meters"}`), new(fastsim.Network)), "not a list of keys")
}

// A float64 cannot tell the slots of so long a run apart.
func TestTimersKeepTheirOffsetsOverTheLongestRun(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 3, Load: 3e-12, Traffic: "periodic", MaxAttempts: 1}, Slots: 1e15, Windows: 1000}
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	for _, window := range counts[0].Windows {
		require.EqualValues(t, 3, window.Successes)
	}
}
