package outage

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLengthOfAnOutageIsRoundedOnlyWhereThereAreSlots(t *testing.T) {
	for access, want := range map[string][]float64{"": {2, 3}, "sensing": {2, 3}, "unslotted": {2.3, 3}} {
		var request Request
		request.Network.Access = access
		for i, slots := range []float64{2.3, 3.0000000000000004} {
			request.SetLength(slots)
			experiment := Experiment{OutageSlots: request.OutageSlots, LateStart: request.LateStart}
			assert.InDelta(t, want[i], experiment.Length(), 0, access)
		}
	}
}
