package recovery

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/model"
)

// At SF12, eight failed attempts take 1,448 s, which with the allowance for error is half of the hour between packets.
func TestTheBacklogOfACellFollowsFromTheDevicesThatRetry(t *testing.T) {
	for confirmed, want := range map[float64]int{1: 5, 0.5: 3, 0.02: 1} {
		radio := model.LoRaWAN{SF: 12, Confirmed: confirmed}
		network := model.Network{Nodes: 3600, Load: 1, Payload: 20, LoRaWAN: radio}.InRegion("eu868")
		deepClasses, packets := backlogsToTry(model.OfNetwork(network))
		assert.Empty(t, deepClasses)
		assert.Equal(t, want, packets, confirmed)
	}
}
