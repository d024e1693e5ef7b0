package testkit

import (
	"cmp"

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
