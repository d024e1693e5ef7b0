package input_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunSeeded(m) }

func TestNumbersAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]int{
		"100000":  1e5,
		"1e5":     1e5,
		"1E+05":   1e5,
		"100_000": 1e5,
		"2.5e3":   2500,
		"100 / 4": 25,
	} {
		got, err := input.Count[int]("cutoff", text, 1, 1e6)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	assert.True(t, input.IsInfinite(" INF") && input.IsInfinite("∞") && !input.IsInfinite("1e999"))
	for text, want := range map[string]string{"1/50": "0.02", "5%": "0.05", ".3": "0.3"} {
		got, err := input.Real("q", text)
		require.NoError(t, err, text)
		assert.Equal(t, want, strconv.FormatFloat(got, 'g', -1, 64))
	}
}

func TestRefusalsNameTheFieldTheValueAndTheRange(t *testing.T) {
	for text, reason := range map[string]string{
		"1,000":  "comma is ambiguous",
		"1.5":    "not a whole number",
		"-1":     "out of range",
		"1e9":    "out of range",
		"1e9999": "out of range",
		"":       "not a finite number",
		"nan":    "not a finite number",
		"0x10":   "not a finite number",
		"1/0":    "divides by zero",
	} {
		_, err := input.Count("replications", text, 1, input.MaxReplications)
		for _, part := range []string{"replications " + strconv.Quote(text), reason, "1 to 1e6"} {
			assert.ErrorContains(t, err, part)
		}
	}
}

func TestEveryFloatReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Float64Range(math.SmallestNonzeroFloat64, math.MaxFloat64).Draw(t, "x")
		got, err := input.Real("load", strconv.FormatFloat(want, 'g', -1, 64))
		require.NoError(t, err)
		require.Equal(t, math.Float64bits(want), math.Float64bits(got))
	})
}

func FuzzNumbers(f *testing.F) {
	for _, seed := range []string{"1e5", "1/50", "5%", "1_0.0_1e-3", "∞", "1,000", "-0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := input.Real("load", text)
		if err != nil {
			require.ErrorAs(t, err, new(*input.Error))
			return
		}
		require.False(t, math.IsNaN(value) || math.IsInf(value, 0))
		if standard, err := strconv.ParseFloat(text, 64); err == nil {
			require.Zero(t, standard-value)
		}
		if count, err := input.Count("replications", text, 1, input.MaxReplications); err == nil {
			require.Zero(t, float64(count)-value)
		}
	})
}

func TestAFractionExcludesItsEnds(t *testing.T) {
	got, err := input.Fraction("margin", "25%")
	require.NoError(t, err)
	assert.Zero(t, got-0.25)
	for _, text := range []string{"0", "1"} {
		_, err := input.Fraction("margin", text)
		assert.ErrorContains(t, err, "margin "+text+": out of range (allowed: between 0 and 1")
	}
}

func TestInfiniteIsWrittenAsInf(t *testing.T) {
	assert.Equal(t, "inf", input.FormatLimit(input.Infinite))
	assert.Equal(t, "7", input.FormatLimit(7))
	assert.Equal(t, "inf", input.OutOfRange("count", input.Infinite).Value)
}

func TestNearestMendsASpelling(t *testing.T) {
	assert.Equal(t, "cutoff", input.Nearest("cutof", []string{"count", "cutoff", "load"}))
}
