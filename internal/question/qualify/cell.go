package qualify

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// edgeShare is the share of a cell's devices that make up its edge.
const edgeShare = 0.1

// isLossOfSomeDevices reports whether a metric is the loss at the edge of a cell, or at one spreading factor.
func isLossOfSomeDevices(metric measure.Metric) bool {
	sf := metric.Definition().SF
	return metric == measure.EdgeLossFraction || sf != 0 && metric == measure.SFLossFraction(sf)
}

// PacketsBehind returns about how many independent packets of a run a share of failures is counted among. In a cell,
// that may be the packets of only some devices. The metric has no class, and the run is that of the metric's class.
func PacketsBehind(metric measure.Metric, run finding.Summary) float64 {
	share := 1.0
	switch {
	case metric == measure.EdgeLossFraction:
		share = edgeShare
	case isLossOfSomeDevices(metric):
		share = run.Metrics[measure.SFShare(metric.Definition().SF)].Mean
	case metric == measure.AckedFraction:
		share = confirmedShare(run.Model().WithoutBackground())
	}
	return share * run.ArrivalsBehindLoss()
}

// confirmedShare returns the share of a cell's packets that ask for an acknowledgement.
func confirmedShare(network model.Model) float64 {
	packetsOf := func(class model.Model) float64 {
		if class.Kind() == model.Bursts {
			return float64(class.Nodes)
		}
		return class.Traffic.Load
	}
	confirmed := network.SumOverClasses(func(class model.Model) float64 {
		return packetsOf(class) * float64(class.Devices.Confirmed) / float64(class.Nodes)
	})
	if confirmed == 0 {
		return 0 // Saturated devices have no load.
	}
	return confirmed / network.SumOverClasses(packetsOf)
}
