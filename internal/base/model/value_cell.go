package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/show"
)

func regionValue() wordValue[string] {
	return wordValue[string]{
		field: func(p *Point) *string { return &p.LoRaWAN.Region },
		parse: func(word string) (string, string) {
			name := strings.NewReplacer("-", "", "_", "", " ", "").Replace(word)
			if lorawan.RegionNamed(name) == nil {
				return "", "not a known region"
			}
			return name, ""
		},
		spell:   func(name string) string { return name },
		isValid: func(name string) bool { return name == "" || lorawan.RegionNamed(name) != nil },
	}
}

// codingRates has the spelling of each coding rate, from lorawan.UsualCodingRate on.
var codingRates = []string{"4/5", "4/6", "4/7", "4/8"}

func codingRateValue() wordValue[int] {
	indexOf := func(held int) int { return cmp.Or(held, lorawan.UsualCodingRate) - lorawan.UsualCodingRate }
	isValid := func(held int) bool { return indexOf(held) >= 0 && indexOf(held) < len(codingRates) }
	return wordValue[int]{
		field: func(p *Point) *int { return &p.LoRaWAN.CodingRate },
		parse: func(word string) (int, string) {
			switch index := slices.Index(codingRates, strings.ReplaceAll(word, " ", "")); index {
			case -1:
				return 0, "not a coding rate of LoRa"
			case 0:
				return 0, ""
			default:
				return lorawan.UsualCodingRate + index, ""
			}
		},
		spell:   func(held int) string { return "4/" + input.FormatLimit(cmp.Or(held, lorawan.UsualCodingRate)) },
		isValid: isValid,
	}
}

// decibelValue is a real number whose default is not zero, and which may be zero too. It holds that as [ZeroDB].
type decibelValue struct{ realValue }

func (v decibelValue) set(p *Point, name, text string) error {
	if number, err := input.Real(name, text); err == nil && number == 0 {
		*v.field(p) = ZeroDB
		return nil
	}
	return v.realValue.set(p, name, text)
}

func (v decibelValue) get(p *Point) string {
	if *v.field(p) == ZeroDB {
		return "0"
	}
	return v.realValue.get(p)
}

// decibelsOr returns the number that a [decibelValue] holds, or a default if it holds none.
func decibelsOr(held, usual float64) float64 {
	if held == ZeroDB {
		return 0
	}
	return cmp.Or(held, usual)
}

// txPowerOfRegion spells the power that a class has if it is given none. Without positions, it has none at all.
func txPowerOfRegion(p Point) string {
	if p.region() == nil || !p.isPlaced() {
		return ""
	}
	return show.Exact(p.region().TxPower)
}

// devicesValue is a set of places, as [place.Set.String] spells it. Only package study reads the file of a set.
type devicesValue struct{ field[place.Set] }

func (v devicesValue) set(p *Point, name, text string) error {
	set, isSpelling := place.Parse(text)
	*v.field(p) = set
	if !isSpelling && text != "" && !isNone(text) {
		return input.Refuse(name, text, "not a file that has been read")
	}
	return nil
}

func (v devicesValue) get(p *Point) string { return v.field(p).String() }

func (devicesValue) inRange(*Point) bool { return true } // A set can only be made valid.

// gatewaysValue is a count, a list of places, or a set of places from a file.
type gatewaysValue struct {
	count  countValue[int]
	places field[place.Set]
}

func newGatewaysValue() gatewaysValue {
	return gatewaysValue{
		count: countValue[int]{
			field:     func(p *Point) *int { return &p.LoRaWAN.Gateways },
			least:     1,
			most:      MaxGateways,
			zeroMeans: "1",
		},
		places: func(p *Point) *place.Set { return &p.LoRaWAN.GatewayPlaces },
	}
}

func (v gatewaysValue) set(p *Point, name, text string) error {
	v.copy(p, new(Point))
	set, isSpelling := place.Parse(text)
	switch {
	case isSpelling:
	case place.IsList(text):
		var err error
		set, err = place.ParseList(text)
		if err != nil {
			return input.Refuse(name, text, err.Error())
		}
	default:
		return v.count.set(p, name, text)
	}
	if set.Len() > MaxGateways {
		return input.Refuse(name, cmp.Or(set.Path(), "…"), "has "+input.FormatLimit(set.Len())+" places")
	}
	*v.places(p) = set
	return nil
}

func (v gatewaysValue) get(p *Point) string {
	set := *v.places(p)
	switch {
	case set.IsZero():
		return v.count.get(p)
	case set.Path() == "":
		return cmp.Or(set.List(), set.String())
	}
	return set.String()
}

func (v gatewaysValue) inRange(p *Point) bool {
	set := *v.places(p)
	agree := set.IsZero() || v.count.isZero(p) || *v.count.field(p) == set.Len()
	return v.count.inRange(p) && set.Len() <= MaxGateways && agree
}

func (v gatewaysValue) isZero(p *Point) bool { return v.count.isZero(p) && v.places.isZero(p) }

func (v gatewaysValue) copy(to, from *Point) {
	v.count.copy(to, from)
	v.places.copy(to, from)
}

// GatewayCount returns how many gateways a cell has.
func (p Point) GatewayCount() int {
	return cmp.Or(p.LoRaWAN.GatewayPlaces.Len(), p.LoRaWAN.Gateways, 1)
}
