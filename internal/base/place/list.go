package place

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Of returns the set of some points, which came from no file.
func Of(points ...Point) (Set, error) {
	if len(points) == 0 {
		return Set{}, errors.New("there is no place")
	}
	r := &rows{given: slices.Clone(points)}
	for i, p := range points {
		if !show.Finite(p.X) || !show.Finite(p.Y) {
			return Set{}, fmt.Errorf("place %d has a coordinate that is not a finite number", i+1)
		}
	}
	if row, err := r.finish(); err != nil {
		if row != wholeSet {
			err = fmt.Errorf("place %d: %w", row+1, err)
		}
		return Set{}, err
	}
	return newSet("", r), nil
}

// listPattern matches the beginning of a list of places, which no usual path has.
var listPattern = regexp.MustCompile(`^\s*[+-]?[\d.][\d._eE+-]*\s*(?i:k?m)?\s*:`)

// IsList reports whether a text is meant as a list of places, such as 3000:0,-3000:0.
func IsList(text string) bool { return listPattern.MatchString(text) }

// ParseList reads a list such as 3000:0,-3000:0 or 3km:0,-3km:0.
func ParseList(text string) (Set, error) {
	var points []Point
	for i, item := range strings.Split(text, ",") {
		xText, yText, _ := strings.Cut(item, ":")
		x, errX := input.Metres("x", xText)
		y, errY := input.Metres("y", yText)
		if errX != nil || errY != nil {
			return Set{}, fmt.Errorf("place %d, %.40q, is not X:Y, with each in metres or with km", i+1, item)
		}
		points = append(points, Point{X: x, Y: y})
	}
	return Of(points...)
}

// List returns the places as [ParseList] reads them. It is empty if a list cannot stand for the set.
func (s Set) List() string {
	if !s.HasRows() || s.rows.inDegrees || s.rows.nameEnds != nil || s.rows.factors != nil {
		return ""
	}
	items := make([]string, s.count)
	for i, p := range s.rows.given {
		items[i] = exact(p.X) + ":" + exact(p.Y)
	}
	return strings.Join(items, ",")
}
