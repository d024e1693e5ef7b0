package memory

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// The bytes that the receiver of a LoRaWAN cell keeps. None of them grows as devices times gateways.
const (
	// An attempt that is in progress has its state, its gateways, and a place in a queue and in its channel's log.
	cellAttemptBytes = 112 + 16 + 16 + 40
	// Each gateway is in the list of each tile.
	gatewayBytes = 256 * 16
	// Each channel has a log or a medium for each spreading factor.
	cellChannelBytes = 7 * 40
	// curveBytes is for the tables of path loss and of shadowing.
	curveBytes = 256 << 10
)

// receiverBytes returns what the receiver of a cell takes beyond the bytesPerNode, or 0 for any other network.
func receiverBytes(config fastsim.Config) int64 {
	network := model.Of(config)
	if !network.IsCell() {
		return 0
	}
	gateways := int64(len(network.Receiver.Cell.Gateways))
	bytes := curveBytes + gatewayBytes*gateways + cellChannelBytes*int64(network.Receiver.Channels)
	for _, class := range network.AllClasses() {
		startsTogether := class.Traffic.Backlog > 0 && !model.HasStaggeredStart(config)
		if startsTogether || class.Traffic.Arrivals == model.OnePacketEach {
			bytes += (cellAttemptBytes - signalBytes) * int64(class.Nodes)
		}
	}
	return bytes
}
