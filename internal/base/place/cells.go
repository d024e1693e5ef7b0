package place

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/base/textfile"
)

var (
	// degreesPattern splits a cell such as "52,52° N" into its number and its hemisphere.
	degreesPattern = regexp.MustCompile(`^([+-]?\d+(?:[.,]\d+)?)\s*°?\s*([NSEWnsew]?)$`)
	// mayBeThousands matches a number such as 1.500, whose mark may stand for thousands or for decimals.
	mayBeThousands = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)
)

// plainDecimal reads a number that has nothing but digits, a minus sign and one mark, as nearly every cell does.
func plainDecimal(cell string, mark textfile.DecimalMark) (number float64, isPlain bool) {
	markAt := -1
	for i := range len(cell) {
		switch letter := cell[i]; {
		case '0' <= letter && letter <= '9', letter == '-':
		case markAt < 0 && cell[i:i+1] == string(mark):
			markAt = i
		default:
			return 0, false
		}
	}
	if markAt >= 0 && mark == textfile.DecimalComma {
		cell = cell[:markAt] + "." + cell[markAt+1:]
	}
	number, err := strconv.ParseFloat(cell, 64)
	return number, err == nil
}

// coordinate reads the cell of a row in one of the two columns of coordinates.
func (r *reader) coordinate(c column, cells []string) (float64, error) {
	cell := c.cellIn(cells)
	if number, isPlain := plainDecimal(cell, r.mark); isPlain {
		return inMetres(number, c), nil
	}
	switch {
	case cell == "":
		return 0, fmt.Errorf("the row has no %s; give it one, or remove the row", c.name)
	case r.layout.inDegrees:
		return readDegrees(c, cell, c == r.layout.y)
	}
	return r.readLength(c, cell)
}

// inMetres converts a number in the unit of a column. It drops the rounding error, so that 1.005 km is 1005 m.
func inMetres(number float64, c column) float64 {
	if c.metres == 1 {
		return number
	}
	return show.Round(number*c.metres, 14)
}

// readLength reads a cell that has a unit, an exponent, or marks that are not the file's plain ones.
func (r *reader) readLength(c column, cell string) (float64, error) {
	mark := r.mark
	if mark == textfile.UnknownMark && r.table.Separator != ',' && mayBeThousands.MatchString(cell) {
		if r.table.Separator != ';' || !strings.Contains(cell, ",") {
			return 0, fmt.Errorf("%s is %q, which may have a mark of thousands or of decimals; "+
				"write it without the first, or with one more decimal", c.name, cell)
		}
		mark = textfile.DecimalComma // Semicolons are what a spreadsheet uses beside decimal commas.
	}
	plain := mark.PlainNumber(cell)
	metres, err := input.Metres(c.name, plain)
	switch {
	case err != nil, strings.ContainsAny(plain, "/%"):
		return 0, fmt.Errorf("%s is %.64q, which is not a number of metres", c.name, cell)
	case strings.HasSuffix(strings.ToLower(plain), "m"):
		return metres, nil
	}
	return inMetres(metres, c), nil
}

// readDegrees reads a cell of degrees. Those have no thousands, so either mark is that of decimals.
func readDegrees(c column, cell string, isLatitude bool) (float64, error) {
	cell = strings.Replace(cell, "−", "-", 1)
	number, hemisphere := cell, ""
	if match := degreesPattern.FindStringSubmatch(cell); match != nil {
		number = match[1]
		hemisphere = strings.ToUpper(match[2])
	}
	degrees, err := input.Real(c.name, strings.Replace(number, ",", ".", 1))
	switch {
	case err != nil, strings.ContainsAny(number, "/%"), hemisphere != "" && degrees < 0:
		return 0, fmt.Errorf("%s is %.64q, which is not a number of decimal degrees, such as 52.5163", c.name, cell)
	case hemisphere != "" && isLatitude != (hemisphere == "N" || hemisphere == "S"):
		return 0, fmt.Errorf("%s is %q, so lat and lon seem to be swapped", c.name, cell)
	case hemisphere == "S", hemisphere == "W":
		return -degrees, nil
	}
	return degrees, nil
}

// readSF reads a spreading factor such as 9 or SF9. It returns 0 for a cell that leaves the choice open.
func readSF(cell string) (uint8, error) {
	if cell == "" || strings.EqualFold(cell, "auto") {
		return 0, nil
	}
	number := strings.TrimSpace(strings.TrimPrefix(strings.ToLower(cell), "sf"))
	sf, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if err != nil || !(lorawan.LowestSF <= sf && sf <= lorawan.HighestSF) || sf != float64(int(sf)) {
		return 0, fmt.Errorf("sf is %.64q (allowed: a whole number from 7 to 12, auto, or an empty cell)", cell)
	}
	return uint8(sf), nil
}

// exact spells a coordinate so that it is read back the same, and without an exponent.
func exact(coordinate float64) string { return strconv.FormatFloat(coordinate, 'f', -1, 64) }
