package report

import (
	"context"
	"fmt"
	"sync"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/coverage"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/runplot"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// mostWorstDevices is how many of the devices that lose most a page names.
const mostWorstDevices = 5

// WithMap adds to some attachments what a LoRaWAN cell with positions has: a map on the page, and the table of its
// devices. It leaves those of any other network as they are.
func (a Attachments) WithMap(ctx context.Context, summary finding.Summary, rerun Rerun) Attachments {
	if !coverage.HasMap(summary.Model()) {
		return a
	}
	surveyed := sync.OnceValues(func() (coverage.Coverage, error) {
		survey := coverage.NewSurvey(summary, rerun.EachDevice)
		plan := pipeline.Plan{Config: survey.Config, Replications: survey.Replications}
		return survey.Run(ctx, rerun.options(plan, "map"))
	})
	withoutMap := a.Page
	a.Page = func() (Answer, error) {
		page, err := withoutMap()
		if err != nil {
			return Answer{}, err
		}
		found, err := surveyed()
		if err != nil {
			return Answer{}, err
		}
		page.Map = runplot.Coverage(summary, found)
		page.Worst = worstTable(found.Worst(summary.Model(), mostWorstDevices))
		if names := wording.DevicesOutOfRange(summary); names != "" {
			page.Notes = append(page.Notes, names)
		}
		gateways := question.GatewayTable(summary.Model())
		page.Gateways = Table{Columns: gateways[0], Rows: gateways[1:]}
		return page, nil
	}
	a.Devices = func() (runplot.DeviceTable, error) {
		found, err := surveyed()
		return runplot.DeviceTable{Network: summary.Model(), Devices: found.Devices}, err
	}
	return a
}

// failureMetrics lists the shares of a cell's attempts that fail by each cause, and of its answers that are not sent.
// It leaves out those that are 0.
func failureMetrics(summary finding.Summary) (metrics []measure.Definition) {
	for _, metric := range []measure.Metric{
		measure.InterferenceFraction, measure.OutOfRangeFraction, measure.NoDemodulatorFraction,
		measure.GatewaySendingFraction, measure.UnansweredFraction,
	} {
		if summary.Metrics[metric].Mean > 0 {
			metrics = append(metrics, metric.Definition())
		}
	}
	return metrics
}

// sfTable has a row for each spreading factor that some device of a cell had. It has no rows for any other network.
func sfTable(summary finding.Summary) Table {
	table := Table{Columns: []string{"", "devices", "their loss"}}
	for _, sf := range question.SFsInUse(summary) {
		row := []string{fmt.Sprint("SF", sf)}
		for _, metric := range []measure.Metric{measure.SFShare(sf), measure.SFLossFraction(sf)} {
			cell := ""
			if measured := summary.Metrics[metric]; show.Finite(measured.Mean) {
				cell = resultCell(metric.Definition(), measured, 0)
			}
			row = append(row, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// worstTable has a row for each of the devices that lose most.
func worstTable(worst []coverage.Loser) Table {
	table := Table{Columns: []string{"device", "SF", "its loss"}}
	for _, device := range worst {
		loss := fmt.Sprintf("%s (%d of %d packets)", show.Percent(device.Loss()), device.Lost, device.Packets)
		if !device.InRange {
			loss += ", out of range"
		}
		table.Rows = append(table.Rows, []string{wording.DeviceName(device.Row), fmt.Sprint(device.SF()), loss})
	}
	return table
}
