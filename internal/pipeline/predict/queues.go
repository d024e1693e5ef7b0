package predict

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// TwoQueues returns the boundary of the loads at which two nodes are stable (Tsybakov and Mikhailov,
// 1979). The boundary is two straight lines, given by three corners, each a pair of the nodes' loads.
//
// It returns nil unless the network is two classes of one node, on the paper's receiver, where each
// node has random traffic, a fixed send probability, and no way to lose a packet.
func TwoQueues(network fastsim.Network) [][2]float64 {
	m := model.OfNetwork(network)
	isOneQueue := func(class model.Class) bool {
		tossesOneCoin := class.Backoff.Cutoff == 0 && !class.HasMemory()
		return class.Nodes == 1 && tossesOneCoin && !class.CanLose() && class.Traffic.Arrivals == model.Random
	}
	if len(m.Classes) != 2 || !m.Receiver.IsPlain() || !m.EveryClass(isOneQueue) {
		return nil
	}
	first := m.Classes[0].Backoff.First
	second := m.Classes[1].Backoff.First
	return [][2]float64{{0, second}, {first * (1 - second), second * (1 - first)}, {first, 0}}
}
