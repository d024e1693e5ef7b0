package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Row identifies one device of a file.
type Row struct {
	Class string
	Index int    // in the file, from 0
	Name  string // or "" if the file gives none
}

func rowOf(class model.Class, index int) Row {
	return Row{Class: class.Name, Index: index, Name: class.Devices.File.Name(index)}
}

// OutOfRange returns the first devices of a cell's files that no gateway can hear without shadowing, up to some number.
func OutOfRange(network model.Model, most int) (rows []Row) {
	cell := network.Receiver.Cell
	lossAt := cell.NewPathLoss()
	for _, class := range network.AllClasses() {
		for i, at := range class.Devices.Places {
			leastLoss, nearest := math.Inf(1), math.Inf(1)
			for _, gateway := range cell.Gateways {
				if metres := at.Distance(gateway); metres < nearest || !cell.LossRises {
					nearest = metres
					leastLoss = min(leastLoss, lossAt(metres))
				}
			}
			power := class.Devices.TxPower - leastLoss
			if power < cell.Sensitivity[cell.SFOf(class.Devices, i, power)-lorawan.LowestSF] {
				rows = append(rows, rowOf(class, i))
			}
			if len(rows) == most {
				return rows
			}
		}
	}
	return rows
}

// Loser is a device of a file that lost some packets in a survey.
type Loser struct {
	Row
	Device
}

// Worst returns the devices of a cell's files that lost the largest shares, up to some number, with the worst first.
// It returns none if the survey did not keep each device.
func (c Coverage) Worst(network model.Model, most int) (worst []Loser) {
	if c.Devices == nil {
		return nil
	}
	devices := c.Devices
	for _, class := range network.AllClasses() {
		for i, device := range devices[:len(class.Devices.Places)] {
			if device.Lost > 0 && (len(worst) < most || device.Loss() > worst[most-1].Loss()) {
				worst = append(worst, Loser{Row: rowOf(class, i), Device: device})
				slices.SortStableFunc(worst, func(a, b Loser) int { return cmp.Compare(b.Loss(), a.Loss()) })
				worst = worst[:min(len(worst), most)]
			}
		}
		devices = devices[class.Nodes:]
	}
	return worst
}
