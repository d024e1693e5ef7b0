package predict

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// TwoQueues returns the corners of the edge within which two nodes are stable, as pairs of their
// loads (Tsybakov and Mikhailov, 1979). It returns nil unless the network is two classes of one
// node, each with a fixed send probability and no way to lose a packet, on the paper's receiver.
func TwoQueues(n fastsim.Network) [][2]float64 {
	m := model.OfNetwork(n)
	if len(m.Classes) != 2 || !m.Receiver.IsPlain() || m.Any(func(c model.Class) bool {
		return c.Nodes != 1 || c.Backoff.Cutoff != 0 || c.HasMemory() || c.CanLose() || c.Traffic.Arrivals != model.Random
	}) {
		return nil
	}
	first, second := m.Classes[0].Backoff.First, m.Classes[1].Backoff.First
	return [][2]float64{{0, second}, {first * (1 - second), second * (1 - first)}, {first, 0}}
}
