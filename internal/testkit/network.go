package testkit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// Network returns the network in a row's columns nodes, load, q and cutoff, and in the optional q0 and buffer.
func (r Row) Network() fastsim.Network {
	network := fastsim.Network{
		Nodes:  r.Int("nodes"),
		Load:   r.Float("load"),
		Q:      r.Float("q"),
		Cutoff: r.Int("cutoff"),
	}
	if r.has("q0") {
		network.Q0 = r.Float("q0")
	}
	if r.has("buffer") && r.Text("buffer") != "inf" {
		network.Buffer = r.Int("buffer")
	}
	return network
}

// Start returns the initial state in a row's column start, which is "empty", "saturated" or "backlog:N".
func (r Row) Start() fastsim.Start {
	text := r.Text("start")
	start := fastsim.Start{Saturated: text == "saturated"}
	// The scan fails for the other two forms. Printing the result back catches a cell that is malformed.
	_, _ = fmt.Sscanf(text, "backlog:%d", &start.Backlog)
	require.Equal(r.t, text, start.String())
	return start
}

// Config returns the run in a row's column flags, which holds text such as "--nodes 3 --q 0.5 --cutoff 1".
func (r Row) Config() fastsim.Config {
	flags := r.flagsAsRow()
	config := fastsim.Config{
		Network: flags.Network(),
		Start:   flags.Start(),
		Warmup:  int64(flags.Int("warmup")),
		Slots:   int64(flags.Int("slots")),
	}
	config.ContentionWindow = flags.Int("window")
	config.Channels = flags.Int("channels")
	config.Wait = flags.Int("wait")
	if flags.has("retry-limit") {
		config.MaxAttempts = flags.Int("retry-limit") + 1
	}
	if flags.has("over") {
		config.Burst = flags.burst()
	}
	return config
}

// flagsAsRow returns a row with a column for each flag in the column flags, and defaults for flags that are left out.
func (r Row) flagsAsRow() Row {
	cells := map[string]string{
		"load":     "0",
		"start":    "empty",
		"window":   "0",
		"channels": "0",
		"wait":     "0",
		"warmup":   "0",
		"slots":    "0",
	}
	for nameAndValue := range slices.Chunk(strings.Fields(r.Text("flags")), 2) {
		name := strings.TrimPrefix(nameAndValue[0], "--")
		cells[name] = nameAndValue[1]
	}
	return Row{t: r.t, cells: cells}
}

// burst returns the burst in a row that was made from flags.
func (r Row) burst() fastsim.Burst {
	burst := fastsim.Burst{Over: int64(r.Int("over")), Ramp: r.Text("detection") == "ramp"}
	shape := cmp.Or(r.Text("shape"), "uniform")
	// The scan fails for a uniform shape. Printing the result back catches a cell that is malformed.
	_, _ = fmt.Sscanf(shape, "beta:%g,%g", &burst.Shape.A, &burst.Shape.B)
	require.Equal(r.t, shape, burst.Shape.String())
	if r.has("grants") {
		burst.Grants = r.Int("grants")
	}
	if r.has("barring") {
		burst.Barring = r.Float("barring")
		burst.BarringTime = int64(r.Int("barring-time"))
	}
	return burst
}
