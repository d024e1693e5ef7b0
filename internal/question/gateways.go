package question

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/render/usertext"
)

// Gateway is where one gateway of a LoRaWAN cell stands.
type Gateway struct {
	Name string `json:"name,omitempty"`
	// X and Y are in metres, on the map of the report. With places in degrees, they are east and north of its centre.
	X float64 `json:"x"`
	Y float64 `json:"y"`
	// The degrees are nil unless the cell's places were given in degrees.
	Latitude  *float64 `json:"lat,omitempty"`
	Longitude *float64 `json:"lon,omitempty"`
}

// GatewayTable returns a row of headings, and a row for each gateway. It is nil unless [GatewaysOf] has some.
func GatewayTable(network model.Model) (rows [][]string) {
	kilometres := func(metres float64) string { return fmt.Sprintf("%.3f", math.Round(metres)/1000+0) }
	for i, gateway := range GatewaysOf(network) {
		headings := []string{"gateway", "x (km)", "y (km)"}
		row := []string{cmp.Or(usertext.Visible(gateway.Name), strconv.Itoa(i+1))}
		if gateway.Latitude != nil {
			headings = []string{"gateway", "latitude", "longitude"}
			row = append(row, fmt.Sprintf("%.5f", *gateway.Latitude), fmt.Sprintf("%.5f", *gateway.Longitude))
		} else {
			row = append(row, kilometres(gateway.X), kilometres(gateway.Y))
		}
		if i == 0 {
			rows = append(rows, headings)
		}
		rows = append(rows, row)
	}
	return rows
}

// GatewaysOf returns the gateways of a network, or nil unless it is a cell with positions.
func GatewaysOf(network model.Model) []Gateway {
	if !network.IsCell() || !network.Receiver.Cell.IsPlaced {
		return nil
	}
	// Adding zero turns −0 into 0.
	toCentimetre := func(metres float64) float64 { return math.Round(100*metres)/100 + 0 }
	cell := network.Receiver.Cell
	gateways := make([]Gateway, len(cell.Gateways))
	for i, at := range cell.Gateways {
		gateway := Gateway{X: toCentimetre(at.X), Y: toCentimetre(at.Y)}
		if cell.GatewayFile.HasRows() {
			gateway.Name = cell.GatewayFile.Name(i)
		}
		if cell.Map.IsOfGlobe() {
			latitude, longitude := cell.Map.Degrees(at)
			gateway.Latitude, gateway.Longitude = &latitude, &longitude
		}
		gateways[i] = gateway
	}
	return gateways
}
