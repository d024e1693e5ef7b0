package show

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAValueThatIsNotFiniteIsNullInJSON(t *testing.T) {
	type record struct {
		Name  string
		Mean  float64 `json:"mean"`
		Bound float64
		cache int
	}
	text, err := MarshalNulls(record{Name: "delay", Mean: 1.5, Bound: math.Inf(1), cache: 1})
	require.NoError(t, err)
	assert.JSONEq(t, `{"Name": "delay", "mean": 1.5, "Bound": null}`, string(text))

	var decoded record
	require.NoError(t, UnmarshalNulls(text, &decoded))
	assert.Equal(t, "delay", decoded.Name)
	assert.Zero(t, decoded.Mean-1.5)
	assert.True(t, math.IsNaN(decoded.Bound))

	assert.Error(t, UnmarshalNulls([]byte(`{"mean": "high"}`), &decoded))
}

func TestJoinObjects(t *testing.T) {
	first := []byte(`{"a":1}`)
	assert.JSONEq(t, `{"a": 1, "b": 2}`, string(JoinObjects(first, []byte(`{"b":2}`))))
	assert.JSONEq(t, `{"a": 1}`, string(JoinObjects(first, []byte(`{}`))))
}
