package fastsim_test

import (
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
)

// oneOf draws one of some values. When rapid shrinks a failure, it prefers the earlier ones.
func oneOf[Value any](t *rapid.T, label string, values ...Value) Value {
	return rapid.SampledFrom(values).Draw(t, label)
}

// configs generates slotted runs that combine every feature of one class, on networks that are small enough for the
// plain simulator.
func configs() *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := fastsim.Config{
			Network: fastsim.Network{
				Nodes:  oneOf(t, "nodes", 3, 2, 7, 1, 20),
				Load:   oneOf(t, "load", 0.3, 0.1, 0.6, 1, 1.7, 0),
				Q:      oneOf(t, "q", 0.3, 0.05, 0.7, 0.99),
				Cutoff: oneOf(t, "cutoff", 1, 2, fastsim.Infinite, 5),
			},
			Start:  oneOf(t, "start", fastsim.Start{}, fastsim.Start{Backlog: 2}, fastsim.Start{Saturated: true}),
			Warmup: oneOf[int64](t, "warmup", 50, 0),
			Slots:  300,
			Seed:   rapid.Uint64().Draw(t, "seed"),
		}
		c.Load = min(c.Load, float64(c.Nodes))
		if rapid.Bool().Draw(t, "real devices") {
			c.Q0 = oneOf(t, "q0", 0, 0.4)
			c.Buffer = oneOf(t, "buffer", 0, 2, 6)
			c.MaxAttempts = oneOf(t, "attempts", 0, 1, 2, 4)
			if c.Q0 > 0 && rapid.Bool().Draw(t, "fixed probability") {
				c.Cutoff = 0
			}
		}
		c.Observe = oneOf(t, "observed",
			fastsim.Observe{},
			fastsim.Observe{Delays: true},
			fastsim.Observe{Controls: true},
			fastsim.Observe{Delays: true, Phases: true, Streaks: true, Fairness: true, Threshold: 0.77},
		)
		if rapid.Bool().Draw(t, "beyond coins") {
			c.Channels = oneOf(t, "channels", 0, 3, 1)
			c.Wait = oneOf(t, "wait", 0, 2)
			c.ErrorRate = oneOf(t, "error rate", 0, 0.3)
			c.Observe.Threshold = 0
			c.Observe.Streaks = c.Observe.Streaks && c.Channels < 2
			if c.Q0 == 0 {
				c.ContentionWindow = oneOf(t, "window", 4, 1, 0, 25)
			}
		}
		return c
	})
}

// bursts generates runs that combine every feature of a burst. Their budget of slots ends some of them early.
func bursts() *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := configs().Draw(t, "config")
		c.Load = 0
		c.Buffer = 0
		c.Start = fastsim.Start{}
		c.Warmup = 0
		c.Observe = fastsim.Observe{Delays: true}
		c.Burst = fastsim.Burst{
			Over:        oneOf[int64](t, "over", 1, 3, 40),
			Shape:       oneOf(t, "shape", fastsim.Shape{}, fastsim.Shape{A: 3, B: 4}, fastsim.Shape{A: 0.4, B: 1.5}),
			Grants:      rapid.IntRange(0, 2).Draw(t, "grants"),
			Ramp:        rapid.Bool().Draw(t, "ramp"),
			Barring:     oneOf(t, "barring", 0, 0.4),
			BarringTime: oneOf[int64](t, "barring time", 1, 7),
		}
		return c
	})
}

// steadyAndBursts returns both generators, by a name for a subtest.
func steadyAndBursts() map[string]*rapid.Generator[fastsim.Config] {
	return map[string]*rapid.Generator[fastsim.Config]{"steady": configs(), "bursts": bursts()}
}

// withRule may give a network a send rule or a window rule in place of its backoff.
func withRule(t *rapid.T, n fastsim.Network) fastsim.Network {
	rule := oneOf(t, "rule", []fastsim.Network{
		{},
		{SendRule: "1,1/4,1/9"},
		{SendRule: "0.3,0.9,0.05,0.5"},
		{SendRule: "0.5,1,0.2"},
		{SendRule: "0.2"},
		{SendRule: "1/(1+i)^2", Cutoff: 3},
		{WindowRule: "0,8,3"},
		{WindowRule: "2.5+2*i", Cutoff: 4},
	}...)
	if rule == (fastsim.Network{}) {
		return n
	}
	n.SendRule = rule.SendRule
	n.WindowRule = rule.WindowRule
	n.Cutoff = rule.Cutoff
	n.Q, n.Q0, n.ContentionWindow = 0, 0, 0
	return n
}

