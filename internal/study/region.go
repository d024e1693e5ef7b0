package study

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Region is a study, or one of its cases, with each range standing for its whole interval.
type Region struct {
	Name string // of its case
	// Dimensions are the parameters that have more than one value.
	Dimensions []Dimension
	grid       *grid
}

// Dimension is a range, along which a place is a number; or a list, in which it is an index.
type Dimension struct {
	Param    model.Param
	Count    int // of its points in the study
	IsRange  bool
	From, To float64
	Log      bool
	// Rest follows the number in a range of formulas, as "/nodes" does in "0.2/nodes".
	Rest string
	axis int
}

// Between returns the place at a share of the way along a range, which may be of no point.
func (d Dimension) Between(share float64) float64 {
	if d.Log {
		return math.Pow(d.From, 1-share) * math.Pow(d.To, share)
	}
	// The conversion keeps the compiler from fusing the product with the sum, as it would on
	// arm64. That changes which way a half is rounded, and so which point it is.
	return d.From + float64(share*(d.To-d.From))
}

// text returns a place in a range as the study would have written it.
func (d Dimension) text(place float64) string {
	if d.Param.Whole() && d.Rest == "" {
		return strconv.FormatFloat(place, 'f', 0, 64)
	}
	return strconv.FormatFloat(place, 'g', formula.SteadyDigits, 64) + d.Rest
}

// Regions returns one for each case.
func (s *Study) Regions() (regions []Region) {
	for i := range s.grids {
		r := Region{Name: s.grids[i].name, grid: &s.grids[i]}
		for j, a := range r.grid.axes {
			if d := a.span; a.count > 1 {
				d.Param, d.Count, d.axis = a.param, a.count, j
				r.Dimensions = append(r.Dimensions, d)
			}
		}
		regions = append(regions, r)
	}
	return regions
}

// Locate returns a point's region, and its place in each dimension of that.
func (s *Study) Locate(point int) (region int, places []float64) {
	region = s.gridOf(point)
	g, index := s.locate(point)
	for _, a := range slices.Backward(g.axes) {
		place := float64(index % a.count)
		if index /= a.count; a.count > 1 && a.span.IsRange {
			place = a.span.Between(place / float64(a.count-1))
		}
		if a.count > 1 {
			places = slices.Insert(places, 0, place)
		}
	}
	return region, places
}

// At returns the request at some places. It is an error if they make no valid network.
func (r Region) At(places []float64) (param.Request, error) {
	values := r.grid.valuesAt(0)
	for i, d := range r.Dimensions {
		a := &r.grid.axes[d.axis]
		if !d.IsRange {
			values[d.axis] = a.at(int(places[i]), r.grid.shared)
			continue
		}
		v, _, err := a.read(d.text(places[i]), r.grid.shared)
		if values[d.axis] = &v; err != nil {
			return param.Request{}, err
		}
	}
	request, _, err := r.grid.requestFor(values)
	return request, cmp.Or(err, request.Point().Validate())
}
