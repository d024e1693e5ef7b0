package testkit

import (
	"cmp"
	"fmt"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// Network returns the network that a row describes.
func (r Row) Network() fastsim.Network {
	network := fastsim.Network{Nodes: r.Int("nodes"), Load: r.Float("load"), Q: r.Float("q"), Cutoff: r.Int("cutoff")}
	if r.Text("q0") != "" {
		network.Q0 = r.Float("q0")
	}
	if cmp.Or(r.Text("buffer"), "inf") != "inf" {
		network.Buffer = r.Int("buffer")
	}
	return network
}

// Start returns the state that a row's network begins in.
func (r Row) Start() fastsim.Start {
	start := fastsim.Start{Saturated: r.Text("start") == "saturated"}
	_, _ = fmt.Sscanf(r.Text("start"), "backlog:%d", &start.Backlog) // the next line catches a failure
	require.Equal(r.t, r.Text("start"), start.String())
	return start
}
