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

// The limits of a size that a user may give.
const (
	leastWidth   = 2 * vg.Inch
	greatestSide = 40 * vg.Inch
	leastPixels  = 200
	mostPixels   = 12000
)

const allowedSizes = "a width and a height with their unit, such as 7x4in, 12x8cm, 85x60mm or 1200x800px, " +
	"or a width alone; from 2 to 40 inches, or from 200 to 12000 pixels"

const (
	// fullDPI is the resolution of a PNG, in pixels per inch, unless its size is given in pixels.
	fullDPI = 300
	// A height is refused if it leaves any plot less than leastPlotHeight.
	leastPlotHeight = 0.8 * vg.Inch
	// When a size is given in pixels, the text shrinks until every plot has comfortablePlotHeight.
	comfortablePlotHeight = 1.5 * vg.Inch
)

// Size is the size of a whole figure. The zero Size leaves both the width and the height to the figure.
type Size struct {
	width, height float64 // A side that is 0 is left to the figure.
	inPixels      bool    // Unless inPixels is set, the sides are in points.
	text          string  // text is what the user typed.
}

// sizeSyntax captures a width, its unit, a height and its unit. Only the width must be there.
var sizeSyntax = regexp.MustCompile(`^([\d.]+)([a-z"]*?)(?:[x×*]([\d.]+)([a-z"]*))?$`)

// sizeUnits converts each unit to points, except that pixels stay pixels.
var sizeUnits = map[string]vg.Length{
	"in":     vg.Inch,
	"inch":   vg.Inch,
	"inches": vg.Inch,
	`"`:      vg.Inch,
	"cm":     vg.Centimeter,
	"mm":     vg.Millimeter,
	"pt":     1,
	"px":     1,
}

// ParseSize reads a size such as "7x4in" or "12cm x 8cm", or a width alone such as "1200px". An empty text leaves
// the size to the figure.
func ParseSize(text string) (Size, error) {
	size := Size{text: text}
	if text == "" {
		return size, nil
	}
	withoutSpaces := strings.Join(strings.Fields(text), "")
	match := sizeSyntax.FindStringSubmatch(strings.ToLower(withoutSpaces))
	if match == nil {
		return Size{}, size.refuse("not a size", allowedSizes)
	}
	widthText, unit := match[1], match[2]
	heightText, heightUnit := match[3], match[4]
	hasHeight := heightText != ""

	if unit == "" {
		unit = heightUnit
	}
	scale, isKnown := sizeUnits[unit]
	if !isKnown || hasHeight && heightUnit != unit {
		return Size{}, size.refuse("needs one unit", allowedSizes)
	}

	size.inPixels = unit == "px"
	size.width = parseSide(widthText, scale)
	if hasHeight {
		size.height = parseSide(heightText, scale)
	}
	if !size.isInRange(hasHeight) {
		return Size{}, size.refuse("out of range", allowedSizes)
	}
	return size, nil
}

// parseSide returns a number times the scale of its unit. A malformed number gives 0, which is out of range.
func parseSide(number string, scale vg.Length) float64 {
	side, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0
	}
	return side * float64(scale)
}

// isInRange reports whether the width, and the height if one was given, are within the limits. A height in
// points need only be positive here, because layOut works out how much the figure needs.
func (s Size) isInRange(hasHeight bool) bool {
	widthFits := float64(leastWidth) <= s.width && s.width <= float64(greatestSide)
	heightFits := 0 < s.height && s.height <= float64(greatestSide)
	if s.inPixels {
		widthFits = leastPixels <= s.width && s.width <= mostPixels
		heightFits = leastPixels <= s.height && s.height <= mostPixels
	}
	return widthFits && (heightFits || !hasHeight)
}

func (s Size) refuse(reason, allowed string) error {
	return &input.Error{Field: "size", Value: strconv.Quote(s.text), Reason: reason, Allowed: allowed}
}

// layOut arranges the figure in a size. If the size is a length, text keeps its usual size, and a height that
// leaves the plots too little room is refused. Pixels have no length, so the figure is scaled to fit them.
func (f Figure) layOut(size Size) (page, error) {
	f = f.distinctInGrey()
	if size.inPixels {
		return f.fitToPixels(size.width, size.height), nil
	}
	laidOut := f.arrange(vg.Length(size.width), vg.Length(size.height))
	missing := laidOut.missingHeight(leastPlotHeight)
	if size.height > 0 && missing > 0 {
		return page{}, size.refuseHeight(laidOut.height + missing)
	}
	return laidOut, nil
}

// refuseHeight returns an error that names the height that is needed. The height is rounded up to a tenth in both
// units, so that either number is accepted when the user types it.
func (s Size) refuseHeight(needed vg.Length) error {
	const centimetresPerInch, halfOfLastDigit = 2.54, 0.05
	inches := math.Ceil(10*float64(needed/vg.Inch)) / 10
	centimetres := centimetresPerInch*inches + halfOfLastDigit
	allowed := fmt.Sprintf("at this width, a height of %g inches (%.1f cm) or more", inches, centimetres)
	return s.refuse("too low for the figure's axes and text", allowed)
}

// fitToPixels arranges the figure in a number of pixels, with the largest text that leaves the plots enough room.
// Text has a fixed size in points, so a lower resolution makes it smaller. A height of 0 is left to the figure.
func (f Figure) fitToPixels(width, height float64) page {
	usualWidth, _ := f.chooseColumns(0)
	dpiAtUsualWidth := width / float64(usualWidth/vg.Inch)
	// Start at no more than the full resolution, unless the page would then be over twice its usual width. On so
	// large a page, text would look lost unless it grew too.
	dpi := int(max(min(fullDPI, dpiAtUsualWidth), dpiAtUsualWidth/2))
	for {
		pixel := vg.Inch / vg.Length(dpi)
		laidOut := f.arrange(pixel*vg.Length(width), pixel*vg.Length(height))
		laidOut.dpi = dpi
		plotsHaveRoom := height == 0 || laidOut.missingHeight(comfortablePlotHeight) <= 0
		if plotsHaveRoom || dpi == 1 {
			return laidOut
		}
		dpi -= 1 + dpi/20 // Each step is about 5%.
	}
}
