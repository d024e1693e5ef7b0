package heatmap

import (
	"image/color"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// RGB returns an opaque colour from its six hexadecimal digits.
func RGB(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff} //nolint:gosec // Each byte is meant alone.
}

// The colours of what has no value, and of what does not apply.
var (
	Unknown = RGB(0xbbbbbb)
	Outside = RGB(0xf0f0f0)
)

// rising follows Brewer's YlGnBu, in even steps of grey. Lines in black stay visible on all of it.
var rising = []uint32{0xffffd9, 0xdcefac, 0xaddcb0, 0x76c7b8, 0x3cafc2, 0x1d8cbd, 0x2f5aa8}

// Steps cuts the range of some values into classes of equal width, or of equal ratio.
func Steps(values []float64, log bool) (classes []Class, classOf func(value float64) int) {
	low, high := slices.Min(values), slices.Max(values)
	var cuts []float64
	// The fewest digits that keep the classes apart.
	for digits := 2; digits < 10 && len(cuts) < len(rising)-1 && low < high; digits++ {
		cuts = nil
		for _, p := range chart.Sample(chart.Axis{Min: low, Max: high, Log: log}, len(rising)+1, func(x float64) float64 { return show.Round(x, digits) }) {
			cuts = append(cuts, p.Y)
		}
		cuts = slices.DeleteFunc(slices.Compact(cuts[1:len(rising)]), func(cut float64) bool { return cut <= low || cut >= high })
	}
	if classes, classOf = Between(cuts); len(cuts) == 0 {
		classes[0].Name = show.Value(low)
	}
	return classes, classOf
}

// Between returns the classes that up to six cuts make, which must be in order.
func Between(cuts []float64) (classes []Class, classOf func(value float64) int) {
	for i := range len(cuts) + 1 {
		name := ""
		switch {
		case len(cuts) == 0:
		case i == 0:
			name = "under " + show.Value(cuts[0])
		case i == len(cuts):
			name = "over " + show.Value(cuts[i-1])
		default:
			name = show.Value(cuts[i-1]) + " to " + show.Value(cuts[i])
		}
		classes = append(classes, Class{Name: name, Color: RGB(rising[i])})
	}
	return classes, func(value float64) int {
		class, _ := slices.BinarySearch(cuts, value)
		return class
	}
}
