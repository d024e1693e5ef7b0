package store

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// cellCounts is the stored form of what only a LoRaWAN cell counts in a replication.
type cellCounts struct {
	Counts     [][]int64                     `json:"counts"`  // for each window, in the order of countsOfCell
	Airtime    []float64                     `json:"airtime"` // for each window
	Devices    [tally.SpreadingFactors]int64 `json:"devices"` // at each spreading factor
	OutOfRange int64                         `json:"out_of_range"`
}

// countsOfCell lists the whole numbers of a cell's tally, in the order in which they are stored.
func countsOfCell(c *tally.CellTally) []*int64 {
	counts := []*int64{
		&c.Decoded, &c.OutOfRange, &c.GatewaySending, &c.NoDemodulator, &c.Interfered,
		&c.Confirmed, &c.Acked, &c.Unanswered, &c.Edge.Packets, &c.Edge.Lost,
	}
	for i := range c.BySF {
		counts = append(counts, &c.BySF[i].Packets, &c.BySF[i].Lost)
	}
	return counts
}

// newCellCounts returns nil unless there is a deployment, which only a cell has.
func newCellCounts(windows []fastsim.Tally, deployment *tally.Deployment) *cellCounts {
	if deployment == nil {
		return nil
	}
	stored := &cellCounts{Devices: deployment.BySF, OutOfRange: deployment.OutOfRange}
	for _, window := range windows {
		counted := tally.OfCell(window)
		var counts []int64
		for _, count := range countsOfCell(&counted) {
			counts = append(counts, *count)
		}
		stored.Counts = append(stored.Counts, counts)
		stored.Airtime = append(stored.Airtime, counted.Airtime)
	}
	return stored
}

// tallyOf returns the tally of one window. It is nil if none was stored.
func (c *cellCounts) tallyOf(window int) *tally.CellTally {
	if c == nil || window >= min(len(c.Counts), len(c.Airtime)) {
		return nil
	}
	counted := &tally.CellTally{Airtime: c.Airtime[window]}
	fields := countsOfCell(counted)
	for i := range min(len(fields), len(c.Counts[window])) {
		*fields[i] = c.Counts[window][i]
	}
	return counted
}

// deployment returns nil if no counts of a cell were stored.
func (c *cellCounts) deployment() *tally.Deployment {
	if c == nil {
		return nil
	}
	return &tally.Deployment{BySF: c.Devices, OutOfRange: c.OutOfRange}
}
