package fastsim

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

type (
	// Places is an immutable list of where the devices or the gateways of a LoRaWAN cell are.
	Places = place.Set
	// Place is a point on a plane, in metres.
	Place = place.Point
)

// ZeroDB stands for 0 dB, in a field of LoRaWAN where zero would mean the default.
const ZeroDB = model.ZeroDB

// ReadPlaces reads a CSV file with the columns x and y in metres, or lat and lon, and perhaps name and sf.
func ReadPlaces(path string) (Places, error) {
	places, err := place.ReadFile(path)
	if err != nil {
		return places, fmt.Errorf("%s: %w", path, err)
	}
	return places, nil
}

// PlacesAt returns a list of some places.
func PlacesAt(places ...Place) (Places, error) { return place.Of(places...) }
