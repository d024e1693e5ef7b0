package backoff

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestUnslottedWaitsHaveTheMeanOfTheirPhase(t *testing.T) {
	const draws = 100_000
	for _, test := range []struct {
		backoff  model.Backoff
		failures uint32
		want     float64
	}{
		{model.Backoff{Factor: 0.4, Cutoff: 1, Window: 3, Barring: 1}, 9, 7.5 / 2},
		{model.Backoff{First: 0.5, Factor: 0.5, Cutoff: 2, Barring: 1}, 5, 7},
		{model.Backoff{First: 1, Factor: 0.5, Cutoff: 2, Barring: 0.5, BarringTime: 10}, 0, 10},
	} {
		backoff := NewUnslotted(test.backoff)
		backoff.Rekey(1, 0)
		assert.False(t, backoff.SendsAtOnce())
		var sum float64
		for range draws {
			sum += backoff.Draw(wheel.NewPacket(0, 1).WithFailures(test.failures))
		}
		assert.InEpsilon(t, test.want, sum/draws, 0.02, test)
	}
}
