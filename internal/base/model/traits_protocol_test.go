package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func modelOfWords(t *testing.T, words string) Model {
	t.Helper()
	point, err := readPoint(Steady, words)
	require.NoError(t, err, words)
	return point.Model()
}

func TestAProtocolThatSpellsOutABackoffHasItsTraits(t *testing.T) {
	for backoff, wait := range map[string]string{
		"window=16 q=0.5 cutoff=6":   "uniform(0,16*2^min(i,6))",
		"window=1 q=0.5 cutoff=inf":  "uniform(0,2^i)",
		"q=0.3 cutoff=4":             "geometric(0.3^min(i,4))",
		"window-rule=64,8,2":         "uniform(0,if(i<1,64,if(i<2,8,2)))",
		"window-rule=4,1 channels=1": "if(i<1,uniform(0,4),0)",
	} {
		for _, rest := range []string{"", "retry-limit=3", "wait=10", "access=sensing success-time=9"} {
			network := "nodes=100 load=0.1 " + rest + " "
			flags := modelOfWords(t, network+backoff)
			own := modelOfWords(t, network+`protocol={wait="`+wait+`"}`)
			name := network + backoff
			assert.Equal(t, flags.DeepestPhase(), own.DeepestPhase(), name)
			assert.Equal(t, flags.CrowdedPhase(), own.CrowdedPhase(), name)
			assert.Equal(t, flags.Deadlocks(), own.Deadlocks(), name)
			assert.Equal(t, flags.SendsAtOnce(), own.WinnerSendsAtOnce(), name)
			for phase := range 8 {
				assert.InEpsilon(t, flags.AttemptSlots(phase), own.AttemptSlots(phase), 0.1, name)
			}
			if flags.MaxAttempts > 0 {
				assert.InEpsilon(t, flags.PacketLife(), own.PacketLife(), 0.1, name)
			}
		}
	}
}

// A window that doubles at a failure and halves at a success is a simple random walk in its logarithm, which is k steps
// up with a chance in proportion to (c/(1 − c))ᵏ.
func TestTheTailOfAWindowThatOnlyHalves(t *testing.T) {
	const window = `nodes=9 load=0.1 protocol={wait="uniform(0,w)",start={w=2},update={w="if(failed,2*w,`
	halves := modelOfWords(t, window+`max(2,w/2))"}}`)
	for _, failure := range []float64{0.01, 0.2, 0.45} {
		assert.InEpsilon(t, math.Log2((1-failure)/failure), halves.TailIndex(failure), 1e-6)
	}
	assert.Zero(t, halves.TailIndex(0.6))
	assert.Zero(t, modelOfWords(t, window+`max(2,w-1))"}}`).TailIndex(0.001))
	assert.InEpsilon(t, 3, modelOfWords(t, window+`2)"}}`).TailIndex(0.125), 1e-9)
}
