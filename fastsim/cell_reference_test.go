package fastsim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// cellRatio picks the two counts of a ratio from a replication of a cell.
type cellRatio func(fastsim.Counts) (part, whole float64)

// cellRatios has a ratio for each column of the reference tables.
var cellRatios = func() map[string]cellRatio {
	lossOf := func(fates tally.Fates) (float64, float64) { return float64(fates.Lost), float64(fates.Packets) }
	ratios := map[string]cellRatio{
		"loss_fraction": func(c fastsim.Counts) (float64, float64) {
			return float64(c.Losses), float64(c.Successes + c.Losses)
		},
		"acked_fraction": func(c fastsim.Counts) (float64, float64) {
			return float64(c.Cell.Acked), float64(c.Cell.Confirmed)
		},
		"attempts_per_packet": func(c fastsim.Counts) (float64, float64) {
			return c.Attempts, float64(c.Successes + c.Losses)
		},
		"edge_loss_fraction": func(c fastsim.Counts) (float64, float64) { return lossOf(c.Cell.Edge) },
	}
	for i := range tally.SpreadingFactors {
		ratios[fmt.Sprintf("sf%d_loss_fraction", 7+i)] = func(c fastsim.Counts) (float64, float64) {
			return lossOf(c.Cell.BySF[i])
		}
	}
	return ratios
}()

// over pools the ratio over some replications. The standard error is that of the delta method.
func (ratio cellRatio) over(replications []fastsim.Counts) infer.Estimate {
	var parts, wholes, squares float64
	for _, c := range replications {
		part, whole := ratio(c)
		parts += part
		wholes += whole
	}
	for _, c := range replications {
		part, whole := ratio(c)
		residual := part - whole*parts/wholes
		squares += residual * residual
	}
	n := float64(len(replications))
	return infer.Estimate{Mean: parts / wholes, StdErr: math.Sqrt(squares*n/(n-1)) / wholes, Freedom: n - 1}
}

// runCell simulates as many replications of a cell as have about a given number of packets, and at least 24.
func runCell(t *testing.T, config fastsim.Config, packets float64) []fastsim.Counts {
	t.Helper()
	if *full {
		packets *= 20
	} else if testing.Short() {
		packets /= 4
	}
	return runEngine(t, config, max(24, int(packets/config.Load/float64(config.Warmup+config.Slots))))
}

func TestACellAgreesWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "cells.csv") {
		t.Run(row.Text("network"), func(t *testing.T) {
			config := row.Cell()
			config.Seed = uint64(i)
			counts := runCell(t, config, 2e6/max(1, row.Float("attempts_per_packet")))
			for column, ratio := range cellRatios {
				if row.Text(column) == "" {
					assert.True(t, math.IsNaN(ratio.over(counts).Mean), "%s has no packets", column)
					continue
				}
				want := infer.Estimate{Mean: row.Float(column), StdErr: row.Float(column + "_stderr"), Freedom: 100}
				agrees(t, want, ratio.over(counts), estimate.Metric(column))
			}
		})
	}
}

func TestACellIsCloseToNS3(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "ns3-lorawan.csv") {
		t.Run(row.Text("network"), func(t *testing.T) {
			config := row.Cell()
			config.Seed = uint64(i)
			counts := runCell(t, config, 2e6/row.Float("attempts_per_packet"))
			for column, margin := range map[string]float64{"loss_fraction": 0.01, "acked_fraction": 0.04} {
				if row.Text(column) != "" {
					got := cellRatios[column].over(counts)
					t.Logf("%-14s want %s, got %.4f ± %.4f", column, row.Text(column), got.Mean, got.StdErr)
					assert.LessOrEqual(t, math.Abs(got.Mean-row.Float(column)), margin, column)
				}
			}
		})
	}
}
