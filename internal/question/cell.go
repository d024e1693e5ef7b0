package question

import (
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// leadingInCell lists the metrics that come first in the brief table of a LoRaWAN cell, in their order there.
var leadingInCell = []measure.Metric{
	measure.DeliveredFraction, measure.LossFraction, measure.EdgeLossFraction, measure.AckedFraction,
	measure.UnreachableShare, measure.OnTimeFraction, measure.DrainTime, measure.AttemptsPerPacket,
	measure.AirtimePerPacket, measure.MeanDelay,
}

// PrincipalMetrics lists the metrics that belong in a brief table of a summary's network.
//
// Those of a cell are its losses, what its packets cost, and whatever else the user asked to have measured. Its
// causes of loss are in the sentences of the answer, and its spreading factors have a table of their own.
func PrincipalMetrics(summary finding.Summary) []measure.Definition {
	isCell := summary.Model().IsCell()
	var metrics []measure.Definition
	if isCell {
		for _, metric := range leadingInCell {
			metrics = append(metrics, metric.Definition())
		}
	}
	for _, d := range measure.Of(summary.Kinds()) {
		isOnRequest := d.TimesPackets() || d.OfAge || d.Metric == measure.Fairness
		if isCell && isOnRequest || !isCell && IsPrincipal(d) {
			metrics = append(metrics, d)
		}
	}
	return metrics
}

// SFsInUse lists the spreading factors that some device of a cell had.
func SFsInUse(summary finding.Summary) (sfs []int) {
	for _, d := range measure.Definitions {
		if d.SF != 0 && d.Metric == measure.SFShare(d.SF) && summary.Metrics[d.Metric].Mean > 0 {
			sfs = append(sfs, d.SF)
		}
	}
	return sfs
}
