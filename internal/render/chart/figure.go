// Package chart draws figures in one style, at the width of a paper's column. Theory is
// drawn as lines, and measurements as points with intervals. In any text, _{…} is a
// subscript and ^{…} a superscript, so a user's text goes through [Literal].
package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/alohabench/alohabench/internal/base/show"
)

// Figure is a column of panels, or two columns if there are many. Several are lettered.
type Figure []Panel

// Panel is one pair of axes. Its legend is below it, where it can hide no data.
type Panel struct {
	Heading  string // of the whole figure, in bold
	Title    string
	Footnote string
	Short    bool // it is of a time series, and needs less height
	X, Y     Axis
	Series   []Series
}

// Axis fits the data, unless Min and Max differ.
type Axis struct {
	Label    string
	Log      bool
	FromZero bool
	Stretch  Stretch // in place of Log
	Whole    bool    // it has ticks only at whole numbers
	Min, Max float64
}

// TimeAxis returns an axis in a unit that suits some slots, with the factor from slots to that unit.
func TimeAxis(label string, slots, slotSeconds float64) (axis Axis, scale float64) {
	if slotSeconds == 0 {
		return Axis{Label: label + " (slots)"}, 1
	}
	unit, seconds := show.Unit(slots * slotSeconds)
	return Axis{Label: label + " (" + unit + ")"}, slotSeconds / seconds
}

// Style is how a series is drawn.
type Style int

// The styles. Banded is a line, shaded by its intervals. A Region fills from each point's
// Low to its High. A Span is a bar above the axes, from its first X to its last: bars can
// overlap in X and stay apart, and nobody takes one for an interval of confidence. Cells fill the bounds
// of each point, both ways, for a map. A Level runs across the panel at its one point's Y, which the axis takes in.
const (
	Solid Style = iota
	Dashed
	Dotted
	Markers
	Banded
	Region
	Span
	Cells
	Level
)

// Series is some points in one style.
type Series struct {
	Name  string
	Key   string // its entry in the legend, if not the Name; series may share one
	Style Style
	Color int // an index into the palette, or Neutral
	// Shift moves markers sideways by some of their widths, to keep clear of another series.
	Shift   float64
	Joined  bool        // a thin line runs through its markers, in order
	Fill    color.NRGBA // of Cells
	Hatched bool        // its Cells are struck through, so that grey print tells them from a colour
	Points  []Point

	dashes []vg.Length // in place of its style's
	deeper bool        // its wash is darker
	tag    string      // written on its line
}

// Point has a NaN Y where a line breaks, and NaN bounds where it has no interval.
type Point struct {
	X, Y, Low, High float64
	XLow, XHigh     float64 // equal, unless X is measured too
	Value           float64 // that the colour of a cell stands for
	Caveat          Caveat
	AlsoDoubtful    bool    // beside a graver Caveat
	Shift           float64 // beyond that of its series
	Note            string  // a few letters above its marker
	AfterGap        bool    // the point before it is not shown, so no line joins it to an earlier one
}

// hollow reports whether the point has a marker, and that is drawn as doubtful.
func (p Point) hollow() bool {
	return p.Caveat == Doubtful || p.AlsoDoubtful && (p.Caveat == Metastable || p.Caveat == Lossy || p.Caveat == Undecided) || p.Caveat == Survivors
}

// Caveat is why a measurement is not to be taken at face value. Each has a mark of its own.
type Caveat string

// The caveats, in the words of a legend.
const (
	Doubtful   Caveat = "drifting or unreliable"
	Metastable Caveat = "metastable: never recovers from a backlog"
	Stuck      Caveat = "unsettled, and never recovers"
	Growing    Caveat = "growing or collapsed"
	Lossy      Caveat = "loses 1% of its packets or more"
	Undecided  Caveat = "not known to recover"
	Survivors  Caveat = "only the replications that had not collapsed"
	Undrained  Caveat = "did not drain"
)

var caveats = []Caveat{Doubtful, Undecided, Lossy, Metastable, Survivors, Stuck, Growing, Undrained}

// At returns a point without an interval.
func At(x, y float64) Point { return Point{X: x, Y: y, Low: math.NaN(), High: math.NaN()} }

// Sample evaluates a function at evenly spaced points of an axis.
func Sample(axis Axis, count int, f func(x float64) float64) []Point {
	points := make([]Point, count)
	for i := range points {
		share := float64(i) / float64(count-1)
		x := axis.Min*(1-share) + axis.Max*share
		if axis.Log {
			x = math.Pow(axis.Min, 1-share) * math.Pow(axis.Max, share)
		}
		points[i] = At(x, f(x))
	}
	return points
}
