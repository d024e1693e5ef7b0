package chart

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/alohabench/alohabench/internal/base/input"
)

// The resolution of a PNG, and the limits of a size.
const (
	fullDPI      = 300
	leastWidth   = 2 * vg.Inch
	greatestSide = 40 * vg.Inch
	leastPixels  = 200
	mostPixels   = 12000
	leastPlot    = 0.8 * vg.Inch
	easyPlot     = 1.5 * vg.Inch
)

const allowedSizes = "a width and a height with their unit, such as 7x4in, 12x8cm, 85x60mm or 1200x800px, or a width alone; " +
	"from 2 to 40 inches, or from 200 to 12000 pixels"

// Size is that of a whole figure. What is 0 is left to the figure.
type Size struct {
	width, height float64
	inPixels      bool   // or else in points
	text          string // as it was given
}

var (
	sizeSyntax = regexp.MustCompile(`^([\d.]+)([a-z"]*?)(?:[x×*]([\d.]+)([a-z"]*))?$`)
	sizeUnits  = map[string]vg.Length{
		"in": vg.Inch, "inch": vg.Inch, "inches": vg.Inch, `"`: vg.Inch, "cm": vg.Centimeter, "mm": vg.Millimeter, "pt": 1, "px": 1,
	}
)

func (s Size) refuse(reason, allowed string) error {
	return &input.Error{Field: "size", Value: strconv.Quote(s.text), Reason: reason, Allowed: allowed}
}

// ParseSize reads such as 7x4in, 12cm x 8cm or 1200px. An empty text leaves the size to the figure.
func ParseSize(text string) (s Size, err error) {
	if s.text = text; text == "" {
		return s, nil
	}
	parts := sizeSyntax.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(text), "")))
	if parts == nil {
		return s, s.refuse("not a size", allowedSizes)
	}
	unit := parts[2]
	if parts[3] != "" && unit == "" {
		unit = parts[4]
	}
	if _, known := sizeUnits[unit]; !known || parts[3] != "" && parts[4] != unit {
		return s, s.refuse("needs one unit", allowedSizes)
	}
	s.inPixels = unit == "px"
	least, most := float64(leastWidth), float64(greatestSide)
	if s.inPixels {
		least, most = leastPixels, mostPixels
	}
	width, widthErr := strconv.ParseFloat(parts[1], 64)
	height, heightErr := strconv.ParseFloat(parts[3], 64)
	s.width, s.height = width*float64(sizeUnits[unit]), height*float64(sizeUnits[unit])
	if widthErr != nil || s.width < least || s.width > most || parts[3] != "" && (heightErr != nil || s.height == 0 || s.height > most || s.inPixels && s.height < least) {
		return s, s.refuse("out of range", allowedSizes)
	}
	return s, nil
}

// layOut arranges a figure in a size. Its type stays as large as ever, unless the size is in
// pixels: those have no length, so the figure is scaled to fit them.
func (f Figure) layOut(s Size) (page, error) {
	f = f.apartInGrey()
	if s.inPixels {
		return f.fillPixels(s.width, s.height), nil
	}
	p := f.arrange(vg.Length(s.width), vg.Length(s.height))
	if lacking := p.lacks(leastPlot); s.height > 0 && lacking > 0 {
		inches := math.Ceil(10*float64((p.height+lacking)/vg.Inch)) / 10
		return p, s.refuse("too low for the figure's axes and text", fmt.Sprintf("at this width, a height of %g inches (%.1f cm) or more", inches, 2.54*inches+0.05))
	}
	return p, nil
}

// fillPixels finds the largest type that leaves the plots room.
func (f Figure) fillPixels(width, height float64) (p page) {
	usual, _ := f.columnsIn(0)
	fitting := width / float64(usual/vg.Inch)
	// Beyond twice the usual size, type would look lost unless it grew too.
	for dpi := int(max(min(fullDPI, fitting), fitting/2)); ; dpi -= 1 + dpi/20 {
		pixel := vg.Inch / vg.Length(dpi)
		p = f.arrange(pixel*vg.Length(width), pixel*vg.Length(height))
		if p.dpi = dpi; height == 0 || p.lacks(easyPlot) <= 0 || dpi == 1 {
			return p
		}
	}
}
