package bench

import "github.com/alohabench/alohabench/fastsim"

type workload struct {
	name    string
	network fastsim.Network
	start   fastsim.Start
	// The slots to run: about a second's worth for fastsim, and less for the
	// baselines. Zero leaves a baseline out.
	slots, nextEventSlots, plainSlots int64
}

func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

var workloads = []workload{
	{"light-10", network(10, 0.1, 0.2, 1), fastsim.Start{}, 2e8, 4e7, 1e7},
	{"geo-50", network(50, 0.3, 0.02, 1), fastsim.Start{}, 4e7, 1e7, 2e6},
	{"exp-50", network(50, 0.3, 0.6, fastsim.Infinite), fastsim.Start{}, 3e7, 1e7, 2e6},
	{"geo-1e5", network(1e5, 0.3, 1e-5, 1), fastsim.Start{}, 4e7, 1e7, 1e3},
	{"k4-1e5", network(1e5, 0.3, 0.03, 4), fastsim.Start{}, 3e7, 1e7, 1e3},
	{"exp-1e5", network(1e5, 0.3, 0.5, fastsim.Infinite), fastsim.Start{}, 3e7, 1e7, 1e3},
	{"collapse-1e5", network(1e5, 0.3, 1e-3, 1), fastsim.Start{Backlog: 10}, 2e7, 3e4, 1e3},
	{"geo-1e7", network(1e7, 0.3, 1e-7, 1), fastsim.Start{}, 2e7, 5e6, 0},
}

func ethernet(nodes int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: 0.25, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16}
}

var protocols = []workload{
	{name: "wifi-50", network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7}, slots: 3e7},
	{name: "ethernet-1e5", network: ethernet(1e5), slots: 3e7},
	{name: "channels-1e4", network: fastsim.Network{Nodes: 1e4, Load: 4.8, Q: 0.0016, Cutoff: 1, Channels: 16}, slots: 3e6},
}

// meters is examples/networks/meters.toml, with busier alarms.
var meters = fastsim.Network{Channels: 8, Capture: true, CaptureDB: 6, ErrorRate: 0.05, Q: 0.5, Cutoff: 5, MaxAttempts: 6}.WithClasses(
	fastsim.Class{Network: fastsim.Network{Nodes: 40_000, Load: 2.2, Traffic: "periodic", Jitter: 200, ContentionWindow: 4}},
	fastsim.Class{Network: fastsim.Network{Nodes: 200, Load: 0.02, ContentionWindow: 1, PowerDB: 6}})

func timers(nodes int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: 2, Traffic: "periodic", Jitter: float64(nodes) / 2, Channels: 8, WindowRule: "1,8,16", MaxAttempts: 4}
}

var networks = []workload{
	{name: "meters-40000", network: meters, slots: 3e6},
	{name: "polynomial-30", network: fastsim.Network{Nodes: 30, Load: 0.3, SendRule: "1,0.25,0.111,0.0625,0.04"}, slots: 4e7},
	{name: "timers-1e7", network: timers(1e7), slots: 8e6},
}

// dcf is 802.11a, with 1,500 bytes at 54 Mb/s. A load of 0 is saturated traffic.
func dcf(nodes int, load float64) fastsim.Network {
	n := fastsim.Network{
		Nodes: nodes, Load: load, Q: 0.5, Cutoff: 6, ContentionWindow: 16, Wait: 5, MaxAttempts: 7,
		Access: "sensing", SuccessTime: 326.0 / dcfSlotMicros, CollisionTime: 282.0 / dcfSlotMicros,
	}
	if load == 0 {
		n.Traffic = "saturated"
	}
	return n
}

const dcfSlotMicros = 9

var withoutSlots = []workload{
	{name: "pure-1e5", network: fastsim.Network{Nodes: 1e5, Load: 2, Channels: 8, MaxAttempts: 1, Access: "unslotted"}, slots: 5e6},
	{name: "pure-retries", network: fastsim.Network{Nodes: 1000, Load: 0.12, WindowRule: "0,16,32,64,128", MaxAttempts: 8, Access: "unslotted"}, slots: 4e7},
	{name: "sensing-50", network: dcf(50, 0), slots: 2e8},
	{name: "sensing-10", network: dcf(10, 0.018), slots: 3e8},
}

// lte is LTE's random access, with the devices and the channels of some cells.
func lte(cells int) fastsim.Config {
	return fastsim.Config{
		Network: fastsim.Network{Nodes: 30_000 * cells, Q: 0.2, Cutoff: 1, ContentionWindow: 1, Channels: 54 * cells, Wait: 1, MaxAttempts: 10},
		Burst:   fastsim.Burst{Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 15 * cells, Ramp: true}, Seed: 1,
	}
}

func (w workload) config(slots int64) fastsim.Config {
	return fastsim.Config{Network: w.network, Start: w.start, Slots: slots, Seed: 1}
}
