package input

import (
	"math"
	"math/big"
	"regexp"
	"strings"
)

// decimalPattern matches a decimal number, in which an underscore may stand only between digits. The exponent has at
// most four digits, so that exact arithmetic on the number stays cheap.
var decimalPattern = regexp.MustCompile(`^[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)([eE][+-]?\d{1,4})?$`)

// parseExact reads a number such as 100000, 1e5, 100_000, 1/50 or 5% without rounding.
func parseExact(field, text string) (*big.Rat, error) {
	if strings.Contains(text, ",") {
		const reason = "a comma is ambiguous, as it may mark thousands or decimals; write 1000, 1_000 or 1.5"
		return nil, Refuse(field, text, reason)
	}
	number, isPercentage := strings.CutSuffix(strings.TrimSpace(text), "%")
	numeratorText, denominatorText, isFraction := strings.Cut(number, "/")
	if !isFraction {
		denominatorText = "1"
	}
	numerator := parseDecimal(numeratorText)
	denominator := parseDecimal(denominatorText)
	if numerator == nil || denominator == nil {
		return nil, Refuse(field, text, "not a finite number")
	}
	if denominator.Sign() == 0 {
		return nil, Refuse(field, text, "divides by zero")
	}
	if isPercentage {
		denominator.Mul(denominator, big.NewRat(100, 1))
	}
	return numerator.Quo(numerator, denominator), nil
}

// parseDecimal returns nil if text is not a decimal number.
func parseDecimal(text string) *big.Rat {
	text = strings.TrimSpace(text)
	if !decimalPattern.MatchString(text) {
		return nil
	}
	value, _ := new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	return value
}

// Real reads a finite number, which may be a fraction or a percentage, and returns the nearest float64. It refuses a
// number that would round to infinity or, without being zero, to zero.
func Real(field, text string) (float64, error) {
	value, err := parseExact(field, text)
	if err != nil {
		return 0, err
	}
	return nearestFloat(field, text, value)
}

// nearestFloat rounds the exact value of a text, as [Real] describes.
func nearestFloat(field, text string, value *big.Rat) (float64, error) {
	nearest, _ := value.Float64()
	underflows := nearest == 0 && value.Sign() != 0
	if underflows || math.IsInf(nearest, 0) {
		return 0, Refuse(field, text, "beyond the range of 64-bit floating point")
	}
	return nearest, nil
}

// Fraction reads a number that is strictly between 0 and 1.
func Fraction(field, text string) (float64, error) {
	value, err := Real(field, text)
	if err != nil {
		return 0, err
	}
	return value, CheckFraction(field, value)
}

// Unsigned reads a whole number from 0 to 2⁶⁴ − 1. Any spelling of a whole number will do, such as 2.5e3.
func Unsigned(field, text string) (uint64, error) {
	value, err := parseExact(field, text)
	switch {
	case err != nil:
		return 0, err
	case !value.IsInt():
		return 0, Refuse(field, text, "not a whole number")
	case !value.Num().IsUint64():
		return 0, Refuse(field, text, outOfRange)
	}
	return value.Num().Uint64(), nil
}

// Count reads a whole number from low to high inclusive. The limit low must not be negative.
func Count[T int | int64](field, text string, low, high T) (T, error) {
	value, err := Unsigned(field, text)
	if err != nil {
		return 0, err
	}
	if value < uint64(low) || value > uint64(high) {
		return 0, Refuse(field, text, outOfRange)
	}
	return T(value), nil
}
