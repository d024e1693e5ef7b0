package report

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
)

// These are the heights of an errorPlot's parts, in pixels.
const (
	plotRowHeight  = 16
	plotAxisHeight = 20
)

// errorPlot lays out a claim's errors, with one row for each check. Vertical positions are in pixels.
// Horizontal positions are percentages of the width, so that the plot fits any screen.
type errorPlot struct {
	Height int // The height of the rows and the axis together.
	Bottom int // The lower edge of the last row.
	Rows   []errorRow
	Ticks  []errorTick
}

// errorRow draws one check.
type errorRow struct {
	Y, Top              int    // The middle of the row, and its upper edge.
	BandFrom, BandWidth string // The band shows the errors that the check allows.
	Low, Middle, High   string // The error and its interval. They are empty if nothing was measured.
	Verdict             claim.Verdict
}

// errorTick is a labelled position on the axis.
type errorTick struct{ X, Label string }

// positionOf returns where an error is drawn, as a percentage of the width. The axis is linear near 0,
// and logarithmic far from 0.
func positionOf(relativeError float64) float64 {
	const (
		centre       = 53   // The position of 0, which leaves space on the left for the numbers of the rows.
		reach        = 45   // The distance from the centre to the largestError.
		linearWithin = 0.02 // The axis is nearly linear for errors smaller than this.
		largestError = 3.0  // Any larger error is drawn at the end of the axis.
	)
	clamped := max(-largestError, min(largestError, relativeError))
	return centre + reach*math.Asinh(clamped/linearWithin)/math.Asinh(largestError/linearWithin)
}

func percentage(position float64) string { return fmt.Sprintf("%.2f%%", position) }

func newErrorPlot(tested claimreport.Claim) errorPlot {
	bottom := plotRowHeight * len(tested.Checks)
	plot := errorPlot{Bottom: bottom, Height: bottom + plotAxisHeight}
	for _, tick := range []float64{-1, -0.25, -0.05, 0, 0.05, 0.25, 1} {
		plot.Ticks = append(
			plot.Ticks,
			errorTick{X: percentage(positionOf(tick)), Label: fmt.Sprintf("%g%%", 100*tick)},
		)
	}
	for i, check := range tested.Checks {
		bandFrom := positionOf(check.AllowedLow)
		row := errorRow{
			Top:       plotRowHeight * i,
			Y:         plotRowHeight*i + plotRowHeight/2,
			BandFrom:  percentage(bandFrom),
			BandWidth: percentage(positionOf(check.AllowedHigh) - bandFrom),
			Verdict:   check.Verdict,
		}
		if !math.IsNaN(check.ErrorLow) {
			row.Low = percentage(positionOf(check.ErrorLow))
			row.Middle = percentage(positionOf(check.Error))
			row.High = percentage(positionOf(check.ErrorHigh))
		}
		plot.Rows = append(plot.Rows, row)
	}
	return plot
}
