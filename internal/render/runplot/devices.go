package runplot

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/base/textfile"
	"github.com/alohabench/alohabench/internal/pipeline/coverage"
	"github.com/alohabench/alohabench/internal/render/usertext"
)

// DeviceTable has a row for each device of a cell that comes from a file.
type DeviceTable struct {
	Network model.Model
	Devices []coverage.Device // of the whole network
}

// Save writes the table as CSV. A failure leaves no partial file.
func (t DeviceTable) Save(path string) error { return atomicfile.Write(path, "", t.Write) }

// Write writes the table as CSV, a row at a time, since it may have millions.
func (t DeviceTable) Write(w io.Writer) error {
	if t.needsMark() {
		if _, err := io.WriteString(w, textfile.ByteOrderMark); err != nil {
			return err
		}
	}
	table := csv.NewWriter(w)
	_ = table.Write(t.header()) // Error reports any failure to write.
	devices := t.Devices
	for _, class := range t.Network.AllClasses() {
		for i := range class.Devices.File.Len() {
			_ = table.Write(deviceRow(class, i, devices[i]))
		}
		devices = devices[class.Nodes:]
	}
	table.Flush()
	return table.Error()
}

// needsMark reports whether some name is not plain ASCII.
func (t DeviceTable) needsMark() bool {
	return t.Network.AnyClass(func(class model.Class) bool {
		for i := range class.Devices.File.Len() {
			if textfile.NeedsMark([]string{class.Name, class.Devices.File.Name(i)}) {
				return true
			}
		}
		return false
	})
}

// header names the coordinates as the files do. Only a network with classes has a column for the class.
func (t DeviceTable) header() []string {
	header := []string{"name", "x", "y", "sf", "packets", "loss_fraction", "in_range"}
	if t.Network.AnyClass(func(class model.Class) bool { return class.Devices.File.InDegrees() }) {
		header[1], header[2] = "lat", "lon"
	}
	if t.Network.Classes != nil {
		header = append(header, "class")
	}
	return header
}

// deviceRow returns the cells of the device that has some index in its class's file.
func deviceRow(class model.Class, index int, device coverage.Device) []string {
	const lossDigits = 4
	file := class.Devices.File
	first, second := coordinatesOf(file, index)
	row := []string{
		usertext.Cell(file.Name(index)), first, second,
		strconv.Itoa(device.SF()),
		strconv.FormatInt(device.Packets, 10),
		show.Cell(show.Round(device.Loss(), lossDigits)),
		strconv.FormatBool(device.InRange),
	}
	if class.Name != "" {
		row = append(row, usertext.Cell(class.Name))
	}
	return row
}

// coordinatesOf returns x and y, or the latitude and the longitude, with all the digits that were given.
func coordinatesOf(file place.Set, index int) (first, second string) {
	x, y := file.Given(index)
	if file.InDegrees() {
		x, y = y, x
	}
	return strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(y, 'f', -1, 64)
}
