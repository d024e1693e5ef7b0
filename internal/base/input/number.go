package input

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// decimal allows an underscore only between digits. The exponent is kept short
// so that exact arithmetic on it stays cheap.
var decimal = regexp.MustCompile(`^[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)([eE][+-]?\d{1,4})?$`)

// exact reads 100000, 1e5, 100_000, 1/50 or 5% without rounding.
func exact(field, text string) (*big.Rat, error) {
	if strings.Contains(text, ",") {
		return nil, Refuse(field, text, "a comma is ambiguous, as it may mark thousands or decimals; write 1000, 1_000 or 1.5")
	}
	body, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	above, below, fraction := strings.Cut(body, "/")
	if !fraction {
		below = "1"
	}
	numerator, denominator := readDecimal(above), readDecimal(below)
	if numerator == nil || denominator == nil {
		return nil, Refuse(field, text, "not a finite number")
	}
	if denominator.Sign() == 0 {
		return nil, Refuse(field, text, "divides by zero")
	}
	if percent {
		denominator.Mul(denominator, big.NewRat(100, 1))
	}
	return numerator.Quo(numerator, denominator), nil
}

func readDecimal(text string) *big.Rat {
	text = strings.TrimSpace(text)
	if !decimal.MatchString(text) {
		return nil
	}
	value, _ := new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	return value
}

// Real reads a finite number.
func Real(field, text string) (float64, error) {
	value, err := exact(field, text)
	if err != nil {
		return 0, err
	}
	nearest, _ := value.Float64()
	if math.IsInf(nearest, 0) || nearest == 0 && value.Sign() != 0 {
		return 0, Refuse(field, text, "beyond the range of 64-bit floating point")
	}
	return nearest, nil
}

// Fraction reads a number strictly between 0 and 1.
func Fraction(field, text string) (float64, error) {
	value, err := Real(field, text)
	if err != nil {
		return 0, err
	}
	return value, CheckFraction(field, value)
}

// Unsigned reads a whole number of up to 64 bits.
func Unsigned(field, text string) (uint64, error) {
	value, err := exact(field, text)
	switch {
	case err != nil:
		return 0, err
	case !value.IsInt():
		return 0, Refuse(field, text, "not a whole number")
	case !value.Num().IsUint64():
		return 0, Refuse(field, text, "out of range")
	}
	return value.Num().Uint64(), nil
}

// Count reads a whole number from low to high, where 0 ≤ low.
func Count[T int | int64](field, text string, low, high T) (T, error) {
	value, err := Unsigned(field, text)
	if err != nil {
		return 0, err
	}
	if value < uint64(low) || value > uint64(high) {
		return 0, Refuse(field, text, "out of range")
	}
	return T(value), nil
}

// IsInfinite reports whether text is a spelling of infinity.
func IsInfinite(text string) bool {
	word := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "+")
	return word == "inf" || word == "infinity" || word == "∞"
}

// FormatLimit writes Infinite as inf.
func FormatLimit(value int) string {
	if value == Infinite {
		return "inf"
	}
	return strconv.Itoa(value)
}
