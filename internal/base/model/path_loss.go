package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/cache"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/show"
)

// usualPathLoss is the log-distance model of ns-3's LoRaWAN examples.
const usualPathLoss = "7.7 + 37.6*log10(d)"

// distanceName is the one variable of a formula for the path loss.
const distanceName = "d"

// pathLoss is a formula for the loss of a link, or the reason why a text is none.
type pathLoss struct {
	formula *formula.Formula
	rises   bool // the loss never falls as the distance grows, at any of the distances that were tried
	err     error
}

var pathLosses cache.Of[string, pathLoss]

// parsePathLoss reads a formula, and tries it at distances that are 1% apart, up to the width of the widest network.
func parsePathLoss(text string) pathLoss {
	const step = 1.01
	return pathLosses.Get(text, func() pathLoss {
		scope := formula.Scope{Inputs: []string{distanceName}, Advice: "d is the distance in metres"}
		parsed, err := scope.Parse(cmp.Or(text, usualPathLoss))
		if err != nil {
			return pathLoss{err: err}
		}
		if parsed.IsCondition() {
			return pathLoss{err: errors.New("is a condition, and not a number")}
		}
		loss := pathLoss{formula: parsed, rises: true}
		decibelsAt := loss.compile()
		nearer := math.Inf(-1)
		for metres := 1.0; metres < 2*place.MaxMetres; metres *= step {
			decibels := decibelsAt(metres)
			if !show.Finite(decibels) {
				return pathLoss{err: fmt.Errorf("has no finite value at d = %.4g", metres)}
			}
			loss.rises = loss.rises && decibels >= nearer
			nearer = decibels
		}
		return loss
	})
}

// compile returns a function that only one goroutine may use. Where the formula has no value, nothing is received.
func (l pathLoss) compile() func(metres float64) (decibels float64) {
	distance := new(float64)
	code := l.formula.Compile(formula.Bindings{Variables: map[string]*float64{distanceName: distance}})
	return func(metres float64) float64 {
		*distance = max(1, metres)
		if decibels := code.Value(); show.Finite(decibels) {
			return decibels
		}
		return math.Inf(1)
	}
}

// pathLossValue is a formula in the distance, which is held in its one spelling.
type pathLossValue struct{ field[string] }

func (v pathLossValue) set(p *Point, _, text string) error {
	*v.field(p) = text
	if refusal := checkPathLoss(*p); refusal != nil {
		return refusal
	}
	*v.field(p) = v.get(p)
	if *v.field(p) == usualPathLoss {
		*v.field(p) = ""
	}
	return nil
}

func (v pathLossValue) get(p *Point) string {
	if v.isZero(p) {
		return usualPathLoss
	}
	if loss := parsePathLoss(*v.field(p)); loss.err == nil {
		return loss.formula.Spelling()
	}
	return *v.field(p)
}

func (pathLossValue) inRange(*Point) bool { return true } // checkPathLoss can say what is wrong.

func checkPathLoss(p Point) *input.Error {
	text := p.LoRaWAN.PathLoss
	if text == "" {
		return nil
	}
	err := parsePathLoss(text).err
	if err == nil {
		return nil
	}
	reason := err.Error()
	if mistake, isMistake := errors.AsType[*formula.Error](err); isMistake {
		reason = mistake.Reason
	}
	return &input.Error{Field: "path-loss", Value: strconv.Quote(text), Reason: reason}
}