// withReceiver may give a network's receiver capture or multi-packet decoding.
func withReceiver(t *rapid.T, n fastsim.Network) fastsim.Network {
	receiver := oneOf(
		t,
		"receiver",
		[]fastsim.Network{{}, {Capture: true}, {Capture: true, CaptureDB: 4}, {Decode: 2}}...)
	n.Capture = receiver.Capture
	n.CaptureDB = receiver.CaptureDB
	n.Decode = receiver.Decode
	return n
}

// withClassFeatures adds rules, receivers, timers and deadlines to the runs of a generator, and often gives them
// several classes.
func withClassFeatures(base *rapid.Generator[fastsim.Config]) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := base.Draw(t, "config")
		shared := withReceiver(t, fastsim.Network{Channels: c.Channels, ErrorRate: c.ErrorRate})
		classes := make([]fastsim.Class, oneOf(t, "classes", 2, 1, 3, 1))
		for i := range classes {
			classes[i].Network = asClass(t, base.Draw(t, "class").Network, shared, c.IsBurst())
		}
		c.Network = classes[0].Network
		if len(classes) > 1 {
			c.Network = shared.WithClasses(classes...)
		}
		c.Observe.Threshold = 0
		c.Observe.Streaks = c.Observe.Streaks && len(classes) == 1 && c.Decode == 0
		return c
	})
}

// asClass gives a network the receiver of shared, and draws the settings that a class can have of its own.
func asClass(t *rapid.T, n, shared fastsim.Network, isBurst bool) fastsim.Network {
	n = withRule(t, n)
	n.Channels = shared.Channels
	n.ErrorRate = shared.ErrorRate
	n.Capture = shared.Capture
	n.CaptureDB = shared.CaptureDB
	n.Decode = shared.Decode
	n.Deadline = oneOf(t, "deadline", 0, 3.5)
	if n.Capture {
		n.PowerDB = oneOf[float64](t, "power", 0, 7, -3)
	}
	if !isBurst {
		n.Traffic = oneOf(t, "traffic", "periodic", "", "saturated", "periodic")
	}
	if n.Traffic == "periodic" && n.Load > 0 {
		n.Jitter = oneOf(t, "jitter", 0, 0.3, 1) * float64(n.Nodes) / n.Load
	}
	return n
}

// withoutSlots gives the runs of a generator the access "unslotted" or "sensing", and drops what that access lacks.
func withoutSlots(base *rapid.Generator[fastsim.Config], access string) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		c := base.Draw(t, "slotted")
		c.Observe.Streaks = false
		shared := fastsim.Network{Access: access, ErrorRate: c.ErrorRate, Capture: c.Capture, CaptureDB: c.CaptureDB}
		if access == "sensing" {
			shared.Decode = c.Decode
			c.Burst.Barring = 0
		} else {
			shared.Channels = c.Channels
			c.Burst.Grants = 0
			if c.Burst.BarringTime > 0 {
				c.Burst.BarringTimeFraction = 0.75
			}
		}
		if c.IsBurst() {
			c.Burst.OverFraction = 0.25
		}
		classes := c.EachClass()
		if classes == nil {
			classes = []fastsim.Class{{Network: c.Network}}
		}
		for i := range classes {
			n := &classes[i].Network
			n.Access = access
			n.Channels = shared.Channels
			n.Decode = shared.Decode
			if access == "sensing" {
				n.SuccessTime = oneOf(t, "success", 2.5, 0)
				n.CollisionTime = oneOf(t, "collision", 0, 1.75, 4)
			} else {
				n.Airtime = oneOf(t, "airtime", 0, 0.375, 2.5)
				n.DutyCycle = oneOf(t, "duty", 0, 0.25)
				if n.DutyCycle == 0 && n.ContentionWindow > 0 {
					n.WindowFraction = 0.625
				}
				if n.Wait > 0 {
					n.WaitFraction = 0.5
				}
			}
		}
		c.Network = classes[0].Network
		if len(classes) > 1 {
			c.Network = shared.WithClasses(classes...)
		}
		return c
	})
}
