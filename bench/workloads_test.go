package bench

import "github.com/alohabench/alohabench/fastsim"

// workload is a network to be timed. Its name is part of the benchmark's name.
type workload struct {
	name    string
	network fastsim.Network
	start   fastsim.Start
	slots   int64 // about a second's worth for fastsim
	// The baselines are slower, and so run fewer slots. Zero leaves a baseline out.
	nextEventSlots, plainSlots int64
}

// config returns a run of the workload that lasts a number of slots, with no warm-up.
func (w workload) config(slots int64) fastsim.Config {
	return fastsim.Config{Network: w.network, Start: w.start, Slots: slots, Seed: 1}
}

// geometric returns the paper's model at a load of 0.3, with cutoff 1 and a retry probability of 1/n.
func geometric(nodes int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: 0.3, Q: 1 / float64(nodes), Cutoff: 1}
}

// exponential returns the paper's model at a load of 0.3, with a backoff that has no cutoff.
func exponential(nodes int, q float64) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: 0.3, Q: q, Cutoff: fastsim.Infinite}
}

var (
	fourPhases1e5 = fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 0.03, Cutoff: 4}

	geo50  = workload{name: "geo-50", network: geometric(50), slots: 4e7, nextEventSlots: 1e7, plainSlots: 2e6}
	geo1e5 = workload{name: "geo-1e5", network: geometric(1e5), slots: 4e7, nextEventSlots: 1e7, plainSlots: 1e3}
)

// paperWorkloads are within the paper's model, so that the baselines can run them too.
var paperWorkloads = []workload{
	{
		name:    "light-10",
		network: fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1},
		slots:   2e8, nextEventSlots: 4e7, plainSlots: 1e7,
	},
	geo50,
	{name: "exp-50", network: exponential(50, 0.6), slots: 3e7, nextEventSlots: 1e7, plainSlots: 2e6},
	geo1e5,
	{name: "k4-1e5", network: fourPhases1e5, slots: 3e7, nextEventSlots: 1e7, plainSlots: 1e3},
	{name: "exp-1e5", network: exponential(1e5, 0.5), slots: 3e7, nextEventSlots: 1e7, plainSlots: 1e3},
	{
		name:    "collapse-1e5",
		network: fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-3, Cutoff: 1},
		start:   fastsim.Start{Backlog: 10},
		slots:   2e7, nextEventSlots: 3e4, plainSlots: 1e3,
	},
	{name: "geo-1e7", network: geometric(1e7), slots: 2e7, nextEventSlots: 5e6},
}

// ethernet returns a network with Ethernet's truncated binary exponential backoff.
func ethernet(nodes int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: 0.25, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16}
}

var wifi50 = workload{
	name:    "wifi-50",
	network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7},
	slots:   3e7,
}

// protocolWorkloads have contention windows or several channels.
var protocolWorkloads = []workload{
	wifi50,
	{name: "ethernet-1e5", network: ethernet(1e5), slots: 3e7},
	{
		name:    "channels-1e4",
		network: fastsim.Network{Nodes: 1e4, Load: 4.8, Q: 0.0016, Cutoff: 1, Channels: 16},
		slots:   3e6,
	},
}

// metersAndAlarms returns the network of examples/networks/meters.toml, with busier alarms.
func metersAndAlarms() fastsim.Network {
	shared := fastsim.Network{
		Channels: 8, Capture: true, CaptureDB: 6, ErrorRate: 0.05,
		Q: 0.5, Cutoff: 5, MaxAttempts: 6,
	}
	meters := fastsim.Network{Nodes: 40_000, Load: 2.2, Traffic: "periodic", Jitter: 200, ContentionWindow: 4}
	alarms := fastsim.Network{Nodes: 200, Load: 0.02, ContentionWindow: 1, PowerDB: 6}
	return shared.WithClasses(fastsim.Class{Network: meters}, fastsim.Class{Network: alarms})
}

// timers returns a network of periodic nodes, whose jitter is a whole period.
func timers(nodes int) fastsim.Network {
	return fastsim.Network{
		Nodes: nodes, Load: 2, Traffic: "periodic", Jitter: float64(nodes) / 2,
		Channels: 8, WindowRule: "1,8,16", MaxAttempts: 4,
	}
}

// networkWorkloads have backoff rules, timers, capture or classes.
var networkWorkloads = []workload{
	{name: "meters-40000", network: metersAndAlarms(), slots: 3e6},
	{
		name:    "polynomial-30",
		network: fastsim.Network{Nodes: 30, Load: 0.3, SendRule: "1,0.25,0.111,0.0625,0.04"},
		slots:   4e7,
	},
	{name: "timers-1e7", network: timers(1e7), slots: 8e6},
}

// dcfSlotMicroseconds is the length of an idle slot in IEEE 802.11a.
const dcfSlotMicroseconds = 9

// dcf returns the distributed coordination function of IEEE 802.11a, for packets of 1,500 bytes at 54 Mb/s.
// A load of 0 stands for saturated traffic.
func dcf(nodes int, load float64) fastsim.Network {
	network := fastsim.Network{
		Nodes: nodes, Load: load, Q: 0.5, Cutoff: 6, ContentionWindow: 16, Wait: 5, MaxAttempts: 7,
		Access:        "sensing",
		SuccessTime:   326.0 / dcfSlotMicroseconds,
		CollisionTime: 282.0 / dcfSlotMicroseconds,
	}
	if load == 0 {
		network.Traffic = "saturated"
	}
	return network
}

var unslottedWorkloads = []workload{
	{
		name:    "pure-1e5",
		network: fastsim.Network{Access: "unslotted", Nodes: 1e5, Load: 2, Channels: 8, MaxAttempts: 1},
		slots:   5e6,
	},
	{
		name: "pure-retries",
		network: fastsim.Network{
			Access: "unslotted", Nodes: 1000, Load: 0.12, WindowRule: "0,16,32,64,128", MaxAttempts: 8,
		},
		slots: 4e7,
	},
}

var sensingWorkloads = []workload{
	{name: "sensing-50", network: dcf(50, 0), slots: 2e8},
	{name: "sensing-10", network: dcf(10, 0.018), slots: 3e8},
}
