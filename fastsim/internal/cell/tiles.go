package cell

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/place"
)

const (
	// mostTilesAcross keeps the index of a tile within a byte, and the lists of 1,000 gateways within 4 MB.
	mostTilesAcross = 16
	// devicesPerTile is the fewest devices that are worth the sorting of a tile's list.
	devicesPerTile = 16
)

// box is a rectangle, in metres.
type box struct{ low, high place.Point }

// emptyBox holds no point.
var emptyBox = box{
	low:  place.Point{X: math.Inf(1), Y: math.Inf(1)},
	high: place.Point{X: math.Inf(-1), Y: math.Inf(-1)},
}

// including returns the least box that holds both b and a point.
func (b box) including(p place.Point) box {
	return box{
		low:  place.Point{X: min(b.low.X, p.X), Y: min(b.low.Y, p.Y)},
		high: place.Point{X: max(b.high.X, p.X), Y: max(b.high.Y, p.Y)},
	}
}

// nearestTo returns the point of the box that is nearest to p.
func (b box) nearestTo(p place.Point) place.Point {
	return place.Point{X: min(max(p.X, b.low.X), b.high.X), Y: min(max(p.Y, b.low.Y), b.high.Y)}
}

// squaredDistance returns the square of the distance between two points, and takes a distance as at least 1 m.
func squaredDistance(a, b place.Point) float64 {
	dx, dy := a.X-b.X, a.Y-b.Y
	if square := float64(dx*dx) + float64(dy*dy); square > 1 {
		return square
	}
	return 1
}

// tiles divides the area of the devices into equal rectangles. Each has a list of all the gateways, the nearest first.
type tiles struct {
	area   box
	across int
	lists  [][]neighbour // row after row
}

// neighbour is a gateway, as a tile sees it.
type neighbour struct {
	// ceiling bounds the path's gain from anywhere in the tile to this gateway, and to each one later in the list.
	ceiling float64
	// leastSquare bounds the squares of those distances from below.
	leastSquare float32
	gateway     uint16
}

// newTiles divides an area that has a number of devices. The gain is a function of the squared distance.
func newTiles(area box, devices int, gateways []place.Point, gain *curve) tiles {
	across := int(math.Sqrt(float64(min(4*len(gateways)-3, 1+devices/devicesPerTile))))
	t := tiles{area: area, across: min(across, mostTilesAcross)}
	// A key sorts by the distance, since the bits of a positive float32 rise with its value.
	keys := make([]uint64, len(gateways))
	for tile := range t.across * t.across {
		bounds := t.boundsOf(tile)
		for i, gateway := range gateways {
			const roundsDown = 1 - 0x1p-22
			leastSquare := float32(max(1, squaredDistance(bounds.nearestTo(gateway), gateway)*roundsDown))
			keys[i] = uint64(math.Float32bits(leastSquare))<<32 | uint64(i)
		}
		slices.Sort(keys)
		list := make([]neighbour, len(keys))
		for rank, key := range keys {
			leastSquare := math.Float32frombits(uint32(key >> 32))
			ceiling := gain.ceilingFrom(float64(leastSquare))
			list[rank] = neighbour{ceiling: ceiling, leastSquare: leastSquare, gateway: uint16(key)}
		}
		t.lists = append(t.lists, list)
	}
	return t
}

// boundsOf returns a box that holds a tile, with a margin for any rounding in tileOf.
func (t *tiles) boundsOf(tile int) box {
	const margin = 1e-6
	corner := func(column, row float64) place.Point {
		return place.Point{
			X: t.area.low.X + (t.area.high.X-t.area.low.X)*column/float64(t.across),
			Y: t.area.low.Y + (t.area.high.Y-t.area.low.Y)*row/float64(t.across),
		}
	}
	column, row := float64(tile%t.across), float64(tile/t.across)
	return box{low: corner(column-margin, row-margin), high: corner(column+1+margin, row+1+margin)}
}

// tileOf returns the tile of a point that is inside the area.
func (t *tiles) tileOf(p place.Point) uint8 {
	column := int((p.X - t.area.low.X) / (t.area.high.X - t.area.low.X) * float64(t.across))
	row := int((p.Y - t.area.low.Y) / (t.area.high.Y - t.area.low.Y) * float64(t.across))
	return uint8(row*t.across + column)
}
