package place

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// role is what a column of a table holds.
type role int

const (
	xRole role = iota
	yRole
	longitudeRole
	latitudeRole
	sfRole
	nameRole
	idRole // stands in for the name, in a table that has none
	roles
)

// namesOfRoles has the names by which a header may call each role.
var namesOfRoles = [roles][]string{
	xRole:         {"x", "easting"},
	yRole:         {"y", "northing"},
	longitudeRole: {"lon", "long", "lng", "longitude"},
	latitudeRole:  {"lat", "latitude"},
	sfRole:        {"sf", "spreading_factor", "spreadingfactor"},
	nameRole:      {"name", "device_name", "gateway_name"},
	idRole:        {"id", "device", "device_id", "deveui", "dev_eui", "gateway", "gateway_id"},
}

// metresPerUnit has the units of length that may follow the name of a column, as in "x (km)".
var metresPerUnit = map[string]float64{
	"": 1, "m": 1, "metres": 1, "meters": 1, "km": 1000, "kilometres": 1000, "kilometers": 1000,
}

// degreeUnits are the words that may follow the name of a latitude or a longitude.
var degreeUnits = []string{"", "deg", "degrees", "°", "dd", "wgs84"}

// roleOf returns what a column holds, and the metres in its unit. It ignores the # that some programs put before
// a header.
func roleOf(column string) (found role, metres float64, isKnown bool) {
	isBetweenWords := func(letter rune) bool { return strings.ContainsRune("_()[]/#", letter) }
	column = strings.Join(strings.FieldsFunc(column, isBetweenWords), "_")
	name, unit, _ := strings.Cut(column, "_")
	for r, names := range namesOfRoles {
		switch r := role(r); r {
		case xRole, yRole:
			if metres, isLength := metresPerUnit[unit]; isLength && slices.Contains(names, name) {
				return r, metres, true
			}
		case longitudeRole, latitudeRole:
			if slices.Contains(degreeUnits, unit) && slices.Contains(names, name) {
				return r, 1, true
			}
		default:
			if slices.Contains(names, column) {
				return r, 1, true
			}
		}
	}
	return 0, 0, false
}

func isKnownColumn(column string) bool {
	_, _, isKnown := roleOf(column)
	return isKnown
}

// column is one of a table's columns. The zero column is one that the table lacks.
type column struct {
	name   string
	index  int
	metres float64 // in the column's unit, if it is a length
}

// cellIn returns the column's cell in a row, or "" if the table or the row lacks it.
func (c column) cellIn(cells []string) string {
	if c.name == "" || c.index >= len(cells) {
		return ""
	}
	return cells[c.index]
}

// layout says which of a table's columns are read.
type layout struct {
	inDegrees bool
	x, y      column // or the longitude and the latitude
	name, sf  column
}

var errNoCoordinates = errors.New("no row names the columns x and y, in metres, or lat and lon, in degrees; " +
	"put such a row above the places")

// layoutOf finds the columns in a header. If a table has both kinds of coordinates, the degrees are taken, since the
// x and y beside them may be of a projection that stretches distances.
func layoutOf(header []string) (layout, error) {
	var columns [roles]column
	for index, name := range header {
		r, metres, isKnown := roleOf(name)
		switch {
		case !isKnown:
		case columns[r].name == "":
			columns[r] = column{name: name, index: index, metres: metres}
		case r < nameRole:
			return layout{}, fmt.Errorf("the columns %s and %s both give the %s; remove one",
				columns[r].name, name, namesOfRoles[r][0])
		}
	}
	l := layout{x: columns[xRole], y: columns[yRole], name: columns[nameRole], sf: columns[sfRole]}
	if columns[longitudeRole].name != "" && columns[latitudeRole].name != "" {
		l.inDegrees = true
		l.x = columns[longitudeRole]
		l.y = columns[latitudeRole]
	}
	if l.name.name == "" {
		l.name = columns[idRole]
	}
	if l.x.name == "" || l.y.name == "" {
		return layout{}, errNoCoordinates
	}
	return l, nil
}
